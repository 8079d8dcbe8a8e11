import type { Matrix } from "./matrix.js";

/** Multiplies each column by the root of its weight. */
export function absorbWeights(W: Matrix, weights: ArrayLike<number>): void {
  const { columns, data } = W;
  for (let k = 0; k < columns; k++) {
    const root = Math.sqrt(weights[k]);
    if (root !== 1) for (let at = k; at < data.length; at += columns) data[at] *= root;
  }
}

/**
 * Householder QR of the transpose: finds a lower triangular T with `T Tᵀ = W diag(weights) Wᵀ`.
 * `W` is overwritten.
 */
export function householder(T: Matrix, W: Matrix, weights: ArrayLike<number>): Matrix {
  const { rows, columns, data } = W;
  absorbWeights(W, weights);
  T.fill(0);
  for (let j = 0; j < rows && j < columns; j++) {
    const top = j * columns;
    let square = 0;
    for (let k = j; k < columns; k++) square += data[top + k] * data[top + k];
    // The sign that keeps the reflection's vector, which replaces row j, free of cancellation.
    const length = data[top + j] > 0 ? -Math.sqrt(square) : Math.sqrt(square);
    data[top + j] -= length;
    T.set(j, j, length);
    for (let i = j + 1; i < rows; i++) {
      const row = i * columns;
      let sum = 0;
      for (let k = j; k < columns; k++) sum += data[top + k] * data[row + k];
      if (sum !== 0 && length !== 0) {
        const share = sum / length / data[top + j];
        for (let k = j; k < columns; k++) data[row + k] += share * data[top + k];
      }
      T.set(i, j, data[row + j]);
    }
  }
  return T;
}
