/** A vector that a function writes. Any array of numbers serves as one that it only reads. */
export type Vector = Float64Array;

/** The inner product, or NaN when the lengths differ. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  if (a.length !== b.length) return NaN;
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** `out = a + factor b`, or NaN when the lengths differ. `out` may be `a` or `b`. */
export function addScaled(
  out: Vector,
  a: ArrayLike<number>,
  b: ArrayLike<number>,
  factor = 1,
): Vector {
  if (a.length !== out.length || b.length !== out.length) return out.fill(NaN);
  for (let i = 0; i < out.length; i++) out[i] = a[i] + factor * b[i];
  return out;
}

/** Copies `out.length` entries of `from`, starting at `start`. Unlike `subarray`, it allocates nothing. */
export function copyRange(out: Vector, from: ArrayLike<number>, start = 0): Vector {
  for (let i = 0; i < out.length; i++) out[i] = from[start + i];
  return out;
}

/** Whether `count` entries from `start` are all finite. */
export function allFinite(values: ArrayLike<number>, start = 0, count = values.length): boolean {
  let zero = 0;
  for (let i = start, end = start + count; i < end; i++) zero += values[i] * 0;
  return zero === 0;
}
