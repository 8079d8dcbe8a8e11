// What one row of a log means. Expected values are worked by hand.
import { describe, expect, test } from "vitest";
import { expectClose } from "../../support/dense.js";
import { replayText, WAYS } from "../../support/replay.js";

const COUNTER = {
  dt: 1,
  states: { x: { sd: 0 } },
  inputs: { u: {} },
  next: { x: "x + u" },
  measurements: { z: { expect: "x", sd: 1 } },
};
const WALK = {
  dt: 1,
  time: "t",
  states: { x: { sd: 1 } },
  noises: { w: { sd: 2 } },
  next: { x: "x + w" },
  measurements: { z: { expect: "x", sd: 1 } },
};

describe.each(WAYS)("with %s", (_, form) => {
  const column = async (name, model, log) =>
    (await replayText(model, log, { form })).rows.map((row) => row[name]);

  test("a step holds the previous row's input, and a missing input keeps its value", async () => {
    expect(await column("x", COUNTER, ["u,z", "1,", "10,", ",", "100,", "0,"])).toEqual([
      0, 1, 11, 21, 121,
    ]);
  });

  test("a delayed input is its first value until its dead time has passed", async () => {
    const model = { ...COUNTER, inputs: { u: { delay: 1.9 } } };
    expect(await column("x", model, ["u,z", "1,", "10,", "100,", "0,", "0,", "0,"])).toEqual([
      0, 1, 2, 3, 13, 113,
    ]);
  });

  test("a measurement expects this row's input", async () => {
    const model = {
      ...COUNTER,
      states: { x: { sd: 1 } },
      measurements: { z: { expect: "x + u", sd: 1 } },
    };
    expectClose(await column("x", model, ["u,z", "10,14"]), [2]);
  });

  test("a gap takes whole steps where next has no dt, and a repeated time takes none", async () => {
    const deviations = await column("x_sd", WALK, ["t,z", "0,", "3.2,", "3.2,", "4.7,"]);
    expectClose(
      deviations.map((sd) => sd * sd),
      [1, 13, 13, 21],
    );
  });

  test("next is applied once where it, or its noise, mentions dt", async () => {
    const model = { ...WALK, noises: { w: { sd: "2 * sqrt(dt)" } } };
    expectClose(await column("x_sd", model, ["t,z", "0,", "3.25,"]), [1, Math.sqrt(14)]);
  });

  test("a reading outside the valid range is missing", async () => {
    const model = {
      ...WALK,
      measurements: { z: { read: "raw / 10", expect: "x", sd: 1, valid: [0, 5] } },
    };
    const { rows, summary } = await replayText(model, ["t,raw", "0,51", "0,-1", "0,50"], { form });
    expectClose(
      rows.map(({ x }) => x),
      [0, 0, 2.5],
    );
    expect(summary.missing).toBe(2);
  });

  test("states that start from two measurements wait for both", async () => {
    const model = {
      dt: 1,
      states: { a: { initial: "p", sd: 1 }, b: { initial: "2 * q", sd: 1 } },
      next: { a: "a", b: "b" },
      measurements: { p: { expect: "a", sd: 1 }, q: { expect: "b / 2", sd: 0.5 } },
    };
    const { rows } = await replayText(model, ["p,q", "3,", ",4"], { form });
    expect(rows[0]).toEqual({ t: 0, a: null, a_sd: null, b: null, b_sd: null });
    expectClose(Object.values(rows[1]), [1, 3, Math.SQRT1_2, 8, Math.SQRT1_2]);
  });

  test("all of a row's measurements are linearised at the prediction", async () => {
    const sensor = { expect: "x^2", sd: 1 };
    const model = {
      dt: 1,
      states: { x: { initial: 1, sd: 1 } },
      next: { x: "x" },
      measurements: { p: sensor, q: sensor },
    };
    expectClose(await column("x", model, ["p,q", "4,4"]), [1 + (2 * 3 + 2 * 3) / 9]);
  });

  test("a noise that two measurements share cancels between them", async () => {
    const measurements = { p: { expect: "x + v" }, q: { expect: "v" } };
    const model = {
      dt: 1,
      states: { x: { sd: 1 } },
      noises: { v: { sd: 1 } },
      next: { x: "x" },
      measurements,
    };
    const { rows } = await replayText(model, ["p,q", "5,3"], { form });
    expectClose([rows[0].x, rows[0].x_sd], [2, 0]);
  });

  test("an output is a conditional mean, not the function of the mean", async () => {
    const model = { ...WALK, states: { x: { initial: 3, sd: 2 } }, outputs: { square: "x^2" } };
    const { rows } = await replayText(model, ["t,z", "0,"], { form });
    expectClose([rows[0].square, rows[0].square_sd], [13, Math.sqrt(2 * 16 + 4 * 9 * 4)]);
  });
});
