// Matrices that carry their derivatives by each of some parameters.
import { Matrix } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";

/** The value, and then its derivative by each parameter in turn. */
export type Layers<T> = readonly T[];

export function layersOf<T>(parameterCount: number, create: () => T): T[] {
  return Array.from({ length: 1 + parameterCount }, create);
}

export function matrixLayers(parameterCount: number, rows: number, columns: number): Matrix[] {
  return layersOf(parameterCount, () => new Matrix(rows, columns));
}

export function vectorLayers(parameterCount: number, length: number): Vector[] {
  return layersOf(parameterCount, () => new Float64Array(length));
}

/** Writes `a b` into `out`, with its top left corner at `row` and `column`, by the product rule. */
export function placeProduct(
  out: Layers<Matrix>,
  a: Layers<Matrix>,
  b: Layers<Matrix>,
  row: number,
  column: number,
): void {
  const { rows, columns: inner, data: left } = a[0];
  const { columns, data: right } = b[0];
  for (let layer = 0; layer < out.length; layer++) {
    const leftSlope = a[layer].data;
    const rightSlope = b[layer].data;
    for (let i = 0; i < rows; i++) {
      for (let j = 0; j < columns; j++) {
        let sum = 0;
        for (let k = 0, from = i * inner; k < inner; k++, from++) {
          sum += left[from] * rightSlope[k * columns + j];
          if (layer > 0) sum += leftSlope[from] * right[k * columns + j];
        }
        out[layer].set(row + i, column + j, sum);
      }
    }
  }
}

/** `out += a x`, by the product rule. */
export function addProduct(out: Layers<Vector>, a: Layers<Matrix>, x: Layers<Vector>): void {
  const { rows, columns, data } = a[0];
  for (let layer = 0; layer < out.length; layer++) {
    for (let i = 0; i < rows; i++) {
      let sum = out[layer][i];
      for (let j = 0; j < columns; j++) {
        sum += data[i * columns + j] * x[layer][j];
        if (layer > 0) sum += a[layer].data[i * columns + j] * x[0][j];
      }
      out[layer][i] = sum;
    }
  }
}

export function copyLayers(out: Layers<Vector>, source: Layers<Vector>): void {
  for (let layer = 0; layer < out.length; layer++) out[layer].set(source[layer]);
}
