import { expect, test } from "vitest";
import { allocatedOnXs } from "../../support/xs.js";

const common = `
  const start = [0, 0], known = { mean: [1, 0], variance: [1, 1] }, prior = { mean: start, covariance: 4 };
  const row = new Float64Array(2), out = new Float64Array(2), P = new core.Matrix(2, 2);
  let seen = 0;`;
// Rows that are good, missing, far off, overflowing and without excitation.
const nextRow = `
  row[0] = i % 97 === 96 ? 1e200 : 1 + Math.sin(i); row[1] = i % 400 < 200 ? Math.cos(3 * i) : 0;
  const y = i % 13 === 12 ? NaN : i % 101 === 100 ? 1e6 : row[0] - row[1] + 0.1 * Math.sin(7 * i);`;

test.each([
  [
    "batch least squares",
    `[{}, { prior }, { R: [[2, 1], [1, 2]] }].map((more) => new core.BatchLeastSquares({ size: 2, ...more }))`,
    `seen |= e.solve(out) | e.add(row, y, 2);
     P.set(0, 0, row[0]); P.set(0, 1, 1); P.set(1, 0, y); P.set(1, 1, 0);
     seen |= e.addRows(P, row); e.getCovariance(P, e.residualVariance);`,
    25,
  ],
  [
    "recursive least squares",
    `[{}, { forgetting: 0.9, P0: 1 }, { gain: "scalar", forgetting: 0.9 }, { randomised: known }]
       .map((more) => new core.RecursiveLeastSquares({ start, ...more }))`,
    "seen |= e.update(row, y, i % 3); e.getGain(P); e.predict(row);",
    9,
  ],
  [
    "the predictor",
    "[new core.RandomisedPredictor({ start, ...known })]",
    "seen |= e.update(row, y);",
    9,
  ],
  [
    "the detector",
    "[new core.RandomisedDetector({ mean: 1 })]",
    "seen |= e.update(row[0], y); e.detected;",
    9,
  ],
  [
    "a regressor window",
    "[new core.RegressorWindow({ outputs: 2, inputs: 3, residuals: 1, delay: 2, constant: true })]",
    "e.push(y, row[0], y);",
    0,
  ],
  [
    "a location estimate",
    "[new core.RunningMean(), new core.RunningMedian({ window: 9 }), new core.RunningMidrange()]",
    "seen |= e.update(y); e.estimate; e.variance;",
    1,
  ],
  [
    "the interval",
    "[new core.IntervalEstimator({ bound: 2 })]",
    "seen |= e.update(row[0], y); e.lower + e.upper + e.estimate + e.empty;",
    3,
  ],
  [
    "the strip",
    "[new core.StripEstimator({ start, bound: 0.2 })]",
    "seen |= e.update(row, y) | e.require(row, 1 - y); e.corrections;",
    9,
  ],
  [
    "the ellipsoid",
    "[new core.EllipsoidEstimator({ start, shape: 9, bound: 0.1 })]",
    `seen |= e.require(row, 0.1 - y) | e.update(row, y);
     e.contains(start); e.getShape(P); e.getRadii(out); e.empty;`,
    11,
  ],
])("%s allocates nothing, on any path", async (_, estimators, use, statuses) => {
  const setUp = `${common} const all = ${estimators};`;
  const step = `${nextRow}
    for (let k = 0; k < all.length; k++) {
      const e = all[k];
      ${use}
      if (i % 500 === 499) e.reset();
    }
    if (i === 1999 && seen !== ${statuses}) throw new Error("the statuses were " + seen);`;
  expect(await allocatedOnXs({ setUp, step, steps: 2000 })).toBe(0);
});
