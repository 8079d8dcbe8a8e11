import type { LdFactors } from "./ld-factors.js";
import { Matrix } from "./matrix.js";
import { weightedRowSquare } from "./products.js";
import type { Vector } from "./vector.js";

/** A covariance written as `W diag(weights) Wᵀ`: each column is one independent noise. */
export class WeightedColumns {
  readonly W: Matrix;
  /** One variance for each column. Never negative. */
  readonly weights: Vector;

  constructor(rows: number, columns: number) {
    this.W = new Matrix(rows, columns);
    this.weights = new Float64Array(columns);
  }

  /** Copies in a block, and the weights of its columns. */
  place(block: Matrix, weights: ArrayLike<number>, row: number, column: number): void {
    this.W.place(block, row, column);
    for (let k = 0; k < block.columns; k++) this.weights[column + k] = weights[k];
  }
}

/**
 * Modified weighted Gram-Schmidt: finds `L diag(D) Lᵀ = W diag(weights) Wᵀ` without forming the
 * product, so D cannot turn negative. `W` is left holding its orthogonalised rows.
 */
export function mwgs(out: LdFactors, W: Matrix, weights: ArrayLike<number>): LdFactors {
  const { L, D } = out;
  const { rows, columns, data } = W;
  if (D.length !== rows || weights.length !== columns) {
    D.fill(NaN);
    return out;
  }
  for (let j = 0; j < rows; j++) {
    const pivot = (D[j] = weightedRowSquare(W, weights, j));
    const done = j * columns;
    for (let i = j + 1; i < rows; i++) {
      const row = i * columns;
      let sum = 0;
      for (let k = 0; k < columns; k++) sum += weights[k] * data[done + k] * data[row + k];
      const share = pivot > 0 ? sum / pivot : 0;
      L.data[i * rows + j] = share;
      if (share !== 0) for (let k = 0; k < columns; k++) data[row + k] -= share * data[done + k];
    }
  }
  return out;
}
