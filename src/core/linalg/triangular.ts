// Each solve reads one triangle of T, diagonal included. `out` may be `b`. Sizes that do not fit
// fill `out` with NaN.
import type { Matrix } from "./matrix.js";
import type { Vector } from "./vector.js";

function substitute(
  out: Vector,
  T: Matrix,
  b: ArrayLike<number>,
  forward: boolean,
  transposed: boolean,
): Vector {
  const { rows: size, data } = T;
  if (T.columns !== size || out.length !== size || b.length !== size) return out.fill(NaN);
  const down = transposed ? 1 : size;
  const across = transposed ? size : 1;
  const first = forward ? 0 : size - 1;
  const step = forward ? 1 : -1;
  for (let i = first; i >= 0 && i < size; i += step) {
    let sum = b[i];
    for (let j = first; j !== i; j += step) sum -= data[i * down + j * across] * out[j];
    out[i] = sum / data[i * size + i];
  }
  return out;
}

/** Solves `L out = b`. */
export function solveLower(out: Vector, L: Matrix, b: ArrayLike<number>): Vector {
  return substitute(out, L, b, true, false);
}

/** Solves `Lᵀ out = b`. */
export function solveLowerTransposed(out: Vector, L: Matrix, b: ArrayLike<number>): Vector {
  return substitute(out, L, b, false, true);
}

/** Solves `U out = b`. */
export function solveUpper(out: Vector, U: Matrix, b: ArrayLike<number>): Vector {
  return substitute(out, U, b, false, false);
}

/** Solves `Uᵀ out = b`. */
export function solveUpperTransposed(out: Vector, U: Matrix, b: ArrayLike<number>): Vector {
  return substitute(out, U, b, true, true);
}

/** `B = T⁻¹ B`, for a lower or an upper T. */
export function solveColumns(B: Matrix, T: Matrix, lower: boolean): Matrix {
  const { rows: size, columns, data } = B;
  if (T.rows !== size || T.columns !== size) return B.fill(NaN);
  const first = lower ? 0 : size - 1;
  const step = lower ? 1 : -1;
  for (let i = first; i >= 0 && i < size; i += step) {
    const row = i * columns;
    for (let j = first; j !== i; j += step) {
      const share = T.data[i * size + j];
      if (share === 0) continue;
      for (let k = 0; k < columns; k++) data[row + k] -= share * data[j * columns + k];
    }
    const pivot = T.data[i * size + i];
    if (pivot !== 1) for (let k = 0; k < columns; k++) data[row + k] /= pivot;
  }
  return B;
}
