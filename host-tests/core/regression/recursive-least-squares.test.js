import { expect, test } from "vitest";
import { Matrix, RecursiveLeastSquares, RegressorWindow, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  diagonal,
  expectClose,
  eye,
  randomCovariance,
  randomRows,
  rowsOf,
} from "../../support/dense.js";
import { distance, inner, normalEquations, normals } from "./rows.js";

const gainOf = (estimator, size = 2) => rowsOf(estimator.getGain(new Matrix(size, size)));

test.each([
  [1, 1],
  [4, 1],
  [1, 0.9],
  [4, 0.9],
])("%i parameters with forgetting %d match the batch estimate", (size, forgetting) => {
  const random = new Random(size);
  const [rows, values] = [randomRows(random, 30, size), normals(random, 30)];
  const [start, P0] = [normals(random, size), randomCovariance(random, size)];
  const estimator = new RecursiveLeastSquares({ start, P0, forgetting, cap: Infinity });
  rows.forEach((row, k) => estimator.update(row, values[k], k % 4));
  const weights = diagonal(rows.map((_, k) => (k % 4) * forgetting ** (29 - k)));
  const covariance = P0.map((row) => row.map((value) => value / forgetting ** 30));
  const wanted = normalEquations(rows, values, weights, { mean: start, covariance });
  expectClose(estimator.estimate, wanted.estimate);
  expectClose(gainOf(estimator, size), wanted.covariance);
  estimator.reset();
  expectClose([estimator.estimate, gainOf(estimator, size)], [start, P0]);
});

test("a scalar gain is the inverse of the rows' squared lengths", () => {
  const random = new Random(1);
  const estimator = new RecursiveLeastSquares({
    start: [0, 0],
    P0: 5,
    gain: "scalar",
    forgetting: 0.95,
  });
  let [theta, total] = [[0, 0], 1 / 5];
  for (const row of randomRows(random, 500, 2)) {
    const y = inner(row, [2, -1]);
    total = Math.max(0.95 * total, 1 / 5) + 3 * inner(row, row);
    const error = y - inner(row, theta);
    theta = theta.map((value, i) => value + (3 * row[i] * error) / total);
    estimator.update(row, y, 3);
    expectClose([estimator.estimate, gainOf(estimator)], [theta, diagonal([1 / total, 1 / total])]);
  }
  expectClose(theta, [2, -1], 1e-4);
});

test.each(["matrix", "scalar"])(
  "a %s gain stays capped without excitation, and still follows",
  (gain) => {
    const estimator = new RecursiveLeastSquares({
      start: [0, 0],
      P0: 1,
      cap: 50,
      forgetting: 0.9,
      gain,
    });
    for (const row of [
      [0, 0],
      [1, 0.001],
      [1, 1],
    ]) {
      let [largest, status] = [0, Status.Ok];
      for (let k = 0; k < 10_000; k++) {
        status |= estimator.update(row, row[0] * (k < 9800 ? 1 : 5));
        largest = Math.max(largest, ...gainOf(estimator).flat());
      }
      expect(status).toBe(Status.Ok);
      expect(largest).toBeLessThan(50 * (1 + 1e-9));
      expectClose(estimator.predict(row), 5 * row[0], 1e-6);
    }
    for (const row of randomRows(new Random(1), 500, 2)) estimator.update(row, inner(row, [3, 4]));
    expectClose(estimator.estimate, [3, 4], 1e-6);
  },
);

test.each(["matrix", "scalar"])("a bad row leaves a %s gain as it was", (gain) => {
  const estimator = new RecursiveLeastSquares({ start: [0, 0], forgetting: 0.9, gain });
  estimator.update([1, 2], 3);
  const before = [[...estimator.estimate], gainOf(estimator)];
  expect(estimator.update([1, NaN], 1)).toBe(Status.Missing);
  expect(estimator.update([1, 1], -Infinity)).toBe(Status.Missing);
  for (const row of [
    [[1], 1],
    [[1, 1], 1, -1],
    [[1, 1], 1, NaN],
    [[1e200, 0], 1],
  ]) {
    expect(estimator.update(...row)).toBe(Status.Undone);
  }
  expect([[...estimator.estimate], gainOf(estimator)]).toEqual(before);
});

test("a window holds the newest values first, and NaN for those it lacks", () => {
  const window = new RegressorWindow({
    outputs: 2,
    inputs: 2,
    residuals: 1,
    delay: 1,
    constant: true,
  });
  expect([...window.push(1, 10, NaN)]).toEqual([1, NaN, NaN, NaN, 0, 1]);
  window.push(2, 20, 0.2);
  expect([...window.push(3, 30, 0.3)]).toEqual([3, 2, 20, 10, 0.3, 1]);
  window.reset();
  expect([...window.push(4, 40)]).toEqual([4, NaN, NaN, NaN, 0, 1]);
});

test.each([
  ["a moving average", { inputs: 2 }, [0, 0, 1, 0.5, 0], [1, 0.5]],
  ["an autoregression", { outputs: 2 }, [1.2, -0.5, 0, 0, 0], [1.2, -0.5]],
  ["a mixed model", { outputs: 1, inputs: 2 }, [0.8, 0, 1, 0.5, 0], [0.8, 1, 0.5]],
  ["coloured noise", { outputs: 1, inputs: 1, residuals: 1 }, [0.8, 0, 1, 0, 0.5], [0.8, 1, 0.5]],
])("a window identifies %s across gaps", (_, options, plant, wanted) => {
  const random = new Random(3);
  const window = new RegressorWindow(options);
  const estimator = new RecursiveLeastSquares({ start: wanted.map(() => 0) });
  let past = [0, 0, 0, 0, 0];
  for (let k = 0; k < 20_000; k++) {
    const [noise, input] = normals(random, 2);
    const y = inner(plant, past) + noise;
    const reading = k % 500 === 499 ? NaN : y;
    estimator.update(window.regressor, reading);
    window.push(reading, input, reading - estimator.predict(window.regressor));
    past = [y, past[0], input, past[2], noise];
  }
  expect(distance(estimator.estimate, wanted)).toBeLessThan(0.03);
});

test.each([
  [{ start: [] }, "start"],
  [{ P0: -1 }, "P0"],
  [{ P0: eye(3) }, "P0 must be 2 by 2"],
  [{ P0: eye(2), gain: "scalar" }, "P0 must be a number"],
  [{ gain: "vector" }, "gain"],
  [{ forgetting: 0 }, "forgetting"],
  [{ cap: 0 }, "cap"],
  [{ randomised: { mean: [1], variance: [1, 1] } }, "mean"],
  [{ randomised: { mean: [1, 1], variance: [1, 0] } }, "variance[1]"],
])("%j is refused by name", (options, message) => {
  expect(() => new RecursiveLeastSquares({ start: [0, 0], ...options })).toThrow(message);
});
