import { expect, test } from "vitest";
import {
  add,
  addScaled,
  dot,
  Matrix,
  multiply,
  multiplyTransposed,
  multiplyVector,
  transpose,
} from "../../../src/core/index.ts";
import { rowsOf } from "../../support/dense.js";

const wide = () =>
  Matrix.from([
    [1, 2, 3],
    [4, 5, 6],
  ]);
const square = () =>
  Matrix.from([
    [1, 2],
    [3, 4],
  ]);

test("products match hand-worked ones", () => {
  expect(rowsOf(multiply(new Matrix(2, 3), square(), wide()))).toEqual([
    [9, 12, 15],
    [19, 26, 33],
  ]);
  expect(rowsOf(multiplyTransposed(new Matrix(2, 2), wide(), wide()))).toEqual([
    [14, 32],
    [32, 77],
  ]);
  expect([...multiplyVector(new Float64Array(2), wide(), [1, 0, -1], [10, 20])]).toEqual([8, 18]);
  expect(rowsOf(transpose(new Matrix(3, 2), wide()))).toEqual([
    [1, 4],
    [2, 5],
    [3, 6],
  ]);
  expect(dot([1, 2, 3], [4, 5, 6])).toBe(32);
});

test("sums and the transpose work in place", () => {
  const a = square();
  expect(rowsOf(transpose(a, a))).toEqual([
    [1, 3],
    [2, 4],
  ]);
  expect(rowsOf(add(a, a, a, 2))).toEqual([
    [3, 9],
    [6, 12],
  ]);
  const v = Float64Array.of(1, 2);
  expect([...addScaled(v, v, v, -3)]).toEqual([-2, -4]);
});

test("an aliased product or a wrong size gives NaN, never a wrong number", () => {
  const [a, b, v] = [square(), square(), Float64Array.of(1, 2)];
  const results = [
    multiply(a, a, square()).data,
    multiplyTransposed(b, square(), b).data,
    multiplyVector(v, square(), v),
    multiply(new Matrix(2, 2), wide(), square()).data,
    add(new Matrix(2, 2), square(), wide()).data,
    [dot([1], [1, 2])],
  ];
  for (const result of results) expect([...result].every(Number.isNaN)).toBe(true);
});

test("a matrix refuses bad rows by name", () => {
  expect(() => Matrix.from([[1, 2], [3]], "F")).toThrow("the rows of F differ in length");
  expect(() => Matrix.from([[1, NaN]], "H")).toThrow("H[0][1] must be a finite number");
  expect(() => Matrix.from([1, 2], "Q")).toThrow("Q must be a Matrix or an array of rows");
});
