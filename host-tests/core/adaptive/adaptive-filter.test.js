import { expect, test } from "vitest";
import { AdaptiveFilter, LdFilter, Matrix, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { allocatedOnXs } from "../../support/xs.js";

/** `a + factor b`, for options of any shape. */
function combine(a, b, factor) {
  if (typeof a === "number") return a + factor * b;
  if (Array.isArray(a)) return a.map((entry, i) => combine(entry, b[i], factor));
  return Object.fromEntries(Object.keys(a).map((key) => [key, combine(a[key], b[key], factor)]));
}

function randomOptions(random, n, m) {
  const vector = (length) => Array.from({ length }, () => 0.4 * random.normal());
  const matrix = (rows, columns) => Array.from({ length: rows }, () => vector(columns));
  const covariance = (size) => {
    const root = matrix(size, size + 2);
    return root.map((a) => root.map((b) => a.reduce((sum, entry, k) => sum + entry * b[k], 0)));
  };
  const noises = (rows) => [
    { matrix: matrix(rows, n), variance: 0.1 * random.uniform(), offset: vector(rows) },
  ];
  return {
    ...{ F: matrix(n, n), B: matrix(n, 1), G: matrix(n, 2), H: matrix(m, n), x0: vector(n) },
    ...{ Q: covariance(2), R: covariance(m), P0: covariance(n) },
    ...{ stateNoises: noises(n), measurementNoises: noises(m) },
  };
}

test.each([1, 2, 3, 4, 5, 6, 7, 8])(
  "matches LdFilter and its differences, on system %i",
  (seed) => {
    const random = new Random(seed);
    const [options, ...derivatives] = [0, 1, 2].map(() =>
      randomOptions(random, 1 + (seed % 4), 1 + (seed % 3)),
    );
    const reading = () => (random.uniform() < 0.2 ? NaN : 2 * random.normal());
    const rows = Array.from({ length: 40 }, () => [[random.normal()], options.H.map(reading)]);
    const screening = { gate: 2.5, patience: 1 };
    let seen = 0;
    const run = (filter) => {
      for (const [u, z] of rows) seen |= filter.predict(u) | filter.update(z);
      return [filter.negativeLogLikelihood, ...filter.state];
    };
    const adaptive = new AdaptiveFilter({ ...options, ...screening, derivatives });
    const plain = (system) => run(new LdFilter({ ...system, ...screening }));
    const expected = plain(options);
    run(adaptive).forEach((value, i) => expect(value).toBeCloseTo(expected[i], 9));
    expect(seen).toBe(Status.Missing | Status.Rejected | Status.Recovered);
    derivatives.forEach((derivative, k) => {
      const [up, down] = [1e-6, -1e-6].map((step) => plain(combine(options, derivative, step)));
      [adaptive.gradient[k], ...adaptive.sensitivities[k]].forEach((slope, i) => {
        expect(Math.abs(slope - (up[i] - down[i]) / 2e-6)).toBeLessThan(
          1e-6 * (1 + Math.abs(slope)),
        );
      });
    });
  },
);

const KNOWN_LEVEL = { F: [[1]], Q: [[0]], H: [[1]], R: [[4]], x0: [0], P0: [[0]] };

test("the information about a mean and a variance is n / r and n / 2r²", () => {
  const filter = new AdaptiveFilter({ ...KNOWN_LEVEL, derivatives: [{ x0: [1] }, { R: [[1]] }] });
  for (let i = 0; i < 8; i++) filter.update([i]);
  expect([...filter.information.data]).toEqual([8 / 4, 0, 0, 8 / 32]);
});

test("a step or a reset that fails changes nothing", () => {
  const filter = new AdaptiveFilter({
    ...KNOWN_LEVEL,
    B: [[1]],
    P0: [[1]],
    derivatives: [{ R: [[1]] }],
  });
  filter.update([1]);
  const picture = () => [...filter.state, ...filter.sensitivities[0], ...filter.gradient];
  const before = picture();
  expect(filter.predict([NaN])).toBe(Status.Undone);
  expect(filter.update([1, 2])).toBe(Status.Undone);
  expect(filter.reset([5], Matrix.from([[-1]]))).toBe(Status.Undone);
  expect(picture()).toEqual(before);
});

test("names a bad argument", () => {
  const create = (derivatives) => () => new AdaptiveFilter({ ...KNOWN_LEVEL, derivatives });
  expect(create([])).toThrow(/derivatives must/);
  expect(create([{}, { F: [[1, 2]] }])).toThrow("derivatives[1].F must be 1 by 1");
});

test("allocates nothing on XS, on any path", async () => {
  const setUp = `
    const I = [[1, 0], [0, 1]], noises = [{ matrix: I, variance: 0.01 }];
    const filter = new core.AdaptiveFilter({
      F: [[0.9, 0.1], [0, 0.9]], B: [[0], [1]], Q: [[1, 1], [1, 1]], H: I, R: [[1, 0.5], [0.5, 1]],
      x0: [0, 0], P0: I, stateNoises: noises, measurementNoises: noises, gate: 3,
      derivatives: [{ F: I }, { R: I, stateNoises: [{ variance: 1 }] }],
    });
    const u = new Float64Array(1), z = new Float64Array(2), out = new Float64Array(2), P = new core.Matrix(2, 2);
    let seen = 0;`;
  const step = `
    u[0] = i % 31 ? 0.1 : NaN; z[0] = i % 40 < 20 ? 0 : 500; z[1] = i % 5 ? Math.sin(i) : NaN;
    seen |= filter.predict(u) | filter.update(z);
    filter.getCovariance(P); filter.getDeviations(out); filter.negativeLogLikelihood + filter.gradient[1];
    if (i % 100 === 0) filter.reset();
    if (i === 299 && !(seen === 15 && filter.gradient[0] * 0 === 0)) throw new Error("some status never came up");`;
  expect(await allocatedOnXs({ setUp, step, steps: 300 })).toBe(0);
});
