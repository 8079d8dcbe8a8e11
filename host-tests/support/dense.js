// Textbook matrix algebra on nested arrays. It shares no code with what it checks.
import { expect } from "vitest";

export const build = (rows, columns, entry) =>
  Array.from({ length: rows }, (_, i) => Array.from({ length: columns }, (_, j) => entry(i, j)));
export const eye = (n) => build(n, n, (i, j) => Number(i === j));
export const diagonal = (values) =>
  build(values.length, values.length, (i, j) => (i === j ? values[i] : 0));
export const transposed = (a) => build(a[0].length, a.length, (i, j) => a[j][i]);
export const plus = (a, b, factor = 1) =>
  a.map((row, i) => row.map((v, j) => v + factor * b[i][j]));
export const times = (...factors) =>
  factors.reduce((a, b) =>
    build(a.length, b[0].length, (i, j) => a[i].reduce((sum, v, k) => sum + v * b[k][j], 0)),
  );
export const sandwich = (a, b) => times(a, b, transposed(a));
export const asColumn = (values) => Array.from(values, (value) => [value]);
export const rowsOf = (matrix) => build(matrix.rows, matrix.columns, (i, j) => matrix.get(i, j));
export const randomRows = (random, rows, columns) => build(rows, columns, () => random.normal());
export const randomCovariance = (random, size, rank = size + 1) =>
  sandwich(randomRows(random, size, rank), eye(rank));

/** Gauss-Jordan elimination of a positive definite matrix. */
export function invert(matrix) {
  const n = matrix.length;
  const work = matrix.map((row, i) => [...row, ...eye(n)[i]]);
  let determinant = 1;
  for (let j = 0; j < n; j++) {
    const pivot = work[j][j];
    determinant *= pivot;
    work[j] = work[j].map((v) => v / pivot);
    for (let i = 0; i < n; i++) if (i !== j) [work[i]] = plus([work[i]], [work[j]], -work[i][j]);
  }
  return { inverse: work.map((row) => row.slice(n)), determinant };
}

/** Each number within `tolerance` of the wanted one, relative to its size plus `floor`. */
export function expectClose(got, wanted, tolerance = 1e-10, floor = 1) {
  const flat = (values) =>
    typeof values === "number" ? [values] : Array.from(values).flatMap(flat);
  const [a, b] = [flat(got), flat(wanted)];
  expect(a).toHaveLength(b.length);
  const wrong = b.findIndex(
    (value, i) => !(Math.abs(a[i] - value) <= tolerance * (Math.abs(value) + floor)),
  );
  expect(wrong, `got ${a[wrong]}, wanted ${b[wrong]}`).toBe(-1);
}
