import fc from "fast-check";
import { expect, test } from "vitest";
import { LdFactors, Matrix, mwgs } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { diagonal, expectClose, randomRows, rowsOf, sandwich } from "../../support/dense.js";

test("a matrix with known factors", () => {
  const factors = new LdFactors(3);
  expect(
    factors.factor(
      Matrix.from([
        [4, 12, -16],
        [12, 37, -43],
        [-16, -43, 98],
      ]),
    ),
  ).toBe(true);
  expect(rowsOf(factors.L)).toEqual([
    [1, 0, 0],
    [3, 1, 0],
    [-4, 5, 1],
  ]);
  expect([...factors.D]).toEqual([4, 1, 9]);
  expectClose(factors.solve(new Float64Array(3), [-20, -43, 192]), [1, 2, 3]);
});

test.each([
  [
    [
      [1, 2],
      [2, 1],
    ],
  ],
  [
    [
      [0, 1],
      [1, 0],
    ],
  ],
  [
    [
      [-1, 0],
      [0, 1],
    ],
  ],
])("%j is not a covariance", (rows) => {
  expect(new LdFactors(2).factor(Matrix.from(rows))).toBe(false);
});

test("MWGS and factoring both give back W diag(w) Wᵀ, whatever its rank", () => {
  const size = fc.integer({ min: 1, max: 6 });
  const property = fc.property(fc.nat(), size, size, (seed, rows, columns) => {
    const random = new Random(seed);
    const W = randomRows(random, rows, columns);
    const weights = W[0].map(() => Math.max(0, random.uniform() - 0.2));
    const whole = sandwich(W, diagonal(weights));
    const factored = new LdFactors(rows);
    expect(factored.factor(Matrix.from(whole))).toBe(true);
    for (const factors of [mwgs(new LdFactors(rows), Matrix.from(W), weights), factored]) {
      expect(Math.min(...factors.D)).toBeGreaterThanOrEqual(0);
      expectClose(rowsOf(factors.expand(new Matrix(rows, rows))), whole, 1e-9);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
