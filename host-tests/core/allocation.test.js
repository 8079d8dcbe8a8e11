import { expect, test } from "vitest";
import { allocatedOnXs } from "../support/xs.js";

test.each([
  ["an array", "[i];"],
  ["a view, on one step only", "if (i === 9999) v.subarray(1);"],
])("the measurement catches %s", async (_, step) => {
  expect(await allocatedOnXs({ setUp: "const v = new Float64Array(2);", step })).toBeGreaterThan(0);
});

test("linear algebra allocates nothing", async () => {
  const setUp = `
    const a = core.Matrix.from([[2, 1], [1, 3]]), out = new core.Matrix(2, 2), wrong = new core.Matrix(1, 2);
    const v = Float64Array.of(1, 2), y = new Float64Array(2);
    const factors = new core.LdFactors(2), copy = new core.LdFactors(2);`;
  const step = `
    core.multiply(out, a, a); core.multiplyTransposed(out, a, a); core.multiply(wrong, a, a);
    core.transpose(out, out); core.add(out, out, a, 2); core.multiplyVector(y, a, v, v);
    core.dot(v, v); core.addScaled(y, y, v, 2);
    core.solveLower(y, a, v); core.solveLowerTransposed(y, a, v);
    core.solveUpper(y, a, v); core.solveUpperTransposed(y, a, v);
    out.fill(0).take(a).place(a).set(0, 0, a.get(1, 1)); core.mwgs(factors, out, v);
    factors.factor(a); factors.expand(out); factors.diagonal(1); factors.solve(y, v); copy.copyFrom(factors);`;
  expect(await allocatedOnXs({ setUp, step })).toBe(0);
});

test("the scalar filter and extrapolator allocate nothing", async () => {
  const setUp = `
    const options = { a: 0.9, q: 1, r: 2, x0: 0, P0: 1 };
    const filter = new core.ScalarFilter(options), ahead = new core.ScalarExtrapolator(options);`;
  const step = `
    const y = i % 7 ? Math.sin(i) : NaN;
    filter.predict(y); filter.update(y); filter.forecast(3); filter.forecastVariance(3);
    filter.steadyPredictionVariance(); filter.state + filter.variance + filter.gain;
    ahead.step(y); ahead.forecast(3); ahead.forecastVariance(3); ahead.prediction + ahead.variance + ahead.gain;`;
  expect(await allocatedOnXs({ setUp, step })).toBe(0);
});

test("the vector filter and extrapolator allocate nothing, on any path", async () => {
  const setUp = `
    const I = [[1, 0], [0, 1]], noises = [{ matrix: I, variance: 0.01 }];
    const filter = new core.LdFilter({
      F: [[0.9, 0.1], [0, 0.9]], B: [[0], [1]], Q: [[1, 1], [1, 1]], H: I, R: [[1, 0.5], [0.5, 1]],
      x0: [0, 0], P0: I, stateNoises: noises, measurementNoises: noises, gate: 3, period: [Infinity, 360],
    });
    const ahead = new core.Extrapolator(filter);
    const u = new Float64Array(1), z = new Float64Array(2), out = new Float64Array(2), P = new core.Matrix(2, 2);
    let seen = 0;`;
  const step = `
    u[0] = i % 31 ? 0.1 : NaN; z[0] = i % 200 < 100 ? 0 : 500; z[1] = i % 5 ? Math.sin(i) : NaN;
    seen |= filter.predict(u) | filter.update(z) | ahead.step(z, u);
    filter.forecast(out, 2, u, P); ahead.forecast(out, 2); filter.getCovariance(P); filter.getDeviations(out);
    filter.negativeLogLikelihood + filter.innovations.normalisedSquare(0) + ahead.prediction[0];
    if (i % 1000 === 0) filter.reset();
    if (i === 9999 && seen !== 15) throw new Error("some status never came up");`;
  expect(await allocatedOnXs({ setUp, step })).toBe(0);
});

test.each([2, 5])("quadrature over %i states allocates nothing", async (n) => {
  const setUp = `
    const quadrature = new core.Quadrature({ stateCount: ${n}, value: (x) => Math.sqrt(x[0] + x[1]) });
    const x = new Float64Array(${n}).fill(1), P = core.Matrix.identity(${n});`;
  expect(await allocatedOnXs({ setUp, step: "quadrature.evaluate(x, P);" })).toBe(0);
});
