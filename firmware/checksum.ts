/**
 * Two running sums over the 16-bit halves of `count` words, low half first: `a += half; b += a`,
 * from a = 1. The result has `a mod 65536` in its low half and `b mod 65521` in its high half. An
 * interpreter gets through this several times faster than through a CRC.
 */
export function checksum(words: Int32Array, count: number): number {
  let a = 1;
  let b = 0;
  for (let i = 0, word; i < count; i++) {
    word = words[i];
    b += a += word & 0xffff;
    b = (b + (a += word >>> 16)) % 65521;
  }
  return (a & 0xffff) | (b << 16);
}
