import { LdFactors } from "../../core/linalg/ld-factors.js";
import { Matrix } from "../../core/linalg/matrix.js";
import type { Vector } from "../../core/linalg/vector.js";

/** The least damping: enough to make a singular information matrix solvable. */
export const RIDGE = 1e-12;

/** Some rows and columns of a symmetric matrix, scaled to a unit diagonal and factored. */
export class ScaledSystem {
  /** Whether it is positive definite. If not, its solutions mean nothing. */
  readonly definite: boolean;
  readonly #scales: number[];
  readonly #factors: LdFactors;

  /** @param damping the fraction by which to raise the diagonal */
  constructor(M: Matrix, indices: readonly number[], damping: number) {
    const scales = (this.#scales = indices.map((i) => 1 / Math.sqrt(M.get(i, i))));
    const scaled = new Matrix(indices.length, indices.length);
    indices.forEach((row, i) =>
      indices.forEach((column, j) =>
        scaled.set(i, j, M.get(row, column) * scales[i] * scales[j] + (i === j ? damping : 0)),
      ),
    );
    this.#factors = new LdFactors(indices.length);
    this.definite = this.#factors.factor(scaled) && this.#factors.D.every((pivot) => pivot > 0);
  }

  solve(b: readonly number[]): Vector {
    const out = Float64Array.from(b, (entry, i) => entry * this.#scales[i]);
    return this.#factors.solve(out, out).map((entry, i) => entry * this.#scales[i]);
  }

  inverse(): Vector[] {
    return this.#scales.map((_, i) => this.solve(this.#scales.map((_, j) => Number(i === j))));
  }
}
