import { expect, test } from "vitest";
import { Matrix, Quadrature, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  asColumn,
  expectClose,
  randomCovariance,
  randomRows,
  sandwich,
  times,
} from "../../support/dense.js";

const trace = (a) => a.reduce((sum, row, i) => sum + row[i], 0);

test.each([1, 2, 4, 5, 9])("a quadratic form of %i states has its exact mean and variance", (n) => {
  const random = new Random(n);
  const [A, P, x] = [
    randomCovariance(random, n),
    randomCovariance(random, n),
    randomRows(random, 1, n),
  ];
  const quadrature = new Quadrature({ stateCount: n, value: (at) => sandwich([[...at]], A)[0][0] });
  expect(quadrature.evaluate(x[0], Matrix.from(P))).toBe(Status.Ok);
  expectClose(quadrature.mean, trace(times(A, P)) + sandwich(x, A)[0][0]);
  expectClose(
    quadrature.variance,
    2 * trace(times(A, P, A, P)) + 4 * times(x, A, P, A, asColumn(x[0]))[0][0],
  );
});

test("a small variance survives a large mean", () => {
  const quadrature = new Quadrature({ stateCount: 2, uses: [1], value: (x) => x[1] });
  quadrature.evaluate([0, 1e9], Matrix.diagonal([5, 1]));
  expectClose(quadrature.variance, 1, 1e-6);
});

test("points outside the function's domain are left out and flagged", () => {
  const quadrature = new Quadrature({ stateCount: 1, value: (x) => Math.sqrt(x[0]) });
  expect(quadrature.evaluate([2], Matrix.diagonal([1]))).toBe(Status.Undone);
  const { mean } = quadrature;
  expect(mean).toBeCloseTo(1.38, 1);
  expect(quadrature.evaluate([-50], Matrix.diagonal([1]))).toBe(Status.Undone);
  expect(quadrature.mean).toBe(mean);
});
