import { describe, expect, test } from "vitest";
import {
  RandomisedDetector,
  RandomisedPredictor,
  RecursiveLeastSquares,
  Status,
} from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { asColumn, diagonal, expectClose, plus, times, transposed } from "../../support/dense.js";
import { distance, inner } from "./rows.js";

const truth = [2, -1];
const known = { mean: [1, 0.5], variance: [1 / 3, 1 / 3] };
const draw = (random) => known.mean.map((mean) => mean + 2 * random.uniform() - 1);

describe.each([
  ["a constant", () => 1],
  ["a biased square wave", (k) => 1 + Math.sign(Math.sin(k / 40)) / 2],
  ["an alternating bias", (k) => 1 + (-1) ** k / 2],
])("under %s as noise", (_, noise) => {
  test.each([1, 2, 3])(
    "randomised least squares converges and plain does not (seed %i)",
    (seed) => {
      const random = new Random(seed);
      const estimators = [{}, { randomised: known }, { randomised: known, gain: "scalar" }].map(
        (options) => new RecursiveLeastSquares({ start: [0, 0], ...options }),
      );
      for (let k = 0; k < 50_000; k++) {
        const row = draw(random);
        for (const estimator of estimators) estimator.update(row, inner(row, truth) + noise(k));
      }
      const [plain, matrix, scalar] = estimators.map(({ estimate }) => distance(estimate, truth));
      expect(plain).toBeGreaterThan(0.6);
      expect(matrix).toBeLessThan(0.04);
      expect(scalar).toBeLessThan(0.1);
    },
  );

  test.each([0, 1])(
    "the detector finds a signal of %i, which a plain correlation does not",
    (present) => {
      const random = new Random(1);
      const detector = new RandomisedDetector({ mean: 1 });
      const plain = new RecursiveLeastSquares({ start: [0] });
      for (let k = 0; k < 10_000; k++) {
        const [signal] = draw(random);
        const y = present * signal + (present ? -1 : 1) * noise(k);
        detector.update(signal, y);
        plain.update([signal], y);
      }
      expect(detector.statistic).toBeCloseTo(present, 1);
      expect([detector.detected, plain.estimate[0] > 0.5]).toEqual([!!present, !present]);
    },
  );

  test("the predictor follows a turning θ without bias", () => {
    const random = new Random(1);
    const [c, s] = [Math.cos(0.001), Math.sin(0.001)];
    const A = [
      [c, -s],
      [s, c],
    ];
    const predictor = new RandomisedPredictor({ start: [0, 0], A, rate: 0.01, ...known });
    const plain = new RecursiveLeastSquares({ start: [0, 0], forgetting: 0.98 });
    const errors = [0, 0];
    let theta = truth;
    for (let k = 0; k < 20_000; k++) {
      const row = draw(random);
      const y = inner(row, theta) + noise(k);
      theta = A.map((line) => inner(line, theta));
      [predictor, plain].forEach((estimator, i) => {
        estimator.update(row, y);
        if (k >= 10_000) errors[i] += distance(estimator.estimate, theta) / 10_000;
      });
    }
    expect(errors[0]).toBeLessThan(0.12);
    expect(errors[1]).toBeGreaterThan(0.6);
  });
});

test("randomised least squares follows its recursion from I/E‖φ‖²", () => {
  const random = new Random(1);
  const estimator = new RecursiveLeastSquares({ start: [0, 0], randomised: known });
  let [theta, gain] = [asColumn([0, 0]), diagonal(Array(2).fill(1 / (1.25 + 2 / 3)))];
  for (let k = 0; k < 50; k++) {
    const [row, y] = [draw(random), random.normal()];
    const delta = asColumn(row.map((value, i) => value - known.mean[i]));
    const g = times(gain, delta);
    gain = plus(gain, times(g, transposed(g)), -1 / (1 + inner(delta.flat(), g.flat())));
    theta = plus(theta, times(gain, delta), y - inner(row, theta.flat()));
    estimator.update(row, y);
    expectClose(estimator.estimate, theta);
  }
});

test("the predictor takes its formula's step, and coasts through a missing row", () => {
  const predictor = new RandomisedPredictor({
    start: [1],
    A: [[0.5]],
    rate: 0.2,
    gain: 3,
    mean: [1],
    variance: [1],
  });
  predictor.update([3], 4);
  expectClose(predictor.estimate, [0.5 - 0.2 * 0.5 * 3 * 2 * (3 - 4)]);
  expect(predictor.update([3], NaN)).toBe(Status.Missing);
  expect(predictor.update([1e300], 0)).toBe(Status.Undone);
  expect(predictor.update([1, 2], 0)).toBe(Status.Undone);
  expectClose(predictor.estimate, [0.55]);
});

test("a detector that forgets sees the signal go, and survives bad samples", () => {
  const detector = new RandomisedDetector({ mean: 0, forgetting: 0.9 });
  expect(detector.detected).toBe(false);
  for (let k = 0; k < 1000; k++) detector.update((-1) ** k, (-1) ** k);
  expect([detector.update(1, NaN), detector.update(1e200, 1)]).toEqual([
    Status.Missing,
    Status.Undone,
  ]);
  for (let k = 0; k < 10; k++) detector.update((-1) ** k, 0);
  expectClose(detector.statistic, 0.9 ** 10);
  detector.reset();
  expect(detector.statistic).toBe(0);
});
