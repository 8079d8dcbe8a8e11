import { expect, test } from "vitest";
import { Likelihood } from "../../src/identify/filter/likelihood.ts";
import { StoredLog } from "../../src/identify/stored-log.ts";
import { Trajectory } from "../../src/identify/trajectory/trajectory.ts";
import { Unknowns } from "../../src/identify/unknowns.ts";
import { expectExactGradient, logFile, randomProblem } from "../support/fit.js";
import { modelOf, WAYS } from "../support/replay.js";

const SEEDS = Array.from({ length: Number(process.env.FIT_SEEDS ?? 12) }, (_, i) => i + 1);

test.each(SEEDS)("the likelihood of random model %i has an exact gradient", async (seed) => {
  const { unknowns, logs } = await randomProblem(seed);
  for (const [, form] of WAYS) {
    const likelihood = new Likelihood(unknowns, logs, form);
    await likelihood.revise();
    await expectExactGradient(likelihood, unknowns.start);
    const { nll, residuals } = await likelihood.assess(unknowns.start, 0);
    if (residuals.some(({ rejected }) => rejected.length > 0)) continue;
    expect(await likelihood.value(unknowns.start), "as run gives it").toBeCloseTo(nll, 7);
  }
});

test.each(SEEDS)("the trajectory of random model %i has an exact gradient", async (seed) => {
  const { unknowns, logs } = await randomProblem(seed);
  const errors = ["normal", "laplace", "student"][seed % 3];
  const trajectory = await Trajectory.create(unknowns, logs, { errors });
  await trajectory.revise(unknowns.start, 3);
  await expectExactGradient(trajectory, unknowns.start);
});

test("a root or a power of an input that rests at 0 leaves the gradient finite", async () => {
  const free = { value: 0.7, fit: true };
  const unknowns = new Unknowns(
    modelOf({
      dt: 1,
      parameters: { k: free, power: free },
      states: { x: { initial: 0, sd: 1 } },
      inputs: { u: {} },
      rates: { x: "k * sqrt(u) + u^power - x" },
      measurements: { y: { expect: "x", sd: 1 } },
    }),
  );
  const logs = [
    await new StoredLog(logFile(["u,y", "0,0", "2,1", "0,2", "3,1", "1,3"]), unknowns.model).load(),
  ];
  await expectExactGradient(new Likelihood(unknowns, logs), unknowns.start);
  await expectExactGradient(await Trajectory.create(unknowns, logs), unknowns.start);
});
