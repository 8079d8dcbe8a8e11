import { expect, test } from "vitest";
import { KalmanBucyFilter, QuadraticForm, Status } from "../../../src/core/index.ts";
import { build, expectClose, eye, plus, rowsOf, times } from "../../support/dense.js";
import { PlainFilter } from "../../support/plain-filter.js";
import { allocatedOnXs } from "../../support/xs.js";

const LAG = { F: [[-1]], Q: [[0.5]], H: [[1]], R: [[0.1]], x0: [0], P0: [[4]] };
const SPRING = {
  F: [
    [0, 1],
    [-2, -0.3],
  ],
  B: [[0], [1]],
  G: [[0], [1]],
  Q: [[0.4]],
  H: [
    [1, 0],
    [1, 1],
  ],
  R: [
    [0.2, 0.1],
    [0.1, 0.5],
  ],
  x0: [1, 0],
  P0: eye(2),
};

test("the errors in a signal's power settle at 0.1029 and 0.1239, 20.4% worse", () => {
  const filter = new KalmanBucyFilter(LAG);
  expect(filter.advance(20, [0])).toBe(Status.Ok);
  const power = new QuadraticForm([[1]]);
  const given = [filter.covariance, filter.stateMean, filter.stateCovariance];
  const [best, plugIn] = [power.meanSquareError(...given), power.plugInMeanSquareError(...given)];
  expect([best.toFixed(4), plugIn.toFixed(4), (plugIn / best).toFixed(3)]).toEqual([
    "0.1029",
    "0.1239",
    "1.204",
  ]);
});

test.each([4, 1e12])("from P0 = %d, the scalar filter follows its closed form", (P0) => {
  const filter = new KalmanBucyFilter({ ...LAG, x0: [3], P0: [[P0]] });
  filter.advance(0.3, [1]);
  const [high, low] = [1, -1].map((sign) => 0.1 * (sign * Math.sqrt(6) - 1));
  const ratio = ((P0 - high) / (P0 - low)) * Math.exp(-2 * Math.sqrt(6) * 0.3);
  expectClose(
    [filter.covariance.data, filter.stateMean, filter.stateCovariance.data],
    [(high - low * ratio) / (1 - ratio), 3 * Math.exp(-0.3), 0.25 + (P0 - 0.25) * Math.exp(-0.6)],
    1e-6,
  );
});

test("it is the limit of the discrete filter, with inputs and a missing channel", () => {
  const h = 2e-4;
  const scaled = (M, factor) =>
    times(
      M,
      build(M[0].length, M[0].length, (i, j) => factor * (i === j)),
    );
  const { F, B, G, Q, H, R } = SPRING;
  const discrete = {
    F: plus(eye(2), F, h),
    B: scaled(B, h),
    G,
    Q: scaled(Q, h),
    H,
    R: scaled(R, 1 / h),
  };
  const [filter, plain] = [new KalmanBucyFilter(SPRING), new PlainFilter(SPRING)];
  for (const y of [
    [0.5, 1],
    [NaN, 2],
    [NaN, NaN],
  ]) {
    expect(filter.advance(0.25, y, [2])).toBe(y.some(Number.isNaN) ? Status.Missing : Status.Ok);
    for (let k = 0; k < 0.25 / h; k++) {
      plain.update(discrete, y);
      plain.predict(discrete, [2]);
    }
    expectClose(
      [filter.state, rowsOf(filter.covariance), filter.stateMean, rowsOf(filter.stateCovariance)],
      [plain.x, plain.P, plain.mean, plain.C],
      1e-3,
    );
  }
});

test("a step that cannot be done is undone, and a singular R is refused", () => {
  const filter = new KalmanBucyFilter({ ...LAG, B: [[1]] });
  for (const step of [
    [-1, [0]],
    [NaN, [0]],
    [1e9, [0]],
    [1, [0, 0]],
    [1, [0], [NaN]],
  ]) {
    expect([filter.advance(...step), ...filter.state, ...filter.covariance.data]).toEqual([
      Status.Undone,
      0,
      4,
    ]);
  }
  expect(() => new KalmanBucyFilter({ ...LAG, R: [[0]] })).toThrow("R is singular");
});

test("it allocates nothing on XS", async () => {
  const setUp = `
    const filter = new core.KalmanBucyFilter(${JSON.stringify(SPRING)});
    const y = new Float64Array(2), u = new Float64Array(1);`;
  const step =
    "y[0] = i % 7 ? Math.sin(i) : NaN; u[0] = i % 31 ? 1 : NaN; filter.advance(0.01, y, u);";
  expect(await allocatedOnXs({ setUp, step, steps: 500 })).toBe(0);
});
