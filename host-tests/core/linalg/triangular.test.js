import { expect, test } from "vitest";
import {
  Matrix,
  solveLower,
  solveLowerTransposed,
  solveUpper,
  solveUpperTransposed,
} from "../../../src/core/index.ts";

// Each solve must read only its own triangle of this.
const T = Matrix.from([
  [2, 7, 1],
  [1, 4, 9],
  [3, -1, 5],
]);

test.each([
  [solveLower, [2, 9, 16]],
  [solveLowerTransposed, [13, 5, 15]],
  [solveUpper, [19, 35, 15]],
  [solveUpperTransposed, [2, 15, 34]],
])("%o finds (1, 2, 3), in place too", (solve, b) => {
  expect([...solve(new Float64Array(3), T, b)]).toEqual([1, 2, 3]);
  const both = Float64Array.from(b);
  expect([...solve(both, T, both)]).toEqual([1, 2, 3]);
});
