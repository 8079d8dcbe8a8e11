// Faults that users of other filters report, and the right behaviour for each.
import { describe, expect, test } from "vitest";
import { Random } from "../../../src/core/random.ts";
import { expectClose } from "../../support/dense.js";
import { replayText, WAYS } from "../../support/replay.js";

const level = (sensor = {}, rest = {}) => ({
  dt: 1,
  states: { x: { initial: 0, sd: 1 } },
  noises: { w: { sd: 0.1 } },
  rates: { x: "w" },
  measurements: { z: { expect: "x", sd: 1, ...sensor } },
  ...rest,
});
const repeat = (count, line) =>
  Array.from({ length: count }, (_, i) => (typeof line === "function" ? line(i) : line));

describe.each(WAYS)("with %s", (_, form) => {
  const run = (model, log) => replayText(model, log, { form });

  test("a NaN reading is missing, is counted, and poisons nothing", async () => {
    const [faulty, empty] = await Promise.all([
      run(level(), ["z", "1", "nan", "-inf", "1e999", "2"]),
      run(level(), ["z", "1", "", "", "", "2"]),
    ]);
    expect(faulty.rows).toEqual(empty.rows);
    expect(faulty.rows[3].x).toBe(0.5);
    expect(faulty.summary.missing).toBe(3);
  });

  test.each([
    [
      "the root of a negative in the dynamics",
      { rates: undefined, next: { x: "sqrt(x - 1) + w" } },
      1,
    ],
    ["a zero divisor in a measurement", { measurements: { z: { expect: "1 / x", sd: 1 } } }, 2],
  ])("%s is undone and flagged", async (_, change, undone) => {
    const { rows, summary, warnings } = await run(level({}, change), ["z", "0", "0"]);
    expect(rows.map(({ x }) => x)).toEqual([0, 0]);
    expect(rows.flatMap(Object.values).every(Number.isFinite)).toBe(true);
    expect(summary.undone).toBe(undone);
    expect(warnings.join()).toContain("undone");
  });

  test("a collapsed variance shows in the innovation statistics", async () => {
    const random = new Random(1);
    const log = ["z", ...repeat(3000, (i) => Math.max(0, i - 2700) / 30 + random.normal())];
    const [deaf, healthy] = await Promise.all([
      run(level({}, { noises: { w: { sd: 0 } } }), log),
      run(level(), log),
    ]);
    expect(deaf.summary.measurements.z.worstNis).toBeGreaterThan(20);
    expect(deaf.warnings.join()).toContain("trusts itself too much");
    expect(healthy.summary.measurements.z.nis).toBeCloseTo(1, 0);
    expect(healthy.warnings).toEqual([]);
  });

  test("one missing or failing channel does not discard the others", async () => {
    const measurements = {
      a: { expect: "x", sd: 1 },
      b: { expect: "log(x)", sd: 1 },
      z: { expect: "x", sd: 1 },
    };
    const { rows } = await run(level({}, { measurements }), ["a,b,z", ",1,4"]);
    expectClose([rows[0].x, rows[0].x_sd], [2, Math.SQRT1_2]);
  });

  test("the gate rejects an outlier, which adds nothing to the likelihood", async () => {
    const [spiked, empty] = await Promise.all(
      ["90", ""].map((cell) => run(level({ gate: 3 }), ["z", "1", cell, "0"])),
    );
    expect([spiked.rows, spiked.summary.nll]).toEqual([empty.rows, empty.summary.nll]);
    expect(spiked.summary.rejected).toBe(1);
  });

  test("after a real jump the filter rejects five readings, recovers, and says so", async () => {
    const { rows, summary, warnings } = await run(level({ gate: 3 }), [
      "z",
      ...repeat(20, "0"),
      ...repeat(20, "100"),
    ]);
    expect(rows[24].x).toBe(0);
    expect(rows[25].x).toBeCloseTo(100, 1);
    expect([summary.rejected, summary.recovered]).toEqual([5, 1]);
    expect(warnings.join()).toContain("recovered from a run of rejections: 1 (line 27)");
  });

  test("each step uses its real length", async () => {
    const { rows } = await run(level({}, { time: "t" }), ["t,z", "0,", "0.25,", "300,"]);
    expectClose(
      rows.map(({ x_sd }) => x_sd ** 2),
      [1, 1.0025, 4],
    );
  });

  test.each([
    ["a 32-bit counter wraps", { scale: 0.001, wrap: 2 ** 32 }, ["4294967290", "4294967295", "4"]],
    [
      "nanoseconds pass a double's digits",
      { scale: 1e-9 },
      ["1700000000000000001", "1700000000005000001", "1700000000010000001"],
    ],
    ["seconds have run for decades", {}, ["1700000000.001", "1700000000.006", "1700000000.011"]],
  ])("steps stay exact when %s", async (_, clock, stamps) => {
    const model = level(
      {},
      { dt: 0.005, time: { column: "t", ...clock }, rates: { x: "1000 + w" } },
    );
    const { rows } = await run(model, ["t,z", ...stamps.map((stamp) => `${stamp},`)]);
    expectClose(
      rows.map(({ x }) => x),
      [0, 5, 10],
      1e-12,
    );
  });

  test("359° and 1° average to 0°, not 180°", async () => {
    const model = level({ period: 360 }, { states: { x: { initial: 359, sd: 1 } } });
    expectClose((await run(model, ["z", "1"])).rows[0].x, 360);
  });

  test("an estimate that starts from a measurement does not crawl up from 0", async () => {
    const { rows } = await run(level({}, { states: { x: { initial: "z", sd: 1 } } }), [
      "z",
      "nan",
      "500",
    ]);
    expect(rows[0].x).toBeNull();
    expectClose([rows[1].x, rows[1].x_sd], [500, Math.SQRT1_2]);
  });

  test("a noise's sd is the process's and a measurement's sd is the sensor's", async () => {
    const { rows } = await run(level({ sd: 2 }, { noises: { w: { sd: 3 } } }), [
      "z",
      ...repeat(60, "0"),
    ]);
    const predicted = (9 + Math.sqrt(81 + 4 * 9 * 4)) / 2;
    expectClose(rows[59].x_sd ** 2, predicted - 9);
  });
});
