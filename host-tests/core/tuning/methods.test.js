import { expect, test } from "vitest";
import { Tuner } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { drawOnSphere } from "../../../src/core/tuning/directions.ts";
import { power } from "../../../src/core/tuning/power.ts";
import { expectClose } from "../../support/dense.js";
import { BEST, bowl, distance, drive, METHODS, slope, trace } from "./problems.js";

const start = [3, 0, -1];

test.each([
  ["spsa", 2, (d, y) => BEST.map((_, i) => (y[0] - y[1]) / (2 * d[0][i]))],
  ["one-measurement", 1, (d, y) => BEST.map((_, i) => y[0] / d[0][i])],
  [
    "kiefer-wolfowitz",
    6,
    (d, y) => BEST.map((_, i) => (y[2 * i] - y[2 * i + 1]) / (2 * d[2 * i][i])),
  ],
  [
    "several-directions",
    3,
    (d, y) => BEST.map((_, i) => ((y[1] - y[0]) / d[1][i] + (y[2] - y[0]) / d[2][i]) / 2),
  ],
])("%s takes the textbook's steps", (method, count, estimate) => {
  const tuner = new Tuner({ start, method, gain: 0.01, probe: 0.3, directions: 2, target: 0 });
  for (let n = 1; n <= 20; n++) {
    const before = [...tuner.iterate];
    const [moves, costs] = [[], []];
    drive(tuner, count, (x) => {
      moves.push(before.map((value, i) => x[i] - value));
      costs.push(bowl(x));
      return bowl(x);
    });
    expectClose(Math.max(...moves.flat().map(Math.abs)), 0.3 / n ** 0.101);
    const Y = estimate(moves, costs);
    expectClose(
      tuner.iterate,
      before.map((value, i) => value - (0.01 / (n + 10) ** 0.602) * Y[i]),
    );
    expect(tuner.iterations).toBe(n);
  }
});

test.each(METHODS)("%s finds the bottom of a bowl with its default gains", (method) => {
  const tuner = new Tuner({ start, method });
  trace(tuner, method, 4000);
  expect(distance(tuner.estimate)).toBeLessThan(0.1);
});

test.each([1, 2, 3])("SPSA converges in noise that defeats Kiefer-Wolfowitz (seed %i)", (seed) => {
  const error = (options, noise) =>
    distance(
      drive(
        new Tuner({ start, seed, average: true, ...options }),
        40_000,
        (x, k) => bowl(x) + noise(k),
      ).estimate,
    );
  const alternating = (k) => 1 + (-1) ** k / 2;
  expect(error({}, alternating)).toBeLessThan(0.05);
  expect(error({ perturbation: "hadamard" }, alternating)).toBeLessThan(0.05);
  expect(error({ method: "kiefer-wolfowitz" }, alternating)).toBeGreaterThan(1);
  expect(error({ method: "kiefer-wolfowitz" }, (k) => 1 + Math.sin(k / 500))).toBeLessThan(0.05);
});

test("Robbins-Monro with a gain of 1/n is the running mean", () => {
  const values = [3, 9, -1, 4, 5];
  const tuner = new Tuner({
    start: [70],
    method: "robbins-monro",
    gain: 1,
    stability: 0,
    stepDecay: 1,
  });
  expectClose(drive(tuner, 5, (x, k) => x[0] - values[k]).estimate, [4]);
});

test("Robbins-Monro on a subgradient finds a quantile", () => {
  const random = new Random(2);
  const tuner = new Tuner({ start: [0], method: "robbins-monro", target: 0.9, average: true });
  drive(tuner, 30_000, (x) => Number(random.normal() < x[0]));
  expect(tuner.estimate[0]).toBeCloseTo(1.2816, 1);
});

test("the passive method weighs by its kernel, and finds a root from others' points", () => {
  const once = new Tuner({ start: [0], method: "passive", gain: 1, stability: 0, probe: 2 });
  once.tell(100, 2.5);
  once.tell(4, 1);
  expectClose(once.estimate, [(-4 * 0.75 * (1 - 0.25)) / 2]);

  const random = new Random(3);
  const tuner = new Tuner({ start: [1], method: "passive", lower: 0, upper: 4, target: 8 });
  for (let k = 0; k < 50_000; k++) {
    const x = 4 * random.uniform();
    tuner.tell(x ** 3 + random.normal(), x);
  }
  expect(tuner.estimate[0]).toBeCloseTo(2, 1);
});

test("a random search keeps only what is better, and follows the one-fifth rule", () => {
  const tuner = drive(new Tuner({ start, method: "random-search" }), 1, bowl);
  for (let k = 0; k < 60; k++) {
    const [before, reach] = [[...tuner.iterate], tuner.calibration.gain];
    const point = [...tuner.ask(new Float64Array(3))];
    const better = bowl(point) < bowl(before);
    tuner.tell(bowl(point));
    expectClose(distance(point, before), reach);
    expectClose(tuner.calibration.gain, reach * (better ? 1.5 : 1.5 ** -0.25));
    expect([...tuner.iterate]).toEqual(better ? point : before);
  }
});

test.each([1, 2, 3, 6])("directions in %i dimensions are even over the sphere", (size) => {
  const random = new Random(size);
  const points = Array.from({ length: 20_000 }, () => drawOnSphere(new Float64Array(size), random));
  for (let i = 0; i < size; i++) {
    const moment = (order) => points.reduce((sum, x) => sum + x[i] ** order, 0) / points.length;
    expectClose([1, 2, 4].map(moment), [0, 1 / size, 3 / (size * (size + 2))], 0.012);
  }
});

test.each([
  [3, 4],
  [4, 4],
  [5, 8],
])("Hadamard cycles for %i parameters are orthogonal", (size, cycle) => {
  const tuner = new Tuner({ start: Array(size).fill(0), perturbation: "hadamard" });
  for (let lap = 0; lap < 5; lap++) {
    const rows = [];
    drive(tuner, 2 * cycle, (x, k) => (k % 2 === 0 && rows.push([...x].map(Math.sign)), 0));
    for (let i = 0; i < size; i++) {
      for (let j = 0; j <= i; j++) {
        expect(rows.reduce((sum, row) => sum + row[i] * row[j], 0)).toBe(i === j ? cycle : 0);
      }
    }
  }
});

test("the exact power agrees with the built-in one", () => {
  for (const base of [1, 2, 11.5, 1e9]) {
    for (const exponent of [0, 0.101, 0.5, 0.602, 1]) {
      expectClose(power(base, exponent), base ** exponent, 1e-11, 0);
    }
  }
});

test("40 noisy measurements remove most of the excess cost", () => {
  const excess = Array.from({ length: 100 }, (_, seed) => {
    const random = new Random(1000 + seed);
    const tuner = new Tuner({
      start,
      seed,
      normalise: 4,
      perturbation: "hadamard",
      step: 0.5,
      average: 4,
    });
    return bowl(drive(tuner, 40, (x) => bowl(x) + 0.3 * random.normal()).estimate) / bowl(start);
  }).sort((a, b) => a - b);
  expect(excess[90]).toBeLessThan(0.05);
});

test("a gradient serves Robbins-Monro in several dimensions", () => {
  const random = new Random(4);
  const tuner = new Tuner({ start, method: "robbins-monro", average: true });
  drive(tuner, 5000, (x) => slope(x).map((value) => value + random.normal()));
  expect(distance(tuner.estimate)).toBeLessThan(0.03);
});
