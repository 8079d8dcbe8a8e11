import { expect, test } from "vitest";
import { compileKernel } from "../../src/compiler/compile.ts";
import { Random } from "../../src/core/random.ts";
import { replayWith } from "../support/back-ends.js";
import { expectClose } from "../support/dense.js";
import { modelOf, replayText } from "../support/replay.js";

/** A model with no zero anywhere, whose state "x0" is not the first that is measured. */
function denseModel(kind, size, noiseCount) {
  const random = new Random(size);
  const names = (prefix, count) => Array.from({ length: count }, (_, i) => prefix + i);
  const [x, w] = [names("x", size), names("w", noiseCount)];
  const mix = (symbols) =>
    symbols.map((name) => `${(random.normal() / 8).toFixed(4)} * ${name}`).join(" + ");
  const each = (keys, entry) => Object.fromEntries(keys.map((key, i) => [key, entry(i)]));
  return {
    dt: 0.1,
    time: "t",
    states: each(x, (i) => ({ initial: i / 9, sd: 1 })),
    inputs: { u: {} },
    noises: each(w, () => ({ sd: 1 })),
    [kind]: each(x, (i) => `${mix(x)} + ${w[i % noiseCount]}${i % 5 === 1 ? " + u" : ""}`),
    measurements: { a: { expect: mix(x.slice(3)), sd: 0.3 }, b: { expect: "x4", sd: 1, gate: 4 } },
    outputs: { both: "x0 + x5" },
  };
}

const LOG = ["t,u,a,b", "0,1,1,2", "0.1,-2,0.5,", "0.2,0,,1", "1.4,3,2,0", "1.5,1,1,1"];
const numbers = ({ rows }) => rows.flatMap(Object.values);

test.each([
  ["rates", 15],
  ["next", 22],
  ["rates", 21],
])("dense %s of %i states keep their loops, and agree with the core", async (kind, size) => {
  const model = denseModel(kind, size, 2);
  expect(compileKernel(modelOf(model), "xs")).toContain("while (k <");
  const wanted = numbers(await replayText(model, LOG, { form: "ld-cf-tm" }));
  expectClose(numbers(await replayText(model, LOG)), wanted, 1e-8);
  if (size !== 21) return;
  for (const [name, tolerance] of [
    ["ts f64", 1e-8],
    ["c f64", 1e-8],
    ["c f32", 1e-3],
  ]) {
    const run = await replayWith(name, modelOf(model), LOG);
    expectClose(numbers(run), wanted, tolerance);
    expect(run.summary.heapBytes).toBe(0);
  }
});

test.each(["rates", "next"])("dense %s of 30 states fit in half a megabyte of source", (kind) => {
  expect(compileKernel(modelOf(denseModel(kind, 30, 30)), "xs").length).toBeLessThan(500_000);
});
