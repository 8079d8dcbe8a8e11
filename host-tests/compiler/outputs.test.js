import { expect, test } from "vitest";
import { Shape } from "../../src/core/estimation/compiled-model.ts";
import { Outputs } from "../../src/core/estimation/outputs.ts";
import { Matrix, Status } from "../../src/core/index.ts";
import { Random } from "../../src/core/random.ts";
import { loadProgram } from "../../src/replay/engine.ts";
import { expectClose, eye, sandwich } from "../support/dense.js";
import { expectSameRows, modelOf, replayLog } from "../support/replay.js";

const CASES = [
  ["2 * a - b / 3 + u", "Identity"],
  ["u * (a - 1)^2 + b * c - a", "Identity"],
  ["sin(u)", "Identity"],
  ["1 - u * sin(2 * a - b + u)", "Sine"],
  ["cos(a * sin(u)) / 4", "Cosine"],
  ["abs(a - b - 0.5) * abs(u)", "Absolute"],
  ["max(a, 0)", "Maximum"],
  ["3 + 2 * min(a, b + c)", "Maximum"],
  ["hypot(a - u, b)", "Norm"],
  ["hypot(hypot(a, b), 2 * c) - 1", "Norm"],
  ["sqrt((a^2 + 2 * (b - c)^2) / 2 + 1)", "Norm"],
  ["a * sin(b)"],
  ["sin(a) + cos(b)"],
  ["cos(a)^2"],
  ["sin(a * b / 4)"],
  ["a^2 * b"],
  ["sqrt(a^2 - b^2 + 100)"],
  ["max(a^2 + 9, b)"],
];

const withOutputs = (expressions) =>
  modelOf({
    dt: 1,
    states: { a: { initial: 0.4, sd: 1 }, b: { initial: 0, sd: 1 }, c: { initial: 1, sd: 1 } },
    inputs: { u: {} },
    next: { a: "a + b", b: "b", c: "c" },
    measurements: { z: { expect: "a + c", sd: 1 } },
    outputs: Object.fromEntries(expressions.map((text, i) => [`f${i}`, text])),
  });
const model = withOutputs(CASES.map(([text]) => text));
const { signals } = await loadProgram({ model });

const ROOT = [
  [0.8, 0, 0],
  [0.3, 0.6, 0],
  [-0.4, 0.2, 0.5],
];
const [x, u, P] = [Float64Array.of(0.4, -0.3, 1), [1.5], Matrix.from(sandwich(ROOT, eye(3)))];
const random = new Random(1);
const samples = Array.from({ length: 100_000 }, () => {
  const [d, e, f] = [random.normal(), random.normal(), random.normal()];
  return ROOT.map((row, i) => x[i] + row[0] * d + row[1] * e + row[2] * f);
});

test.each(CASES.map(([text, shape], i) => [text, shape ?? "quadrature", i]))(
  "%s takes %s, and matches Monte Carlo",
  (_, shape, i) => {
    const { value, closedForm } = signals.outputs[i];
    expect(closedForm?.shape).toBe(Shape[shape]);
    const outputs = new Outputs(signals);
    expect(outputs.evaluateAt(x, P, u)).toBe(Status.Ok);
    const values = samples.map((sample) => value(sample, u));
    const average = (f) => values.reduce((sum, one) => sum + f(one), 0) / values.length;
    const mean = average((one) => one);
    const deviation = Math.sqrt(average((one) => (one - mean) ** 2));
    const tolerance = (closedForm ? 0.015 : 0.05) * deviation + 1e-9;
    expect(Math.abs(outputs.means[i] - mean)).toBeLessThan(tolerance);
    expect(Math.abs(outputs.deviations[i] - deviation)).toBeLessThan(tolerance);
  },
);

test("a closed form holds where quadrature would not, and keeps its value over a fault", async () => {
  const loaded = await loadProgram({ model: withOutputs(["cos(10 * b) / u", "abs(b)"]) });
  const outputs = new Outputs(loaded.signals);
  const wanted = [
    [0, Math.sqrt(2 / Math.PI)],
    [Math.SQRT1_2, Math.sqrt(1 - 2 / Math.PI)],
  ];
  loaded.kernel.reset(new Float64Array(3));
  for (const [input, status] of [
    [1, Status.Ok],
    [0, Status.Undone],
  ]) {
    expect(outputs.evaluate(loaded.kernel, Float64Array.of(input))).toBe(status);
    expectClose([outputs.means, outputs.deviations], wanted, 1e-14);
  }
});

test("XS gives the same outputs, and allocates nothing", async () => {
  const log = ["u,z", "1,0.5", "2,", "-1,3"];
  const { rows, summary } = await replayLog(model, log, { engine: "xs" });
  expectSameRows(rows, (await replayLog(model, log)).rows, 1e-12);
  expect(summary.heapBytes).toBe(0);
});
