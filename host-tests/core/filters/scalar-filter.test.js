import { expect, test } from "vitest";
import { ScalarExtrapolator, ScalarFilter, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import { expectClose } from "../../support/dense.js";

test("with a² = 1/2 and q = r, the gains are 2/3, 4/7 and tend to 0.5616", () => {
  const filter = new ScalarFilter({ a: Math.SQRT1_2, q: 3, r: 3, x0: 0, P0: 6 });
  const gains = Array.from({ length: 50 }, () => (filter.predict(), filter.update(1), filter.gain));
  expectClose(gains.slice(0, 2), [2 / 3, 4 / 7]);
  expect(gains[49]).toBeCloseTo(0.5616, 4);
  expectClose(filter.steadyPredictionVariance(), filter.forecastVariance(1));
});

test.each([0.3, 1, 1.2])("the extrapolator follows its own recursion, with a = %f", (a) => {
  const [c, q, r] = [2, 0.05, 4];
  const extrapolator = new ScalarExtrapolator({ a, c, q, r, x0: 1, P0: 2 });
  const random = new Random(3);
  let [p, M] = [1, 2];
  for (let step = 0; step < 300; step++) {
    const y = random.normal();
    const gain = (a * c * M) / (c * c * M + r);
    [p, M] = [a * p + gain * (y - c * p), a * a * M - a * c * gain * M + q];
    extrapolator.step(y);
    expectClose([extrapolator.prediction, extrapolator.variance, extrapolator.gain], [p, M, gain]);
  }
  expectClose(extrapolator.filter.steadyPredictionVariance(), M);
  expectClose(extrapolator.forecast(3), a * a * p);
  expectClose(extrapolator.forecastVariance(3), a ** 4 * M + a * a * q + q);
});

test("a missing reading or a failed step changes nothing", () => {
  const filter = new ScalarFilter({ q: 0, r: 0, x0: 5, P0: 0 });
  expect([filter.update(NaN), filter.update(1), filter.predict(Infinity)]).toEqual([
    Status.Missing,
    Status.Undone,
    Status.Undone,
  ]);
  expect([filter.state, filter.variance]).toEqual([5, 0]);
  expect(() => new ScalarFilter({ q: -1, r: 1, x0: 0, P0: 1 })).toThrow("q must not be negative");
});
