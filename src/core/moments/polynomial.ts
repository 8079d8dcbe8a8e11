import { checkMatrix, Matrix, type MatrixLike } from "../linalg/matrix.js";
import { multiply, multiplyVector, symmetrise } from "../linalg/products.js";
import { addScaled, dot, type Vector } from "../linalg/vector.js";
import type { Moments } from "./moments.js";

/** `aᵀ M b`, or NaN when the sizes do not fit. */
function between(a: ArrayLike<number>, M: Matrix, b: ArrayLike<number>): number {
  if (a.length !== M.rows || b.length !== M.columns) return NaN;
  let sum = 0;
  for (let i = 0, at = 0; i < a.length; i++) {
    for (let j = 0; j < b.length; j++) sum += a[i] * M.data[at++] * b[j];
  }
  return sum;
}

/** `tr(a b)`. */
function traceOfProduct(a: Matrix, b: Matrix): number {
  if (a.rows !== b.columns || a.columns !== b.rows) return NaN;
  let sum = 0;
  for (let i = 0; i < a.rows; i++) {
    for (let j = 0; j < a.columns; j++) sum += a.get(i, j) * b.get(j, i);
  }
  return sum;
}

/** Of `aᵀ x`: one row of `A x`. */
export function linearMoments(
  out: Moments,
  a: ArrayLike<number>,
  x: ArrayLike<number>,
  P: Matrix,
): Moments {
  const mean = dot(a, x);
  return out.set(mean, between(a, P, a), mean);
}

/** The function `xᵀ A x` of a normal state, and the cubic and quartic made from it. */
export class QuadraticForm {
  readonly #A: Matrix;
  readonly #AP: Matrix;
  readonly #APA: Matrix;
  readonly #Ax: Vector;
  readonly #work: Vector;

  /** `A` is square. Only its symmetric part counts. */
  constructor(A: MatrixLike) {
    const n = Matrix.from(A, "A").rows;
    this.#A = symmetrise(checkMatrix("A", A, n, n));
    this.#AP = new Matrix(n, n);
    this.#APA = new Matrix(n, n);
    this.#Ax = new Float64Array(n);
    this.#work = new Float64Array(n);
  }

  /** `xᵀ A x`, the plug-in estimate. */
  value(x: ArrayLike<number>): number {
    return between(x, this.#A, x);
  }

  mean(x: ArrayLike<number>, P: Matrix): number {
    return this.value(x) + traceOfProduct(this.#A, P);
  }

  moments(out: Moments, x: ArrayLike<number>, P: Matrix): Moments {
    return out.set(this.mean(x, P), this.#covarianceWith(this, x, P), this.value(x));
  }

  /** The mean of `xᵀ A x · xᵀ B x`, where B is the other form's matrix. */
  quarticMean(other: QuadraticForm, x: ArrayLike<number>, P: Matrix): number {
    return this.#covarianceWith(other, x, P) + this.mean(x, P) * other.mean(x, P);
  }

  /** Writes the mean of `M x · xᵀ A x`. Without `P`, it is the plug-in estimate. */
  cubicMean(out: Vector, M: Matrix, x: ArrayLike<number>, P?: Matrix): Vector {
    const work = this.#work.fill(0);
    if (P) multiplyVector(work, P, multiplyVector(this.#Ax, this.#A, x));
    addScaled(work, work, work);
    return multiplyVector(out, M, addScaled(work, work, x, P ? this.mean(x, P) : this.value(x)));
  }

  /**
   * The mean square error of `mean` over all data, for a filter whose covariance is `P` and a state
   * whose own mean and covariance are `stateMean` and `C`.
   */
  meanSquareError(P: Matrix, stateMean: ArrayLike<number>, C: Matrix): number {
    const APA = multiply(this.#APA, multiply(this.#AP, this.#A, P), this.#A);
    const spread = 4 * traceOfProduct(APA, C) - 2 * traceOfProduct(APA, P);
    return spread + 4 * between(stateMean, APA, stateMean);
  }

  /** The same for `value`, which is larger by the square of its bias. */
  plugInMeanSquareError(P: Matrix, stateMean: ArrayLike<number>, C: Matrix): number {
    return this.meanSquareError(P, stateMean, C) + traceOfProduct(this.#A, P) ** 2;
  }

  /** `2 tr(A P B P) + 4 xᵀ A P B x`. */
  #covarianceWith(other: QuadraticForm, x: ArrayLike<number>, P: Matrix): number {
    const spread = traceOfProduct(multiply(this.#AP, this.#A, P), multiply(other.#AP, other.#A, P));
    const Ax = multiplyVector(this.#Ax, this.#A, x);
    return 2 * spread + 4 * between(Ax, P, multiplyVector(other.#Ax, other.#A, x));
  }
}
