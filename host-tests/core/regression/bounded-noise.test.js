import { describe, expect, test } from "vitest";
import {
  EllipsoidEstimator,
  IntervalEstimator,
  Matrix,
  Status,
  StripEstimator,
} from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  asColumn,
  expectClose,
  plus,
  randomCovariance,
  randomRows,
  rowsOf,
  times,
  transposed,
} from "../../support/dense.js";
import { distance, inner, normals } from "./rows.js";

describe.each([
  ["uniform noise", 0.1, (random) => 2 * random.uniform() - 1],
  ["noise at either bound", 0.1, (random) => Math.sign(random.normal())],
  ["noise stuck at one bound", 0.1, () => 1],
  ["no noise", 0, () => 0],
])("under %s", (_, bound, noise) => {
  test("the interval always holds the truth", () => {
    for (let seed = 0; seed < 50; seed++) {
      const random = new Random(seed);
      const truth = random.normal() * 10 ** (seed % 7);
      const interval = new IntervalEstimator({ bound });
      let lost = 0;
      for (const regressor of normals(random, 1000)) {
        interval.update(regressor, regressor * truth + bound * noise(random));
        if (!(interval.lower <= truth && truth <= interval.upper) || interval.empty) lost++;
      }
      expect(lost).toBe(0);
      expect(interval.upper - interval.lower).toBeLessThan(0.01);
    }
  });

  test.each([2, 3, 6])("an ellipsoid in %i dimensions always holds the truth", (size) => {
    for (let seed = 0; seed < 20; seed++) {
      const random = new Random(seed);
      const truth = normals(random, size);
      const start = Array(size).fill(0);
      const ellipsoid = new EllipsoidEstimator({ start, shape: 100, bound });
      // Every other run excites one direction only.
      const fixed = seed % 2 ? normals(random, size) : undefined;
      let lost = 0;
      for (let k = 0; k < 3000; k++) {
        const strength = random.normal();
        const row = fixed?.map((value) => value * strength) ?? normals(random, size);
        ellipsoid.update(row, inner(row, truth) + bound * noise(random));
        if (!ellipsoid.contains(truth) || ellipsoid.empty) lost++;
      }
      expect(lost).toBe(0);
      if (!fixed) expect(distance(ellipsoid.estimate, truth)).toBeLessThan(0.02);
    }
  });
});

test("an interval reports that it is empty, and keeps its last ends", () => {
  const interval = new IntervalEstimator({ bound: 1, lower: 0 });
  expect([interval.update(-2, -4), interval.update(0, 0.5), interval.update(1, NaN)]).toEqual([
    0,
    0,
    Status.Missing,
  ]);
  expect(interval.empty).toBe(false);
  expect([interval.update(1, 9), interval.update(0, 2)]).toEqual([
    Status.Rejected,
    Status.Rejected,
  ]);
  expect(interval.empty).toBe(true);
  expectClose([interval.lower, interval.estimate, interval.upper], [1.5, 2, 2.5]);
  interval.reset();
  expect([interval.lower, interval.upper, interval.empty]).toEqual([0, Infinity, false]);
});

describe("a strip", () => {
  test("moves the estimate to its margin, and only on a violation", () => {
    const strip = new StripEstimator({ start: [0, 0], bound: 1, margin: 0.25 });
    strip.update([3, 4], 0.9);
    expect([...strip.estimate, strip.corrections]).toEqual([0, 0, 0]);
    strip.update([3, 4], 5.25);
    expectClose(strip.estimate, [0.6, 0.8]);
    strip.update([3, 4], -5.25);
    expectClose(strip.estimate, [-0.6, -0.8]);
    strip.require([3, 4], -10);
    expectClose([strip.predict([3, 4]) - 10, strip.corrections], [0.25 * 5, 3]);
    expect(strip.update([0, 0], 2)).toBe(Status.Rejected);
  });

  test.each(["update", "require"])("stops correcting within the theorem's count, by %s", (kind) => {
    const random = new Random(1);
    const truth = [2, -1, 0.5];
    const strip = new StripEstimator({ start: [0, 0, 0], bound: 0.4 });
    const rows = randomRows(random, 200, 3).map((row) => row.map((v) => v / Math.hypot(...row)));
    const slack = rows.map(() =>
      kind === "update" ? 0.4 * random.uniform() - 0.2 : 0.5 + random.uniform(),
    );
    const side = kind === "update" ? 1 : -1;
    const counts = Array.from({ length: 30 }, () => {
      rows.forEach((row, k) => {
        const before = distance(strip.estimate, truth);
        strip[kind](row, side * inner(row, truth) + slack[k]);
        expect(distance(strip.estimate, truth)).toBeLessThanOrEqual(before);
      });
      return strip.corrections;
    });
    // Each correction takes at least the square of its overshoot from the squared distance.
    expect(counts[29]).toBeLessThanOrEqual(
      inner(truth, truth) / (kind === "update" ? 0.2 : 0.5) ** 2,
    );
    expect(counts[29]).toBe(counts[20]);
    expect(counts[29]).toBeGreaterThan(0);
  });
});

