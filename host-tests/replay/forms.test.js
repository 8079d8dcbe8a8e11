import { describe, expect, test } from "vitest";
import { isCombined } from "../../src/core/filters/forms/by-name.ts";
import { FORM_NAMES } from "../../src/core/index.ts";
import { loadModel } from "../../src/model/load.ts";
import { InputError } from "../../src/support/errors.ts";
import { packagePath } from "../../src/support/package-root.ts";
import { kalmite, parseResults } from "../support/cli.js";
import { expectClose } from "../support/dense.js";
import { estimates, expectSameRows } from "../support/estimates.js";
import { fixture, readJson } from "../support/files.js";
import { randomCase } from "../support/random-model.js";
import { expectReference, modelOf } from "../support/replay.js";

const PLANE = [fixture("models/plane.yaml"), fixture("data/plane.csv")];
const plane = await loadModel(PLANE[0]);
const LAG = {
  dt: 0.5,
  time: "t",
  states: { x: { initial: 1, sd: 1 } },
  inputs: { u: {} },
  noises: { w: { sd: 0.3 } },
  rates: { x: "u - x + w" },
  measurements: { z: { expect: "x", sd: "sqrt(dt)" } },
  outputs: { power: "x^2" },
};
const UNEVEN = ["t,u,z", "0,1,0.5", "0.5,2,0.7", "1.3,0,", "1.3,3,1.4", "2,1,2"];

test.each(FORM_NAMES.filter((form) => !isCombined(form)))(
  "%s matches plane's reference",
  async (form) => {
    expectReference(
      await estimates(plane, PLANE[1], { form }),
      readJson(fixture("reference/run-plane.json")),
    );
  },
);

describe("a combined form", () => {
  let forecast;
  test.each(FORM_NAMES.filter(isCombined))(
    "%s gives --ahead 1, and refuses uneven rows",
    async (form) => {
      forecast ??= await estimates(plane, PLANE[1], { ahead: 1 });
      const { rows, summary } = await estimates(plane, PLANE[1], { form });
      expectSameRows(rows, forecast.rows);
      expectClose(summary.nll, forecast.summary.nll);
      await expect(estimates(modelOf(LAG), UNEVEN, { form })).rejects.toThrow(
        new RegExp(`log.csv:4: the form ${form} .* evenly spaced rows, but .* after 0.8 s`),
      );
    },
  );

  test("forecasts further, on XS, with nothing allocated", async () => {
    const log = UNEVEN.slice(0, 3);
    const { rows, summary } = await estimates(modelOf(LAG), log, {
      form: "eud-if",
      ahead: 3,
      engine: "xs",
    });
    expectSameRows(rows, (await estimates(modelOf(LAG), log, { ahead: 3 })).rows);
    expect(summary.heapBytes).toBe(0);
  });
});

test("on random models, each two-stage form agrees with the compiled kernel or names its need", async () => {
  const agreed = new Set();
  for (let seed = 0; seed < 12; seed++) {
    const { model: content, log } = randomCase(seed);
    for (const entry of [content.states, content.noises].flatMap(Object.values)) {
      if (seed % 3) entry.sd ||= 0.4;
    }
    const wanted = await estimates(modelOf(content), log);
    for (const form of FORM_NAMES.filter((name) => !isCombined(name))) {
      const got = await estimates(modelOf(content), log, { form }).catch((error) => error);
      if (got instanceof InputError && /^e|if/.test(form)) {
        expect(got.message).toMatch(`the form ${form} `);
        continue;
      }
      expectSameRows(got.rows, wanted.rows, 1e-5);
      agreed.add(form);
    }
  }
  expect(agreed.size).toBe(16);
});

test.each(["node", "xs"])(
  "--ahead is the exact forecast with the row's input held, on %s",
  async (engine) => {
    const now = await estimates(modelOf(LAG), UNEVEN);
    const { rows, summary } = await estimates(modelOf(LAG), UNEVEN, { ahead: 4, engine });
    const kept = Math.exp(-2);
    const wanted = now.rows.map(({ t, x, x_sd }, k) => {
      const mean = kept * x + (1 - kept) * Number(UNEVEN[k + 1].split(",")[1]);
      const P = (kept * x_sd) ** 2 + (0.09 * (1 - kept ** 2)) / 2;
      return [t, mean, Math.sqrt(P), mean ** 2 + P, Math.sqrt(2 * P * P + 4 * mean ** 2 * P)];
    });
    expectSameRows(rows, wanted);
    expectClose(summary.nll, now.summary.nll);
    expect(summary.heapBytes).toBe(engine === "xs" ? 0 : null);
  },
);

test.each(["node", "xs"])("a start with no doubt is refused by name on %s", async (engine) => {
  const model = modelOf({ ...LAG, states: { x: { initial: 1, sd: 0 } } });
  await expect(estimates(model, UNEVEN, { form: "eld-cf-tm", engine })).rejects.toThrow(
    "log.csv:2: the form eld-cf-tm needs an invertible covariance, but P is singular",
  );
});

test.each([
  [["--form", "if1", "--smooth"], (row) => row.x_sd < 0.2],
  [["--ahead", "10"], (row) => Math.abs(row.y - 1) < 1e-9],
])("run takes %j", async (flags, holds) => {
  const { status, stdout } = await kalmite(["run", ...PLANE, ...flags]);
  expect([status, holds(parseResults(stdout)[0])]).toEqual([0, true]);
});

test.each([
  [[packagePath("benchmarks/track4.yaml"), PLANE[1], "--form", "if1"], /form if1 .* Q̃ is singular/],
  [[...PLANE, "--ahead", "1.5"], /whole number/],
  [[...PLANE, "--smooth", "--ahead", "1"], /cannot be used with/],
  [[...PLANE, "--smooth", "--engine", "xs"], /runs on the host/],
  [[...PLANE, "--smooth", "--form", "ud-cf"], /needs ud-cf-tm/],
])("bad usage %# exits with 2", async (args, message) => {
  const { status, stdout, stderr } = await kalmite(["run", ...args]);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
});
