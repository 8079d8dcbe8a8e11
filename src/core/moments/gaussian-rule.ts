import type { Vector } from "../linalg/vector.js";

/** Up to this many dimensions the rule is five Gauss-Hermite points on each; past it, sparse. */
export const MOST_DENSE_DIMENSIONS = 4;

const ROOT_TEN = Math.sqrt(10);
const NODES = Object.freeze([
  0,
  Math.sqrt(5 - ROOT_TEN),
  -Math.sqrt(5 - ROOT_TEN),
  Math.sqrt(5 + ROOT_TEN),
  -Math.sqrt(5 + ROOT_TEN),
]);
const WEIGHTS = Object.freeze([
  8 / 15,
  (7 + 2 * ROOT_TEN) / 60,
  (7 + 2 * ROOT_TEN) / 60,
  (7 - 2 * ROOT_TEN) / 60,
  (7 - 2 * ROOT_TEN) / 60,
]);
const ROOT_THREE = Math.sqrt(3);

/** The number of points in the rule for a standard normal vector. */
export function pointCount(dimensions: number): number {
  return dimensions <= MOST_DENSE_DIMENSIONS ? 5 ** dimensions : 2 * dimensions * dimensions + 1;
}

/** Exact to degree nine in each dimension. */
function densePoint(out: Vector, index: number): number {
  let weight = 1;
  for (let i = 0, rest = index; i < out.length; i++, rest = Math.floor(rest / 5)) {
    out[i] = NODES[rest % 5];
    weight *= WEIGHTS[rest % 5];
  }
  return weight;
}

/** Exact to total degree five, which covers the variance of a quadratic. */
function sparsePoint(out: Vector, index: number): number {
  const n = out.length;
  out.fill(0);
  if (index === 0) return 1 + (n * n - 7 * n) / 18;
  const pair = (index - 1) >> 1;
  const i = Math.floor(pair / n);
  const j = pair % n;
  out[i] = index & 1 ? ROOT_THREE : -ROOT_THREE;
  if (i === j) return (4 - n) / 18;
  out[j] = i < j ? out[i] : -out[i];
  return 1 / 36;
}

/** Writes one point of the rule and returns its weight. Point 0 is the centre. */
export function point(out: Vector, index: number): number {
  return out.length <= MOST_DENSE_DIMENSIONS ? densePoint(out, index) : sparsePoint(out, index);
}
