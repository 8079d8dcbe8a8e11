import { checkMatrix, Matrix, type MatrixLike } from "./matrix.js";
import { addWeightedSquare, weightedRowSquare } from "./products.js";
import { solveLower, solveLowerTransposed } from "./triangular.js";
import type { Vector } from "./vector.js";

/** A pivot below this fraction of its diagonal entry is rounding error, and counts as zero. */
const ZERO_PIVOT = 1e-15;
/** How far rounding may take a matrix from symmetric and semi-definite, as a fraction. */
const SLACK = 1e-9;

/** A symmetric, positive semi-definite matrix kept as `L diag(D) Lᵀ`. */
export class LdFactors {
  /** Lower triangular, with ones on its diagonal. */
  readonly L: Matrix;
  /** Never negative. */
  readonly D: Vector;

  /** The factors of a zero matrix. */
  constructor(size: number) {
    this.L = Matrix.identity(size);
    this.D = new Float64Array(size);
  }

  /**
   * Factors `M`, which may be singular, from its lower triangle.
   * @returns false, leaving the factors unusable, if `M` is not finite and semi-definite.
   */
  factor(M: Matrix): boolean {
    const { L, D } = this;
    if (M.rows !== D.length || M.columns !== D.length) return false;
    for (let j = 0; j < D.length; j++) {
      const scale = M.get(j, j);
      const pivot = this.#remainder(M, j, j);
      if (!(pivot >= -SLACK * scale && pivot < Infinity)) return false;
      D[j] = pivot > ZERO_PIVOT * scale ? pivot : 0;
      for (let i = j + 1; i < D.length; i++) {
        const rest = this.#remainder(M, i, j);
        if (D[j] === 0 && !(rest * rest <= SLACK * scale * M.get(i, i))) return false;
        L.set(i, j, D[j] === 0 ? 0 : rest / pivot);
      }
    }
    return true;
  }

  /** Entry (i, j) of `M`, less what the columns before j explain. */
  #remainder(M: Matrix, i: number, j: number): number {
    const { D } = this;
    const { data, columns } = this.L;
    let rest = M.data[i * columns + j];
    for (let k = 0; k < j; k++) rest -= data[i * columns + k] * D[k] * data[j * columns + k];
    return rest;
  }

  copyFrom(source: LdFactors): void {
    this.L.place(source.L);
    for (let j = 0; j < this.D.length; j++) this.D[j] = source.D[j];
  }

  /** Writes the whole matrix. */
  expand(out: Matrix): Matrix {
    return addWeightedSquare(out.fill(0), this.L, this.D);
  }

  /** One entry of the whole matrix's diagonal. */
  diagonal(index: number): number {
    return weightedRowSquare(this.L, this.D, index);
  }

  /** Solves `L diag(D) Lᵀ out = b`. `out` may be `b`. A singular matrix gives a non-finite result. */
  solve(out: Vector, b: ArrayLike<number>): Vector {
    solveLower(out, this.L, b);
    for (let j = 0; j < out.length; j++) out[j] /= this.D[j];
    return solveLowerTransposed(out, this.L, out);
  }
}

/** A checked copy of a covariance matrix. */
export function checkCovariance(name: string, source: MatrixLike, size: number): Matrix {
  const M = checkMatrix(name, source, size, size);
  for (let i = 0; i < size; i++) {
    for (let j = 0; j < i; j++) {
      const scale = Math.sqrt(Math.abs(M.get(i, i) * M.get(j, j)));
      if (Math.abs(M.get(i, j) - M.get(j, i)) > SLACK * scale) {
        throw new RangeError(`${name} must be symmetric, but differs at [${i}][${j}]`);
      }
    }
  }
  if (!new LdFactors(size).factor(M)) {
    throw new RangeError(`${name} must be positive semi-definite, as a covariance is`);
  }
  return M;
}
