// These run inside a tick, so they cannot throw. A call whose sizes do not fit, or whose output is
// also a factor of a product, fills the output with NaN, which every filter's guards catch.
import type { Matrix } from "./matrix.js";
import type { Vector } from "./vector.js";

/** `out = a b`, reading b's entry (k, j) at `k * down + j * across`. */
function product(out: Matrix, a: Matrix, b: Matrix, down: number, across: number): Matrix {
  if (out === a || out === b || out.rows !== a.rows) return out.fill(NaN);
  const { rows, columns, data } = out;
  const { columns: inner, data: left } = a;
  const right = b.data;
  data.fill(0);
  // Most of a model's matrices are zeros, and on XS a test costs far less than a product.
  for (let i = 0, from = 0; i < rows; i++) {
    const start = i * columns;
    const end = start + columns;
    for (let k = 0; k < inner; k++) {
      const factor = left[from++];
      if (factor === 0) continue;
      for (let to = start, at = k * down; to < end; to++, at += across) {
        const entry = right[at];
        if (entry !== 0) data[to] += factor * entry;
      }
    }
  }
  return out;
}

/** `out = a b`. */
export function multiply(out: Matrix, a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.rows || out.columns !== b.columns) return out.fill(NaN);
  return product(out, a, b, b.columns, 1);
}

/** `out = a bᵀ`. */
export function multiplyTransposed(out: Matrix, a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.columns || out.columns !== b.rows) return out.fill(NaN);
  return product(out, a, b, 1, b.columns);
}

/** `out = a x`, plus `offset` if given. `out` may be `offset`. */
export function multiplyVector(
  out: Vector,
  a: Matrix,
  x: ArrayLike<number>,
  offset?: ArrayLike<number>,
): Vector {
  const { rows, columns, data } = a;
  if (out === x || out.length !== rows || x.length !== columns) return out.fill(NaN);
  for (let i = 0, at = 0; i < rows; i++) {
    let sum = offset ? offset[i] : 0;
    for (let j = 0; j < columns; j++) sum += data[at++] * x[j];
    out[i] = sum;
  }
  return out;
}

/** `out = aᵀ`. `out` may be `a`. */
export function transpose(out: Matrix, a: Matrix): Matrix {
  if (out.rows !== a.columns || out.columns !== a.rows) return out.fill(NaN);
  for (let i = 0; i < out.rows; i++) {
    for (let j = 0; j < (out === a ? i : out.columns); j++) {
      const replaced = out.get(i, j);
      out.set(i, j, a.get(j, i));
      if (out === a) out.set(j, i, replaced);
    }
  }
  return out;
}

/** `out = a + factor b`. `out` may be `a` or `b`. */
export function add(out: Matrix, a: Matrix, b: Matrix, factor = 1): Matrix {
  const { rows, columns, data } = out;
  if (a.rows !== rows || b.rows !== rows || a.columns !== columns || b.columns !== columns) {
    return out.fill(NaN);
  }
  for (let i = 0; i < data.length; i++) data[i] = a.data[i] + factor * b.data[i];
  return out;
}

/** `out += W diag(weights) Wᵀ`, for a symmetric `out`. */
export function addWeightedSquare(out: Matrix, W: Matrix, weights: ArrayLike<number>): Matrix {
  const { rows, columns, data } = W;
  if (out === W || out.rows !== rows || out.columns !== rows) return out.fill(NaN);
  const sums = out.data;
  for (let i = 0; i < rows; i++) {
    for (let k = 0; k < columns; k++) {
      const factor = weights[k] * data[i * columns + k];
      if (factor === 0) continue;
      for (let j = 0, at = k; j <= i; j++, at += columns) sums[i * rows + j] += factor * data[at];
    }
    for (let j = 0; j < i; j++) sums[j * rows + i] = sums[i * rows + j];
  }
  return out;
}

/** One diagonal entry of `W diag(weights) Wᵀ`. */
export function weightedRowSquare(W: Matrix, weights: ArrayLike<number>, row: number): number {
  const { columns, data } = W;
  let sum = 0;
  for (let k = 0, at = row * columns; k < columns; k++, at++) {
    const entry = data[at];
    if (entry !== 0) sum += weights[k] * entry * entry;
  }
  return sum;
}

/** Replaces a square matrix by the mean of itself and its transpose. */
export function symmetrise(out: Matrix): Matrix {
  const { rows, data } = out;
  for (let i = 1; i < rows; i++) {
    for (let j = 0; j < i; j++) {
      data[i * rows + j] = data[j * rows + i] = (data[i * rows + j] + data[j * rows + i]) / 2;
    }
  }
  return out;
}

/** Adds 1 to each diagonal entry of a square matrix, after multiplying the whole by `factor`. */
export function addIdentity(out: Matrix, factor = 1): Matrix {
  const { rows, data } = out;
  for (let i = 0; factor !== 1 && i < data.length; i++) data[i] *= factor;
  for (let i = 0; i < data.length; i += rows + 1) data[i] += 1;
  return out;
}

/** `out = aᵀ x`. */
export function transposedTimes(out: Vector, a: Matrix, x: ArrayLike<number>): Vector {
  const { rows, columns, data } = a;
  if (out === x || out.length !== columns || x.length !== rows) return out.fill(NaN);
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    for (let i = 0; i < rows; i++) sum += data[i * columns + j] * x[i];
    out[j] = sum;
  }
  return out;
}
