import { checkCount } from "../checks.js";
import { LdFactors } from "../linalg/ld-factors.js";
import { Matrix } from "../linalg/matrix.js";
import { WeightedColumns } from "../linalg/mwgs.js";
import { transposedTimes } from "../linalg/products.js";
import { svd } from "../linalg/svd.js";
import { dot, type Vector } from "../linalg/vector.js";
import type { Moments } from "./moments.js";

/** The trapezoid rule in v, where `t = exp(2 sinh v)`. The integrand dies off fast both ways. */
const STEP = 0.16;
const TIMES = Object.freeze(
  Array.from({ length: 40 }, (_, k) => Math.exp(2 * Math.sinh((k - 18) * STEP))),
);
const WEIGHTS = Object.freeze(
  TIMES.map((t, k) => (STEP * Math.cosh((k - 18) * STEP)) / Math.sqrt(Math.PI * t)),
);

/** The length `‖x‖` of a normal vector. */
export class Norm {
  readonly #factors: LdFactors;
  readonly #columns: Matrix;
  readonly #axes: WeightedColumns;
  readonly #along: Vector;

  constructor(size: number) {
    this.#factors = new LdFactors(checkCount("size", size, 1));
    this.#columns = new Matrix(size, size);
    this.#axes = new WeightedColumns(size, size);
    this.#along = new Float64Array(size);
  }

  /** NaN if `P` is not a covariance of the right size. */
  moments(out: Moments, x: ArrayLike<number>, P: Matrix): Moments {
    const factors = this.#factors;
    let square = dot(x, x);
    const plugIn = Math.sqrt(square);
    if (!factors.factor(P)) return out.set(NaN, NaN, plugIn);
    const { W, weights } = svd(this.#axes, this.#columns.place(factors.L), factors.D);
    transposedTimes(this.#along, W, x);
    for (let i = 0; i < weights.length; i++) square += weights[i];
    const root = Math.sqrt(square);
    const shortfall = square > 0 ? root * this.#shortfall(square) : 0;
    return out.set(root - shortfall, shortfall * (2 * root - shortfall), plugIn);
  }

  /**
   * The fraction by which the mean falls short of the root of the mean `square`. With
   * `g = E exp(-t ‖x‖²/square)`, it is `∫ (g - exp(-t)) t^(-3/2) dt / (2√π)`, a sum of positive terms.
   */
  #shortfall(square: number): number {
    const { weights: variances } = this.#axes;
    const along = this.#along;
    let sum = 0;
    for (let k = 0; k < TIMES.length; k++) {
      const t = TIMES[k] / square;
      // -ln g, and t + ln g.
      let exponent = 0;
      let lead = 0;
      for (let i = 0; i < along.length; i++) {
        const u = 2 * t * variances[i];
        const logarithm = Math.log1p(u);
        const offset = (t * along[i] * along[i]) / (1 + u);
        exponent += logarithm / 2 + offset;
        lead += (u < 1e-5 ? u * u * (0.5 - u / 3) : u - logarithm) / 2 + offset * u;
      }
      sum -= WEIGHTS[k] * Math.exp(-exponent) * Math.expm1(-lead);
    }
    return sum;
  }
}

/** The mean distance between the states i and j, as a point in a plane, and their estimate. */
export function meanErrorNorm(P: Matrix, i = 0, j = 1): number {
  const middle = (P.get(i, i) + P.get(j, j)) / 2;
  const radius = Math.hypot(P.get(i, i) - middle, P.get(i, j));
  let a = Math.sqrt(middle + radius);
  if (middle - radius <= 0) return a * Math.sqrt(2 / Math.PI);
  // The complete elliptic integral E, by the arithmetic-geometric mean of the two deviations.
  let b = Math.sqrt(middle - radius);
  let rest = middle;
  for (let weight = 1; a - b > 1e-15 * a; weight *= 2) {
    const half = (a - b) / 2;
    b = Math.sqrt(a * b);
    a -= half;
    rest -= weight * half * half;
  }
  return (Math.sqrt(Math.PI / 2) * rest) / a;
}
