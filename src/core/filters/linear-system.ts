import { checkNotNegative, checkVector } from "../checks.js";
import { checkCovariance } from "../linalg/ld-factors.js";
import { checkMatrix, Matrix, type MatrixLike } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";

/** A scalar white noise ξ that adds `(matrix x + offset) ξ` to the next state or the measurements. */
export interface MultiplicativeNoiseOptions {
  readonly matrix: MatrixLike;
  readonly variance: number;
  /** Default zeros. */
  readonly offset?: ArrayLike<number>;
}

export interface MultiplicativeNoise {
  readonly matrix: Matrix;
  variance: number;
  readonly offset: Vector;
}

/** `x(k) = F x(k-1) + B u + G w` and `z = H x + v`, with n states and m measurements. */
export interface SystemOptions {
  /** n by n. */
  readonly F: MatrixLike;
  /** n by the number of inputs. Default: no inputs. */
  readonly B?: MatrixLike;
  /** n by the number of process noises. Default: the identity. */
  readonly G?: MatrixLike;
  /** The covariance of the process noise w over one step. It may be singular. */
  readonly Q: MatrixLike;
  /** m by n. */
  readonly H: MatrixLike;
  /** The covariance of the measurement noise v. It need not be diagonal. */
  readonly R: MatrixLike;
  /** Noises on F, each with an n by n matrix. */
  readonly stateNoises?: readonly MultiplicativeNoiseOptions[];
  /** Noises on H, each with an m by n matrix. */
  readonly measurementNoises?: readonly MultiplicativeNoiseOptions[];
}

function checkNoises(
  name: string,
  noises: readonly MultiplicativeNoiseOptions[] | undefined,
  { rows, columns }: Matrix,
): MultiplicativeNoise[] {
  return (noises ?? []).map(({ matrix, variance, offset }, i) => ({
    matrix: checkMatrix(`${name}[${i}].matrix`, matrix, rows, columns),
    variance: checkNotNegative(`${name}[${i}].variance`, variance),
    offset: checkVector(`${name}[${i}].offset`, offset ?? new Float64Array(rows), rows),
  }));
}

/** A filter's own copy of its system. Write to any entry between steps; the next step uses it. */
export class LinearSystem {
  readonly F: Matrix;
  readonly B: Matrix;
  readonly G: Matrix;
  readonly Q: Matrix;
  readonly H: Matrix;
  readonly R: Matrix;
  /** Added to the next state. For nonlinear dynamics f, write `f(x̂) - F x̂` here. */
  readonly stateOffset: Vector;
  /** Added to the expected measurements. For a nonlinear h, write `h(x̂) - H x̂` here. */
  readonly measurementOffset: Vector;
  readonly stateNoises: readonly MultiplicativeNoise[];
  readonly measurementNoises: readonly MultiplicativeNoise[];

  constructor({ F, B, G, Q, H, R, stateNoises, measurementNoises }: SystemOptions) {
    const n = Matrix.from(F, "F").rows;
    this.F = checkMatrix("F", F, n, n);
    this.B = B ? checkMatrix("B", B, n) : new Matrix(n, 0);
    this.G = G ? checkMatrix("G", G, n) : Matrix.identity(n);
    this.Q = checkCovariance("Q", Q, this.G.columns);
    this.H = checkMatrix("H", H, undefined, n);
    this.R = checkCovariance("R", R, this.H.rows);
    this.stateOffset = new Float64Array(n);
    this.measurementOffset = new Float64Array(this.H.rows);
    this.stateNoises = checkNoises("stateNoises", stateNoises, this.F);
    this.measurementNoises = checkNoises("measurementNoises", measurementNoises, this.H);
  }
}