describe("an ellipsoid", () => {
  test.each([2, 4])("in %i dimensions is cut as the formula says", (r) => {
    const random = new Random(r);
    let [centre, R] = [asColumn(normals(random, r)), randomCovariance(random, r)];
    const ellipsoid = new EllipsoidEstimator({ start: centre.flat(), shape: R });
    for (const row of randomRows(random, 20, r)) {
      const pull = times(R, asColumn(row));
      const width = Math.sqrt(inner(row, pull.flat()));
      expect(ellipsoid.require(row, -inner(row, centre.flat()) - width / 10)).toBe(Status.Ok);
      const g = pull.map(([value]) => [value / width]);
      centre = plus(centre, g, 1 / (r + 1));
      R = plus(R, times(g, transposed(g)), -2 / (r + 1)).map((line) =>
        line.map((v) => (v * r * r) / (r * r - 1)),
      );
      expectClose([ellipsoid.estimate, rowsOf(ellipsoid.getShape(new Matrix(r, r)))], [centre, R]);
    }
    expectClose(
      ellipsoid.getRadii(new Float64Array(r)),
      R.map((line, i) => Math.sqrt(line[i])),
    );
    expect(ellipsoid.corrections).toBe(20);
  });

  test("skips and flags a cut once it is flat", () => {
    const ellipsoid = new EllipsoidEstimator({ start: [0, 0], shape: 1, bound: 0 });
    const statuses = Array.from({ length: 1000 }, () => ellipsoid.update([1, 0], 0.3));
    const [thin, long] = ellipsoid.getRadii(new Float64Array(2));
    expect(statuses.at(-1)).toBe(Status.Undone);
    expect(thin / long).toBeGreaterThan(5e-7);
    expect(thin / long).toBeLessThan(1e-6);
  });

  test("reports an inequality that rules all of it out", () => {
    const ellipsoid = new EllipsoidEstimator({ start: [0, 0], shape: 4, bound: 1 });
    expect([[1.9, 0], [1.5, 1.5], [0]].map((point) => ellipsoid.contains(point))).toEqual([
      true,
      false,
      false,
    ]);
    expect(ellipsoid.update([1, 0], 3.1)).toBe(Status.Rejected);
    expect([ellipsoid.empty, ellipsoid.corrections, ...ellipsoid.estimate]).toEqual([
      true,
      0,
      0,
      0,
    ]);
    ellipsoid.reset();
    expect(ellipsoid.empty).toBe(false);
  });
});

test.each([StripEstimator, EllipsoidEstimator])("a bad row has no effect (%#)", (Estimator) => {
  const estimator = new Estimator({ start: [1, 2], shape: 1, bound: 1 });
  expect([estimator.update([1, NaN], 0), estimator.require([1, 1], NaN)]).toEqual([
    Status.Missing,
    Status.Missing,
  ]);
  for (const row of [[1], [1e308, 1e308], [1e200, 0]])
    expect(estimator.update(row, 0)).toBe(Status.Undone);
  expect([...estimator.estimate, estimator.corrections]).toEqual([1, 2, 0]);
  expect(new Estimator({ start: [1, 2], shape: 1 }).update([1, 1], 0)).toBe(Status.Undone);
});

test.each([
  [IntervalEstimator, {}, "bound"],
  [IntervalEstimator, { bound: 1, lower: 2, upper: 1 }, "lower"],
  [StripEstimator, { start: [0], bound: 1, margin: 1 }, "margin"],
  [StripEstimator, { start: [0], bound: -1 }, "bound"],
  [EllipsoidEstimator, { start: [0], shape: 1 }, "start"],
  [EllipsoidEstimator, { start: [0, 0], shape: 0 }, "shape"],
  [EllipsoidEstimator, { start: [0, 0] }, "shape"],
])("bad options are refused by name (%#)", (Estimator, options, message) => {
  expect(() => new Estimator(options)).toThrow(message);
});
