import { describe, expect, test } from "vitest";
import { Status, Tuner } from "../../../src/core/index.ts";
import { expectClose } from "../../support/dense.js";
import { bowl, distance, drive, METHODS, MINIMISERS, trace } from "./problems.js";

const start = [3, 0, -1];

describe.each(METHODS)("%s", (method) => {
  test("keeps every probe, iterate and estimate inside the bounds", () => {
    const [lower, upper] = [
      [2.1, -0.1, -1],
      [3, 0.1, -1],
    ];
    for (const extra of [{}, { probe: 50, step: 50, average: 3 }, { gain: 1e6, average: true }]) {
      const tuner = new Tuner({ start, method, lower, upper, ...extra });
      const points = trace(tuner, method, 300, (value, k) => (k % 50 > 44 ? NaN : value));
      expect(points.filter((x) => !x.every((v, i) => v >= lower[i] && v <= upper[i]))).toEqual([]);
    }
  });

  test("finds a minimum that lies on a bound", () => {
    const tuner = new Tuner({ start, method, lower: [2, -5, -5], upper: 5, average: 200 });
    trace(tuner, method, 6000);
    expect(distance(tuner.estimate, [2, -2, 0.5])).toBeLessThan(0.25);
  });

  test("repeats itself after a reset", () => {
    const tuner = new Tuner({
      start,
      method,
      perturbation: "hadamard",
      average: 4,
      strata: [1, 2],
    });
    const first = trace(tuner, method, 51);
    expect(tuner.reset()).toBe(Status.Ok);
    expect(trace(tuner, method, 51)).toEqual(first);
  });

  test("stays finite under costs near the largest number", () => {
    const tuner = new Tuner({ start, method });
    const points = trace(tuner, method, 200, (_, k) => (k % 3 ? 1.7e308 : -1.7e308));
    expect(points.flat().every(Number.isFinite)).toBe(true);
  });
});

describe.each(MINIMISERS)("%s", (method) => {
  test("is left just as it was by a cost that is not finite", () => {
    const clean = drive(new Tuner({ start, method }), 100, bowl);
    const tuner = new Tuner({ start, method });
    drive(tuner, 100, (x, k) => {
      expect(tuner.tell([NaN, Infinity, -Infinity][k % 3])).toBe(Status.Missing);
      return bowl(x);
    });
    expect(tuner.estimate).toEqual(clean.estimate);
    expect(tuner.calibration.gain).toBe(clean.calibration.gain);
    expect(tuner.measurements).toBe(200);
  });

  test("gets away from points that can never be measured", () => {
    const tuner = new Tuner({ start, method });
    drive(tuner, 6000, (x) => (x[0] > 3.1 || x[1] < -2.6 ? NaN : bowl(x)));
    expect(distance(tuner.estimate)).toBeLessThan(0.1);
  });

  test("takes the same path whatever the unit of the cost", () => {
    const path = (unit) => drive(new Tuner({ start, method }), 100, (x) => unit * bowl(x)).estimate;
    expectClose(path(1e-9), path(1e9), 1e-7);
  });
});

describe("the calibration", () => {
  const line = (slope) => (x) => slope * x[0];

  test("can be read, and makes the first step as long as asked", () => {
    const tuner = drive(new Tuner({ start: [0], step: 0.25 }), 2, line(40));
    expectClose(tuner.estimate, [-0.25]);
    expect(tuner.calibration.settled).toBe(false);
    const { gain, slope, samples, settled } = drive(tuner, 14, line(40)).calibration;
    expectClose([gain, slope, samples], [(0.25 * 11 ** 0.602) / 40, 40, 8]);
    expect(settled).toBe(true);
  });

  test.each([
    ["reset", (tuner) => tuner.reset([5])],
    ["recalibrate", (tuner) => tuner.recalibrate()],
    ["setBounds", (tuner) => tuner.setBounds(-1000, 1000)],
  ])("is redone by %s", (_, change) => {
    const tuner = drive(new Tuner({ start: [0], scale: 1 }), 41, line(40));
    change(tuner);
    expect([tuner.calibration.gain, tuner.calibration.samples, tuner.iterations]).toEqual([
      0, 0, 0,
    ]);
    expectClose(drive(tuner, 20, line(0.01)).calibration.slope, 0.01);
  });

  test("is redone unasked when the slopes grow for good, but not for one outlier", () => {
    const tuner = drive(new Tuner({ start: [0] }), 200, line(1));
    drive(drive(tuner, 2, line(1e12)), 20, line(1));
    expect(tuner.iterations).toBe(111);
    expect(tuner.calibration.slope).toBeLessThan(1.5);
    const point = new Float64Array(1);
    const statuses = Array.from({ length: 30 }, () => tuner.tell(1000 * tuner.ask(point)[0]));
    expect(statuses.filter(Boolean)).toEqual([Status.Recovered]);
    expectClose(tuner.calibration.slope, 1000);
  });

  test("survives a start at the minimum, and a flat cost", () => {
    expect(
      distance(drive(new Tuner({ start: [1, -2, 0.5001] }), 1000, bowl).estimate),
    ).toBeLessThan(1e-3);
    expect([...drive(new Tuner({ start }), 50, () => 7).estimate]).toEqual(start);
  });

  test("resumes with steps as short as they had become", () => {
    const tuner = new Tuner({ start: [0] });
    tuner.reset([2], 9, 89);
    expectClose(drive(tuner, 2, line(3)).estimate, [2 - (11 / 100) ** 0.602]);
  });
});

test("wrong arguments to a step have no effect", () => {
  const tuner = new Tuner({ start });
  const probe = tuner.ask(new Float64Array(3));
  const statuses = [
    tuner.tell([1, 2]),
    tuner.tell(),
    tuner.reset([1]),
    tuner.reset([1, 2, NaN]),
    tuner.reset(start, 0.5),
    tuner.setBounds(1, 0),
    tuner.setBounds([0], 1),
    new Tuner({ start: [0], method: "passive" }).tell(1),
  ];
  expect(new Set(statuses)).toEqual(new Set([Status.Undone]));
  expect([...tuner.ask(new Float64Array(2))]).toEqual([NaN, NaN]);
  expect(tuner.ask(new Float64Array(3))).toEqual(probe);
});

test.each([
  [{ start: [] }, "start"],
  [{ upper: 2 }, "start[0] is outside"],
  [{ lower: [0, 0] }, "lower must have 3"],
  [{ lower: NaN }, "lower"],
  [{ method: "newton" }, "method"],
  [{ perturbation: "normal" }, "perturbation"],
  [{ scale: [1, 0, 1] }, "scale[1]"],
  [{ gain: 1, normalise: true }, "normalise"],
  [{ average: true, stepDecay: 1 }, "stepDecay"],
  [{ strata: [1, 0.5] }, "strata[1]"],
  ...["step", "gain", "probe", "clip", "average", "patience", "normalise"].map((name) => [
    { [name]: 0 },
    name,
  ]),
  ...["seed", "stability", "probeDecay", "offset"].map((name) => [{ [name]: NaN }, name]),
])("%j is refused by name", (options, message) => {
  expect(() => new Tuner({ start, ...options })).toThrow(message);
});
