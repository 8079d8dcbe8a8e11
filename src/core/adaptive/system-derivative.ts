import { checkFinite, checkVector } from "../checks.js";
import type {
  LinearSystem,
  MultiplicativeNoise,
  MultiplicativeNoiseOptions,
} from "../filters/linear-system.js";
import { checkMatrix, Matrix, type MatrixLike } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";

/** The derivative of each of a filter's options by one parameter. Whatever is left out is zero. */
export interface DerivativeOptions {
  readonly F?: MatrixLike;
  readonly B?: MatrixLike;
  readonly G?: MatrixLike;
  readonly Q?: MatrixLike;
  readonly H?: MatrixLike;
  readonly R?: MatrixLike;
  readonly x0?: ArrayLike<number>;
  readonly P0?: MatrixLike;
  readonly stateNoises?: readonly Partial<MultiplicativeNoiseOptions>[];
  readonly measurementNoises?: readonly Partial<MultiplicativeNoiseOptions>[];
}

function shaped(name: string, source: MatrixLike | undefined, { rows, columns }: Matrix): Matrix {
  return source ? checkMatrix(name, source, rows, columns) : new Matrix(rows, columns);
}

function symmetric(name: string, source: MatrixLike | undefined, like: Matrix): Matrix {
  const M = shaped(name, source, like);
  for (let i = 0; i < M.rows; i++) {
    for (let j = 0; j < i; j++) {
      if (Math.abs(M.get(i, j) - M.get(j, i)) <= 1e-9 * Math.abs(M.get(i, j))) continue;
      throw new RangeError(`${name} must be symmetric, but differs at [${i}][${j}]`);
    }
  }
  return M;
}

function shapedNoises(
  name: string,
  given: readonly Partial<MultiplicativeNoiseOptions>[] | undefined,
  noises: readonly MultiplicativeNoise[],
): MultiplicativeNoise[] {
  if (given && given.length !== noises.length) {
    throw new RangeError(`${name} must have ${noises.length} entries`);
  }
  return noises.map(({ matrix, offset: { length } }, i) => ({
    matrix: shaped(`${name}[${i}].matrix`, given?.[i].matrix, matrix),
    variance: checkFinite(`${name}[${i}].variance`, given?.[i].variance ?? 0),
    offset: checkVector(
      `${name}[${i}].offset`,
      given?.[i].offset ?? new Float64Array(length),
      length,
    ),
  }));
}

/** The derivative of a `LinearSystem` by one parameter. Write to any entry between steps. */
export class SystemDerivative {
  readonly F: Matrix;
  readonly B: Matrix;
  readonly G: Matrix;
  readonly Q: Matrix;
  readonly H: Matrix;
  readonly R: Matrix;
  readonly stateOffset: Vector;
  readonly measurementOffset: Vector;
  readonly stateNoises: readonly MultiplicativeNoise[];
  readonly measurementNoises: readonly MultiplicativeNoise[];
  /** These two take effect at the next `reset`. */
  readonly x0: Vector;
  readonly P0: Matrix;

  constructor(name: string, options: DerivativeOptions, system: LinearSystem) {
    const { rows: m, columns: n } = system.H;
    this.F = shaped(`${name}.F`, options.F, system.F);
    this.B = shaped(`${name}.B`, options.B, system.B);
    this.G = shaped(`${name}.G`, options.G, system.G);
    this.Q = symmetric(`${name}.Q`, options.Q, system.Q);
    this.H = shaped(`${name}.H`, options.H, system.H);
    this.R = symmetric(`${name}.R`, options.R, system.R);
    this.stateOffset = new Float64Array(n);
    this.measurementOffset = new Float64Array(m);
    this.stateNoises = shapedNoises(`${name}.stateNoises`, options.stateNoises, system.stateNoises);
    this.measurementNoises = shapedNoises(
      `${name}.measurementNoises`,
      options.measurementNoises,
      system.measurementNoises,
    );
    this.x0 = checkVector(`${name}.x0`, options.x0 ?? new Float64Array(n), n);
    this.P0 = symmetric(`${name}.P0`, options.P0, system.F);
  }
}
