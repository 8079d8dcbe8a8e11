import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { Extrapolator, LdFilter, Matrix, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  asColumn,
  expectClose,
  eye,
  invert,
  plus,
  randomCovariance,
  randomRows,
  rowsOf,
  sandwich,
  times,
  transposed,
} from "../../support/dense.js";
import { fixture, readJson } from "../../support/files.js";
import { PlainFilter } from "../../support/plain-filter.js";
import { covarianceError, covarianceOf, illConditioned, summaryOf, TRACKER } from "./helpers.js";

test("it matches the plain filter on random systems that change at every step", () => {
  const size = fc.integer({ min: 1, max: 4 });
  const count = fc.nat(2);
  const property = fc.property(
    fc.nat(),
    size,
    size,
    size,
    count,
    count,
    (seed, n, m, p, onF, onH) => {
      const random = new Random(seed);
      const small = (rows, columns) =>
        times(randomRows(random, rows, columns), plus(eye(columns), eye(columns), -0.6));
      const noises = (length, rows) =>
        Array.from({ length }, () => ({
          matrix: small(rows, n),
          variance: 0.3,
          offset: randomRows(random, 1, rows)[0],
        }));
      const fixed = { stateNoises: noises(onF, n), measurementNoises: noises(onH, m) };
      const draw = () => ({
        F: small(n, n),
        B: randomRows(random, n, 2),
        G: randomRows(random, n, p),
        Q: randomCovariance(random, p, Math.max(p - 1, 1)),
        H: randomRows(random, m, n),
        R: randomCovariance(random, m, m + 3),
      });
      const start = { x0: randomRows(random, 1, n)[0], P0: randomCovariance(random, n) };
      const filter = new LdFilter({ ...draw(), ...fixed, ...start });
      const plain = new PlainFilter(start);
      for (let step = 0; step < 8; step++) {
        const system = draw();
        for (const [name, rows] of Object.entries(system))
          filter.system[name].data.set(rows.flat());
        const u = [random.normal(), 1];
        const z = system.H.map(() => (random.uniform() < 0.3 ? NaN : random.normal()));
        expect(filter.predict(u)).toBe(Status.Ok);
        expect(filter.update(z)).toBe(z.some(Number.isNaN) ? Status.Missing : Status.Ok);
        plain.predict({ ...system, ...fixed }, u);
        plain.update({ ...system, ...fixed }, z);
        expectClose(summaryOf(filter), [plain.x, plain.P, plain.nll], 1e-8);
      }
    },
  );
  fc.assert(property, { seed: 2, numRuns: 200 });
});

test.each(
  readJson(fixture("reference/ill-conditioned.json")).filter(({ delta }) => delta >= 1e-11),
)("the rounding test holds to 1e-8 at δ = $delta", ({ delta, P }) => {
  const filter = new LdFilter(illConditioned(delta));
  expect(filter.update([0, 0])).toBe(Status.Ok);
  expect(covarianceError(filter, P)).toBeLessThanOrEqual(1e-8);
});

test("a forecast is the closed form, and leaves the filter where it was", () => {
  const filter = new LdFilter(TRACKER);
  const [out, P] = [new Float64Array(2), new Matrix(2, 2)];
  expect(filter.forecast(out, 3, [2], P)).toBe(Status.Ok);
  expectClose(out, [3 + 9, 1 + 6]);
  expectClose(rowsOf(P), [
    [10 + 0.3 + 1, 3 + 0.6],
    [3 + 0.6, 1.6],
  ]);
  expect([[...filter.state], covarianceOf(filter)]).toEqual([[0, 1], eye(2)]);
});

test("the vector extrapolator follows its own recursion", () => {
  const { F, H, Q, R } = TRACKER;
  const extrapolator = new Extrapolator(new LdFilter(TRACKER));
  let [p, M] = [asColumn(TRACKER.x0), TRACKER.P0];
  for (const z of [0.3, 1.1, 2.6, 2.9]) {
    const K = times(F, M, transposed(H), invert(plus(sandwich(H, M), R)).inverse);
    p = plus(times(F, p), times(K, plus([[z]], times(H, p), -1)));
    M = plus(times(plus(F, times(K, H), -1), M, transposed(F)), Q);
    extrapolator.step([z]);
    expectClose([extrapolator.prediction, covarianceOf(extrapolator.filter)], [p, M]);
  }
  const out = new Float64Array(2);
  extrapolator.forecast(out, 3);
  expectClose(out, times(F, F, p));
});

describe("a step that cannot be done is undone", () => {
  test.each([
    ["a NaN input", (filter) => filter.predict([NaN])],
    ["too many inputs", (filter) => filter.predict([1, 2])],
    ["too many measurements", (filter) => filter.update([1, 2])],
    ["a reading too large to square", (filter) => filter.update([1e300])],
    ["a negative Q", (filter) => (filter.system.Q.set(0, 0, -1), filter.predict())],
    ["a negative R", (filter) => (filter.system.R.set(0, 0, -0.5), filter.update([1]))],
    ["an infinite F", (filter) => (filter.system.F.set(0, 1, Infinity), filter.predict())],
    ["a reset to NaN", (filter) => filter.reset([NaN, 0])],
  ])("%s", (_, step) => {
    const filter = new LdFilter(TRACKER);
    expect(step(filter)).toBe(Status.Undone);
    expect(summaryOf(filter)).toEqual([[0, 1], eye(2), 0]);
  });
});

test.each([
  [{ F: [[1, 0]] }, "F must be 1 by 1, but is 1 by 2"],
  [{ H: [[1]] }, "H must be 1 by 2"],
  [
    {
      Q: [
        [1, 0],
        [0.5, 1],
      ],
    },
    "Q must be symmetric",
  ],
  [
    {
      P0: [
        [1, 2],
        [2, 1],
      ],
    },
    "P0 must be positive semi-definite",
  ],
  [{ R: undefined }, "R must be a Matrix or an array of rows"],
  [{ x0: [0] }, "x0 must have 2 entries"],
  [{ gate: 0 }, "gate must be above 0"],
])("the constructor refuses %j", (change, message) => {
  expect(() => new LdFilter({ ...TRACKER, ...change })).toThrow(message);
});
