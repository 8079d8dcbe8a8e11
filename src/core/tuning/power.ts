/**
 * `base ** exponent`, for an exponent from 0 to 1, to about 12 digits. Engines differ in the last
 * digit of `Math.pow`, but all round square roots and products alike.
 */
export function power(base: number, exponent: number): number {
  if (exponent === 1) return base;
  let result = 1;
  let root = base;
  let rest = exponent;
  for (let bit = 0; bit < 44 && rest > 0; bit++) {
    root = Math.sqrt(root);
    rest *= 2;
    if (rest >= 1) {
      result *= root;
      rest -= 1;
    }
  }
  return result;
}
