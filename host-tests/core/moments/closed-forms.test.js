import { describe, expect, test } from "vitest";
import * as core from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  asColumn,
  build,
  expectClose,
  eye,
  plus,
  randomCovariance,
  randomRows,
  sandwich,
  times,
  transposed,
} from "../../support/dense.js";
import { allocatedOnXs } from "../../support/xs.js";

const { Matrix, Moments, Norm, QuadraticForm, Quadrature } = core;
const out = new Moments();
const all = ({ mean, variance, plugIn }) => [mean, variance, plugIn];
const square = (A, x) => times([x], A, asColumn(x))[0][0];

/** Simpson's rule for the mean of f over a standard normal variable, in two halves that meet at `kink`. */
function integrate(f, kink = 0, count = 600) {
  const middle = Math.min(Math.max(kink, -9), 9);
  let sum = 0;
  for (const end of [-9, 9]) {
    const step = (end - middle) / count;
    for (let k = 0; k <= count; k++) {
      const d = middle + k * step;
      const weight = k === 0 || k === count ? 1 : 2 + 2 * (k % 2);
      sum += (weight * Math.abs(step) * f(d) * Math.exp((-d * d) / 2)) / 3;
    }
  }
  return sum / Math.sqrt(2 * Math.PI);
}

/** The moments of f, given a way to take a mean. */
function momentsOf(f, average, centre) {
  const mean = average(f);
  return [mean, average((...x) => (f(...x) - mean) ** 2), f(...centre)];
}

describe.each([
  [0.3, 0.5],
  [-2, 2],
  [1.2, 0.3],
  [5, 1],
  [Math.PI / 2, 0.01],
])("with mean %d and deviation %d", (mean, sd) => {
  const average = (f) => integrate((d) => f(mean + sd * d), (0.1 - mean) / sd);
  test.each([
    ["sin", Math.sin, core.sineMoments],
    ["cos", Math.cos, core.cosineMoments],
    ["abs", (x) => Math.abs(x - 0.1), (...given) => core.absoluteMoments(...given, 0.1)],
  ])("%s matches the integral", (_, f, closed) => {
    expectClose(all(closed(out, mean, sd * sd)), momentsOf(f, average, [mean]), 1e-7, 1e-9);
  });
});

describe.each([
  [0.5, 1],
  [3, -1],
  [0, 0],
  [40, 38],
])("at (%d, %d)", (a, b) => {
  // The covariance of (a + d, b + d/2 + 1.5 e).
  const P = Matrix.from([
    [1, 0.5],
    [0.5, 2.5],
  ]);
  const average = (kink) => (f) =>
    integrate((d) => integrate((e) => f(a + d, b + d / 2 + 1.5 * e), kink(d), 300), -a, 300);

  test("max matches the integral", () => {
    const wanted = momentsOf(
      Math.max,
      average((d) => (a - b + d / 2) / 1.5),
      [a, b],
    );
    expectClose(all(core.maximumMoments(out, [a, b], P)), wanted, 1e-6);
  });

  test("the norm matches the integral", () => {
    const wanted = momentsOf(
      Math.hypot,
      average((d) => -(b + d / 2) / 1.5),
      [a, b],
    );
    expectClose(all(new Norm(2).moments(out, [a, b], P)), wanted, 1e-5);
  });
});

test("the error's mean norm is 1.524, against a root mean square of 1.732", () => {
  const P = Matrix.from([
    [1.5, -0.5],
    [-0.5, 1.5],
  ]);
  expect(core.meanErrorNorm(P)).toBeCloseTo(1.524, 3);
  const { mean, variance } = new Norm(2).moments(out, [0, 0], P);
  expect(Math.sqrt(mean * mean + variance)).toBeCloseTo(1.732, 3);
});

test.each([1, 0.5, 1e-2, 1e-6, 1e-12, 0])(
  "the two ways to a norm agree for variances 4 and 4 × %d",
  (ratio) => {
    const P = Matrix.diagonal([4, 4 * ratio]);
    expectClose(new Norm(2).moments(out, [0, 0], P).mean, core.meanErrorNorm(P), 1e-8);
  },
);

test("the norm has Maxwell's mean, is abs in one dimension, and keeps a small variance", () => {
  expectClose(
    new Norm(3).moments(out, [0, 0, 0], Matrix.identity(3)).mean,
    Math.sqrt(8 / Math.PI),
    1e-8,
  );
  for (const mean of [0, 0.5, 2, 6, 1e3, 1e9]) {
    const wanted = all(core.absoluteMoments(out, mean, 1));
    expectClose(all(new Norm(1).moments(out, [mean], Matrix.identity(1))), wanted, 1e-7);
  }
  expectClose(new Norm(2).moments(out, [3e8, 4e8], Matrix.diagonal([1, 4])).variance, 2.92, 1e-7);
});

