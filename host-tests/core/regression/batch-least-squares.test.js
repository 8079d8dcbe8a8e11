import { describe, expect, test } from "vitest";
import { BatchLeastSquares, Matrix, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  diagonal,
  expectClose,
  eye,
  invert,
  randomCovariance,
  randomRows,
  rowsOf,
} from "../../support/dense.js";
import { normalEquations, normals } from "./rows.js";

function expectSolution(batch, { estimate, covariance }) {
  const size = estimate.length;
  const out = new Float64Array(size);
  expect(batch.solve(out)).toBe(Status.Ok);
  expectClose(out, estimate, 1e-8);
  expectClose(rowsOf(batch.getCovariance(new Matrix(size, size))), covariance, 1e-8);
}

describe.each([1, 2, 5])("with %i parameters", (size) => {
  const random = new Random(size);
  const rows = randomRows(random, 12, size);
  const values = normals(random, 12);
  const R = randomCovariance(random, 12, 20);
  const prior = { mean: normals(random, size), covariance: randomCovariance(random, size) };

  test.each([
    ["plain", {}],
    ["Gauss-Markov", { R }],
    ["Bayesian", { prior }],
    ["correlated Bayesian", { R, prior }],
  ])(
    "%s least squares solves its normal equations, with or without a missing row",
    (_, options) => {
      const batch = new BatchLeastSquares({ size, ...options });
      const noise = options.R ?? eye(12);
      expect(batch.addRows(Matrix.from(rows), values)).toBe(Status.Ok);
      expectSolution(batch, normalEquations(rows, values, invert(noise).inverse, options.prior));

      batch.reset();
      expect(batch.addRows(Matrix.from(rows), values.with(4, NaN))).toBe(Status.Missing);
      const rest = (list) => list.toSpliced(4, 1);
      const weights = invert(rest(noise).map(rest)).inverse;
      expectSolution(batch, normalEquations(rest(rows), rest(values), weights, options.prior));
    },
  );

  test("weighted least squares solves its normal equations", () => {
    const batch = new BatchLeastSquares({ size });
    const weights = rows.map((_, k) => k % 5);
    rows.forEach((row, k) => batch.add(row, values[k], weights[k]));
    expectSolution(batch, normalEquations(rows, values, diagonal(weights)));
  });
});

test("a straight line has the textbook's standard errors", () => {
  const batch = new BatchLeastSquares({ size: 2 });
  [2, 4, 5, 4, 5].forEach((y, k) => batch.add([1, k + 1], y));
  // The line is 2.2 + 0.6 x, its residuals square to 2.4, and x varies by 10 about its mean of 3.
  expectClose(batch.residualVariance, 0.8);
  const covariance = batch.getCovariance(new Matrix(2, 2), batch.residualVariance);
  expectClose(covariance.data, [0.8 * (1 / 5 + 9 / 10), -0.24, -0.24, 0.08]);
});

test("an ill-conditioned polynomial keeps 8 digits", () => {
  const batch = new BatchLeastSquares({ size: 6 });
  for (let x = 0; x <= 20; x++) {
    const powers = [0, 1, 2, 3, 4, 5].map((power) => x ** power);
    batch.add(
      powers,
      powers.reduce((a, b) => a + b),
    );
  }
  const out = new Float64Array(6);
  batch.solve(out);
  expectClose(out, Array(6).fill(1), 1e-8, 0);
});

test("rows that cannot tell the parameters apart give no answer, until one does", () => {
  const random = new Random(1);
  const batch = new BatchLeastSquares({ size: 3 });
  const out = Float64Array.of(7, 7, 7);
  expect(batch.solve(out)).toBe(Status.Waiting);
  for (let k = 0; k < 5000; k++) {
    const [a, b] = normals(random, 2);
    batch.add([a, a / 3, b], a + 2 * (a / 3) + 3 * b);
  }
  expect(batch.solve(out)).toBe(Status.Waiting);
  expect([...out]).toEqual([7, 7, 7]);
  expect(batch.getCovariance(new Matrix(3, 3)).get(0, 0)).toBeNaN();
  batch.add([1, 0, 0], 1);
  batch.solve(out);
  expectClose(out, [1, 2, 3]);
});

test("a bad row has no effect", () => {
  const batch = new BatchLeastSquares({ size: 1, R: eye(2) });
  batch.add([2], 6);
  expect([batch.add([NaN], 1), batch.add([1], Infinity)]).toEqual([Status.Missing, Status.Missing]);
  batch.R.set(1, 0, 5);
  const statuses = [
    batch.add([1, 2], 1),
    batch.add([1], 1, -1),
    batch.add([1e200], 1),
    batch.addRows(Matrix.from([[1]]), [1]),
    batch.addRows(Matrix.from([[1], [1]]), [1, 1]),
    batch.solve(new Float64Array(2)),
  ];
  expect(new Set(statuses)).toEqual(new Set([Status.Undone]));
  expectSolution(batch, { estimate: [3], covariance: [[0.25]] });
});

test.each([
  [{ size: 0 }, "size"],
  [
    {
      R: [
        [1, 1],
        [1, 1],
      ],
    },
    "R must be positive definite",
  ],
  [{ R: [[1, 1]] }, "R must be 1 by 1"],
  [{ prior: { mean: [0], covariance: 1 } }, "prior.mean"],
  [{ prior: { mean: [0, 0], covariance: 0 } }, "prior.covariance"],
])("%j is refused by name", (options, message) => {
  expect(() => new BatchLeastSquares({ size: 2, ...options })).toThrow(message);
});
