import { Matrix } from "./matrix.js";
import type { Vector } from "./vector.js";

/** A difference below this fraction of what was subtracted is rounding error, and counts as zero. */
const CANCELLED = 1e-14;

/** Solves with a square matrix of no special shape, by elimination with row exchanges. */
export class Lu {
  readonly #factors: Matrix;
  readonly #exchanges: Int32Array;

  constructor(size: number) {
    this.#factors = new Matrix(size, size);
    this.#exchanges = new Int32Array(size);
  }

  /** False if `A` is singular. One that is not finite passes, and gives solutions that are not. */
  factor(A: Matrix): boolean {
    const { rows: size, data } = this.#factors;
    data.set(A.data);
    for (let j = 0; j < size; j++) {
      const top = j * size;
      this.#exchange(j);
      const pivot = data[top + j];
      if (pivot === 0) return false;
      for (let row = top + size; row < data.length; row += size) {
        if (data[row + j] === 0) continue;
        const share = (data[row + j] /= pivot);
        for (let k = j + 1; k < size; k++) {
          const part = share * data[top + k];
          const rest = data[row + k] - part;
          data[row + k] = Math.abs(rest) < CANCELLED * Math.abs(part) ? 0 : rest;
        }
      }
    }
    return true;
  }

  /** Brings the row with the largest entry in column j up to row j. */
  #exchange(j: number): void {
    const { rows: size, data } = this.#factors;
    let best = j;
    for (let i = j + 1; i < size; i++) {
      if (Math.abs(data[i * size + j]) > Math.abs(data[best * size + j])) best = i;
    }
    this.#exchanges[j] = best;
    for (let k = 0; best !== j && k < size; k++) {
      const moved = data[j * size + k];
      data[j * size + k] = data[best * size + k];
      data[best * size + k] = moved;
    }
  }

  /** `b = A⁻¹ b`, for the entries of `values` that lie `stride` apart from `start`. */
  solve(values: Vector, start = 0, stride = 1): Vector {
    const { rows: size, data } = this.#factors;
    for (let i = 0, at = start; i < size; i++, at += stride) {
      const from = start + this.#exchanges[i] * stride;
      let sum = values[from];
      values[from] = values[at];
      for (let k = 0; k < i; k++) sum -= data[i * size + k] * values[start + k * stride];
      values[at] = sum;
    }
    for (let i = size - 1; i >= 0; i--) {
      let sum = values[start + i * stride];
      for (let k = i + 1; k < size; k++) sum -= data[i * size + k] * values[start + k * stride];
      values[start + i * stride] = sum / data[i * size + i];
    }
    return values;
  }

  /** `B = A⁻¹ B`. */
  solveColumns(B: Matrix): Matrix {
    for (let j = 0; j < B.columns; j++) this.solve(B.data, j, B.columns);
    return B;
  }
}
