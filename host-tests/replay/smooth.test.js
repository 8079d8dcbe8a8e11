import { expect, test } from "vitest";
import { Random } from "../../src/core/random.ts";
import {
  asColumn,
  build,
  expectClose,
  eye,
  invert,
  plus,
  sandwich,
  times,
  transposed,
} from "../support/dense.js";
import { expectSameRows, modelOf, replayLog } from "../support/replay.js";

/** Conditions on all the readings at once. Each state is linear in the start and the noises so far. */
function batchEstimates({ F, G, deviations }, steps, readings) {
  const count = 2 + steps.at(-1);
  const maps = [build(2, count, (i, j) => (i === j ? deviations[i] : 0))];
  for (let k = 2; k < count; k++) {
    maps.push(
      plus(
        times(F, maps.at(-1)),
        build(2, count, (i, j) => (j === k ? G[i] : 0)),
      ),
    );
  }
  const seen = steps.filter((_, row) => readings[row] !== "");
  const H = seen.map((step) => maps[step][0]);
  const P = invert(plus(eye(count), times(transposed(H), H), 4)).inverse;
  const mean = times(
    P,
    transposed(H),
    asColumn(readings.filter((z) => z !== "").map((z) => 4 * z)),
  );
  return steps.map((t) => {
    const [[a], [b]] = times(maps[t], mean);
    const C = sandwich(maps[t], P);
    return [
      t,
      a,
      Math.sqrt(C[0][0]),
      b,
      Math.sqrt(C[1][1]),
      a - b,
      Math.sqrt(Math.abs(C[0][0] + C[1][1] - 2 * C[0][1])),
    ];
  });
}

const TRACKER = {
  F: [
    [1, 1],
    [0, 0.9],
  ],
  G: [0.1, 0.2],
  deviations: [2, 1],
};

test.each([
  ["a tracker", "ld-cf-tm", TRACKER],
  ["a tracker", "joseph", TRACKER],
  ["a tracker", "eud-if-tm", TRACKER],
  [
    "a state that is known",
    "svd",
    {
      F: [
        [1, 1],
        [0, 1],
      ],
      G: [0.3, 0],
      deviations: [2, 0],
    },
  ],
  [
    "a singular F",
    "ld-cf-tm",
    {
      F: [
        [0.3, 0.1],
        [0.9, 0.3],
      ],
      G: [0.1, 0.3],
      deviations: [2, 1],
    },
  ],
  [
    "a difference that dies away",
    "ld-cf-tm",
    {
      F: [
        [0.7, 0.3],
        [0.3, 0.7],
      ],
      G: [0.3, 0.3],
      deviations: [2, 1],
    },
  ],
])("%s, smoothed with %s over gaps and repeats, is the batch estimate", async (_, form, system) => {
  const { F, G, deviations } = system;
  const next = (i) => `${F[i][0]} * a + ${F[i][1]} * b + ${G[i]} * w`;
  const model = modelOf({
    dt: 1,
    time: "t",
    states: { a: { initial: 0, sd: deviations[0] }, b: { initial: 0, sd: deviations[1] } },
    noises: { w: { sd: 1 } },
    next: { a: next(0), b: next(1) },
    measurements: { z: { expect: "a", sd: 0.5 } },
    outputs: { gap: "a - b" },
  });
  const random = new Random(3);
  const steps = [0];
  while (steps.length < 50) steps.push(steps.at(-1) + [1, 1, 3, 0, 1][steps.length % 5]);
  const readings = steps.map((_, row) => (row % 7 === 3 ? "" : random.normal()));
  const log = ["t,z", ...steps.map((t, row) => `${t},${readings[row]}`)];
  const { rows } = await replayLog(model, log, { form, smoothed: true });
  expectSameRows(rows, batchEstimates(system, steps, readings), 1e-6);
});

const LEVEL = {
  dt: 1,
  states: { level: { initial: "z", sd: 1000 } },
  next: { level: "level" },
  measurements: { z: { expect: "level", sd: 1, gate: 4, patience: 2 } },
};

test("a constant is the mean of a log of several batches, and rows before the start stay empty", async () => {
  const readings = Array.from({ length: 600 }, (_, k) => `0,${k % 2}`);
  const { rows } = await replayLog(modelOf(LEVEL), ["other,z", "0,", ...readings], {
    smoothed: true,
  });
  expect(rows[0].level).toBeNull();
  for (const { level, level_sd } of rows.slice(1))
    expectClose([level, level_sd], [0.5, 600 ** -0.5], 1e-8);
});

test("a jump that the filter recovered from is not smeared over the rows before it", async () => {
  const log = ["z", ...Array(20).fill(0), ...Array(20).fill(100)];
  const { rows, summary } = await replayLog(modelOf(LEVEL), log, { smoothed: true });
  expect(summary.recovered).toBe(1);
  expectClose([rows[10].level, rows[10].level_sd, rows[30].level], [0, 20 ** -0.5, 100], 1e-3);
});
