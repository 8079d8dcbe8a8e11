import { expect, test } from "vitest";
import { isCombined } from "../../src/core/filters/forms/by-name.ts";
import { FORM_NAMES } from "../../src/core/index.ts";
import { InputError } from "../../src/support/errors.ts";
import { packagePath } from "../../src/support/package-root.ts";
import { kalmite, parseResults } from "../support/cli.js";
import { fixture } from "../support/files.js";
import { randomCase } from "../support/random-model.js";
import { expectSameRows, modelOf, replayLog } from "../support/replay.js";

const PLANE = [fixture("models/plane.yaml"), fixture("data/plane.csv")];

test("on random models, each two-stage form agrees with the compiled kernel or names its need", async () => {
  const agreed = new Set();
  for (let seed = 0; seed < 30; seed++) {
    const { model: content, log } = randomCase(seed);
    for (const entry of [content.states, content.noises].flatMap(Object.values)) {
      if (seed % 3) entry.sd ||= 0.4;
    }
    const wanted = await replayLog(modelOf(content), log);
    for (const form of FORM_NAMES.filter((name) => !isCombined(name))) {
      const got = await replayLog(modelOf(content), log, { form }).catch((error) => error);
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