test("with no doubt, each is the plain function", () => {
  const P = new Matrix(2, 2);
  expect(all(core.absoluteMoments(out, 0, 0))).toEqual([0, 0, 0]);
  expect(all(core.maximumMoments(out, [2, 2], P))).toEqual([2, 0, 2]);
  expect(all(new Norm(2).moments(out, [3, 4], P))).toEqual([5, 0, 5]);
  expect([new Norm(2).moments(out, [0, 0], P).mean, core.meanErrorNorm(P)]).toEqual([0, 0]);
});

test.each([1, 2, 3, 4])(
  "polynomials in %i states match quadrature, which is exact for them",
  (n) => {
    const random = new Random(n);
    const [A, B] = [randomRows(random, n, n), randomRows(random, n, n)];
    const [x, P] = [randomRows(random, 1, n)[0], Matrix.from(randomCovariance(random, n))];
    const exact = (f) => {
      const quadrature = new Quadrature({ stateCount: n, value: (point) => f([...point]) });
      quadrature.evaluate(x, P);
      return quadrature;
    };
    const [a, b] = [new QuadraticForm(A), new QuadraticForm(B)];
    const linear = (y, i) => times(A, asColumn(y))[i][0];
    expectClose(all(core.linearMoments(out, A[0], x, P)), all(exact((y) => linear(y, 0))));
    expectClose(all(a.moments(out, x, P)), all(exact((y) => square(A, y))));
    expectClose(a.quarticMean(b, x, P), exact((y) => square(A, y) * square(B, y)).mean);
    const cubics = x.map((_, i) => exact((y) => linear(y, i) * square(B, y)));
    const vector = new Float64Array(n);
    expectClose(
      b.cubicMean(vector, Matrix.from(A), x, P),
      cubics.map(({ mean }) => mean),
    );
    expectClose(
      b.cubicMean(vector, Matrix.from(A), x),
      cubics.map(({ plugIn }) => plugIn),
    );
  },
);

test("the exact errors of the two quadratic estimates match Monte Carlo", () => {
  const random = new Random(5);
  const A = [
    [2, 0.5],
    [0.5, 1],
  ];
  const [known, unknown] = [
    build(2, 2, (i, j) => 0.6 * (i >= j)),
    transposed([
      [1, 0.3],
      [0, 0.8],
    ]),
  ];
  const P = sandwich(unknown, eye(2));
  const given = [Matrix.from(P), [0.3, -0.5], Matrix.from(plus(P, sandwich(known, eye(2))))];
  const form = new QuadraticForm(A);
  const draw = (centre, root) => {
    const [d, e] = [random.normal(), random.normal()];
    return centre.map((value, i) => value + root[i][0] * d + root[i][1] * e);
  };
  const errors = [0, 0];
  for (let run = 0; run < 200_000; run++) {
    const estimate = draw(given[1], known);
    const truth = form.value(draw(estimate, unknown));
    errors[0] += (truth - form.mean(estimate, given[0])) ** 2 / 200_000;
    errors[1] += (truth - form.value(estimate)) ** 2 / 200_000;
  }
  expectClose([form.meanSquareError(...given), form.plugInMeanSquareError(...given)], errors, 0.02);
});

test("no closed form allocates on XS", async () => {
  const setUp = `
    const P = core.Matrix.from([[2, 1], [1, 3]]), x = new Float64Array(2), y = new Float64Array(2);
    const out = new core.Moments(), form = new core.QuadraticForm(P), norm = new core.Norm(2);`;
  const step = `
    x[0] = i % 50 ? i / 20 : NaN;
    core.linearMoments(out, x, x, P); core.sineMoments(out, x[0], 1); core.cosineMoments(out, x[0], 1);
    core.absoluteMoments(out, x[0], 1, 2); core.maximumMoments(out, x, P); core.meanErrorNorm(P);
    norm.moments(out, x, P); form.moments(out, x, P); form.quarticMean(form, x, P);
    form.cubicMean(y, P, x, P); form.plugInMeanSquareError(P, x, P);`;
  expect(await allocatedOnXs({ setUp, step, steps: 1000 })).toBe(0);
});
