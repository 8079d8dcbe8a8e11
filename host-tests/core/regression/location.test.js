import { expect, test } from "vitest";
import { RunningMean, RunningMedian, RunningMidrange, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { expectClose } from "../../support/dense.js";

const all = (window) => [new RunningMean(), new RunningMedian({ window }), new RunningMidrange()];

test("each has its value, skips what is missing, and starts again", () => {
  const estimators = all(10);
  for (const estimator of estimators) {
    estimator.update(1000);
    estimator.reset();
    expect(estimator.estimate).toBeNaN();
    for (const y of [1, 11, 2, 4]) estimator.update(y);
    expect([estimator.update(NaN), estimator.update(Infinity)]).toEqual([
      Status.Missing,
      Status.Missing,
    ]);
  }
  expectClose(
    estimators.map(({ estimate }) => estimate),
    [4.5, 3, 6],
  );
});

test("the mean takes weights", () => {
  const mean = new RunningMean();
  for (const [y, weight] of [
    [99, 0],
    [1, 3],
    [5, 1],
  ])
    mean.update(y, weight);
  for (const weight of [-1, NaN, Infinity]) expect(mean.update(1, weight)).toBe(Status.Undone);
  expectClose([mean.estimate, mean.variance], [2, 0.25]);
});

test.each([1, 2, 7])("the median of the latest %i is exact, with ties", (window) => {
  const random = new Random(window);
  const median = new RunningMedian({ window });
  const values = [];
  for (let k = 0; k < 300; k++) {
    values.push(Math.floor(6 * random.uniform()));
    median.update(values.at(-1));
    const sorted = values.slice(-window).sort((a, b) => a - b);
    const middle = (sorted.length - 1) / 2;
    expect(median.estimate).toBe((sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2);
  }
});

test.each([
  ["normal", 0, (random) => random.normal()],
  ["Laplace", 1, (random) => Math.log(random.uniform() / random.uniform())],
  ["uniform", 2, (random) => random.uniform() - 0.5],
])("under %s noise the matching estimate is the best", (_, best, noise) => {
  const random = new Random(1);
  const errors = [0, 0, 0];
  for (let run = 0; run < 300; run++) {
    const values = Array.from({ length: 101 }, () => noise(random));
    all(101).forEach((estimator, i) => {
      for (const y of values) estimator.update(y);
      errors[i] += estimator.estimate ** 2;
    });
  }
  expect(errors.indexOf(Math.min(...errors))).toBe(best);
});
