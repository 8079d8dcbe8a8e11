import { expect, test } from "vitest";
import { ConstantGainFilter, LdFilter, solveRiccati, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  build,
  expectClose,
  eye,
  randomCovariance,
  randomRows,
  rowsOf,
  times,
} from "../../support/dense.js";
import { PlainFilter } from "../../support/plain-filter.js";
import { allocatedOnXs } from "../../support/xs.js";

const scalar = (a, q, r, c = 1) => solveRiccati({ F: [[a]], Q: [[q]], H: [[c]], R: [[r]] });
const TRACKER = {
  F: build(2, 2, (i, j) => Number(i <= j)),
  B: [[0.5], [1]],
  G: [[0.5], [1]],
  Q: [[0.04]],
  H: [[1, 0]],
  R: [[4]],
  x0: [0, 1],
};

test("the scalar gain tends to 0.5616", () => {
  expect(scalar(Math.SQRT1_2, 3, 3).gain.data[0]).toBeCloseTo(0.5616, 4);
});

test.each([
  ["a slow random walk", 1, 1e-14, 1],
  ["a large unit", 0.9, 1e20, 1e22],
  ["an unstable state with no noise", 2, 0, 1],
  ["the same in a small unit", 2, 0, 1e-8],
  ["a sensor with no noise", 0.9, 1, 0],
  ["a constant", 1, 0, 1],
  ["no memory", 0, 2, 1],
])("%s has the closed-form limit", (_, a, q, r) => {
  const t = q + (a * a - 1) * r;
  const M = (t + Math.sqrt(t * t + 4 * q * r)) / 2;
  expectClose(scalar(a, q, r).predictionCovariance.data, [M], 1e-8, 0);
});

test("a tracker gets Kalata's alpha and beta", () => {
  const index = 0.2 / 2;
  const root = (4 + index - Math.sqrt(8 * index + index ** 2)) / 4;
  expectClose(solveRiccati(TRACKER).gain.data, [1 - root ** 2, 2 * (1 - root) ** 2]);
});

test("random systems settle where the plain filter does", () => {
  for (let seed = 0; seed < 12; seed++) {
    const random = new Random(seed);
    const [n, m] = [1 + (seed % 4), 1 + (seed % 3)];
    const system = {
      F: build(n, n, () => 0.6 * random.normal()),
      B: build(n, 1, () => 0),
      G: randomRows(random, n, 2),
      Q: randomCovariance(random, 2),
      H: randomRows(random, m, n),
      R: randomCovariance(random, m),
    };
    const plain = new PlainFilter({ x0: Array(n).fill(0), P0: eye(n) });
    for (let step = 0; step < 300; step++) {
      plain.predict(system, [0]);
      plain.update(system, Array(m).fill(0));
    }
    const steady = solveRiccati(system);
    expectClose(rowsOf(steady.covariance), plain.P, 1e-8);
    plain.predict(system, [0]);
    expectClose(rowsOf(steady.predictionCovariance), plain.P, 1e-8);
    expectClose(rowsOf(steady.predictionGain), times(system.F, rowsOf(steady.gain)));
  }
});

test.each([1, 1.5])("a state with a = %d that nothing sees is refused", (a) => {
  expect(() => scalar(a, 1, 1, 0)).toThrow("no steady gain");
});

test("the constant-gain filter is the full one, started at its limit", () => {
  const constant = new ConstantGainFilter(TRACKER);
  const full = new LdFilter({ ...TRACKER, P0: solveRiccati(TRACKER).covariance });
  const ahead = [new Float64Array(2), new Float64Array(2)];
  for (let k = 0; k < 20; k++) {
    [constant, full].forEach((filter, i) => {
      expect(filter.predict([0.1]) | filter.update([Math.sin(k)])).toBe(Status.Ok);
      filter.forecast(ahead[i], 3, [1]);
    });
    expectClose([constant.state, ahead[0]], [full.state, ahead[1]]);
  }
});

test("a given gain is used as it is, and bad readings change nothing", () => {
  const { F, H, x0 } = TRACKER;
  const filter = new ConstantGainFilter({ F, H, x0, gain: [[0.5], [4]] });
  expect([[2], [NaN], [1e308], [1, 2]].map((z) => filter.update(z))).toEqual([0, 1, 8, 8]);
  expect([filter.predict([1]), ...filter.state]).toEqual([Status.Undone, 1, 9]);
  expect(() => new ConstantGainFilter({ F, H, x0, gain: [[1]] })).toThrow("gain must be 2 by 1");
});

test("the constant-gain filter allocates nothing on XS", async () => {
  const setUp = `
    const filter = new core.ConstantGainFilter(${JSON.stringify(TRACKER)});
    const z = new Float64Array(1), out = new Float64Array(2);`;
  const step = `
    z[0] = i % 7 ? Math.sin(i) : NaN;
    filter.predict(z); filter.update(z); filter.forecast(out, 2); if (i % 99 === 0) filter.reset();`;
  expect(await allocatedOnXs({ setUp, step })).toBe(0);
});
