// Continuous dynamics against closed forms.
import { describe, expect, test } from "vitest";
import { expectClose } from "../support/dense.js";
import { replayText, WAYS } from "../support/replay.js";

describe.each(WAYS)("with %s", (_, form) => {
  /** The estimate after one unmeasured step from a known state. */
  async function after(seconds, initial, rates, u = 0) {
    const model = {
      dt: 0.1,
      time: "t",
      states: Object.fromEntries(
        Object.entries(initial).map(([name, value]) => [name, { initial: value, sd: 0 }]),
      ),
      inputs: { u: {} },
      noises: { w: { sd: 3 } },
      rates,
      measurements: { z: { expect: "x", sd: 1 } },
    };
    const { rows, summary } = await replayText(model, ["t,u,z", `0,${u},`, `${seconds},0,`], {
      form,
    });
    expect(summary.undone).toBe(0);
    return rows[1];
  }

  test.each([1e-9, 0.1, 7, 1e4, 1e12, 1e300])("a lag is exact over %d s", async (t) => {
    const { x, x_sd } = await after(t, { x: 5 }, { x: "(u - x) / 2 + w" }, 20);
    expectClose([x, x_sd ** 2], [5 - 15 * Math.expm1(-t / 2), -9 * Math.expm1(-t)], 1e-11, 0);
  });

  test.each([0.5, 3, 1e9])("two equal time constants are exact over %d s", async (t) => {
    const { x, x_sd } = await after(t, { x: 0, v: 1 }, { x: "v - x", v: "w - v" });
    const variance = (9 / 4) * (1 - Math.exp(-2 * t) * (1 + 2 * t + 2 * t * t));
    expectClose([x, x_sd ** 2], [t * Math.exp(-t), variance], 1e-10);
  });

  test.each([0.01, 1e6])("three integrators are exact over %d s", async (t) => {
    const { x, x_sd, v_sd } = await after(
      t,
      { x: 1, v: 2, a: 4 },
      { x: "v", v: "a", a: "u + w" },
      6,
    );
    const wanted = [1 + 2 * t + 2 * t * t + t ** 3, (9 * t ** 5) / 20, 3 * t ** 3];
    expectClose([x, x_sd ** 2, v_sd ** 2], wanted, 1e-12, 0);
  });

  test("an oscillator keeps its phase", async () => {
    const { x, x_sd } = await after(100, { x: 1, v: 0 }, { x: "v", v: "w - 4 * x" });
    expectClose([x, x_sd ** 2], [Math.cos(200), (9 / 4) * (50 - Math.sin(400) / 8)], 1e-9);
  });

  test("a slow mode keeps its digits beside a fast one", async () => {
    const { x } = await after(1000, { x: 1, v: 1 }, { x: "-x / 1000", v: "1e9 * (x - v)" });
    expectClose(x, Math.exp(-1), 1e-12);
  });

  test("a time constant that depends on an input is exact", async () => {
    const { x, x_sd } = await after(2, { x: 1 }, { x: "w - u * x" }, 1.5);
    expectClose([x, x_sd ** 2], [Math.exp(-3), 3 * (1 - Math.exp(-6))], 1e-11);
  });

  test.each([0.1, 4])("logistic growth is followed over %d s", async (t) => {
    const { x } = await after(t, { x: 0.1 }, { x: "x * (1 - x)" });
    expectClose(x, 1 / (1 + 9 * Math.exp(-t)), 1e-6, 0);
  });

  test("a tank drains to empty, and its noise goes on from there", async () => {
    const { x, x_sd } = await after(3, { x: 1 }, { x: "w - 2 * sqrt(max(x, 0))" });
    expect(Math.abs(x)).toBeLessThan(1e-3);
    expect(x_sd).toBeGreaterThan(3);
  });

  test("a nonlinear model far faster than its step stays stable, noise included", async () => {
    const { x, x_sd } = await after(0.1, { x: 0 }, { x: "w - 500 * sin(x)" });
    expectClose([x, x_sd ** 2], [0, 9 / 1000], 1e-4, 1e-9);
  });
});
