import { expect, test } from "vitest";
import { StepClock } from "../../firmware/step-clock.ts";
import { Random } from "../../src/core/random.ts";

const steps = (clock, times) => times.map((now) => clock.step(now));

test.each([2 ** 31, 2 ** 32])("steps are right across the wrap at %d", (wrap) => {
  const times = [-15_000, -5000, 8000, 18_000].map((offset) => (wrap + offset) | 0);
  expect(steps(new StepClock(0.01), times)).toEqual([0.01, 0.01, 0.013, 0.01]);
});

test("a stall is one long step and one overrun, and the timer's replay is ignored", () => {
  const clock = new StepClock(0.01);
  expect(steps(clock, [0, 10_000, 52_000, 52_900, 53_800, 54_700, 60_000])).toEqual([
    0.01, 0.01, 0.042, 0, 0, 0, 0.008,
  ]);
  expect(clock.overruns).toBe(1);
});

test("small jitter keeps the nominal step, yet no time is lost", () => {
  const random = new Random(1);
  const times = Array.from({ length: 5000 }, (_, i) =>
    Math.round(i * 10_003 + 30 * random.normal()),
  );
  const all = steps(new StepClock(0.01), times).slice(1);
  expect(all.filter((dt) => dt === 0.01).length).toBeGreaterThan(4800);
  expect(Math.abs(all.reduce((a, b) => a + b) - (times.at(-1) - times[0]) / 1e6)).toBeLessThan(
    0.000201,
  );
});
