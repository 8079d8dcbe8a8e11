import { join } from "node:path";
import { expect } from "vitest";
import { startXsEngine } from "../../src/device/xs-engine.ts";
import { Log } from "../../src/logs/log.ts";
import { buildModel } from "../../src/model/load.ts";
import { ModelSource } from "../../src/model/source.ts";
import { csvWriter } from "../../src/replay/csv.ts";
import { startNodeEngine } from "../../src/replay/engine.ts";
import { replay } from "../../src/replay/replay.ts";
import { parseResults } from "./cli.js";
import { scratch } from "./files.js";

/** The two ways to the same numbers, as `[label, form]`. */
export const WAYS = [
  ["the compiled kernel", undefined],
  ["the core", "ld-cf-tm"],
];

/** A model from YAML text, or from an object. */
export function modelOf(content, choices) {
  const text = typeof content === "string" ? content : JSON.stringify(content);
  return buildModel(new ModelSource(text, "model.yaml"), choices);
}

export async function replayFile(model, file, { form, engine = "node", columns } = {}) {
  let csv = "";
  const writer = csvWriter(model, async (text) => void (csv += text));
  const start = engine === "xs" ? startXsEngine : startNodeEngine;
  const result = await replay({ model, form }, new Log(file, model, { columns }), start, [writer]);
  return { ...result, rows: parseResults(csv) };
}

/** Filters a log, given as text or as its lines. */
export function replayText(content, log, options) {
  const folder = scratch({ "log.csv": Array.isArray(log) ? `${log.join("\n")}\n` : log });
  return replayFile(modelOf(content), join(folder, "log.csv"), options);
}

/** Holds a run to a reference: each value within 1e-6 of its size plus its deviation. */
export function expectReference({ rows, summary }, reference) {
  expect(rows).toHaveLength(reference.rowCount);
  expect(Math.abs(summary.nll / reference.nll - 1)).toBeLessThanOrEqual(1e-7);
  for (const [index, row] of Object.entries(reference.rows)) {
    expect(Object.keys(rows[index])).toEqual(Object.keys(row));
    for (const [name, value] of Object.entries(row)) {
      const tolerance = 1e-6 * (Math.abs(value) + (row[`${name}_sd`] ?? 0));
      expect(Math.abs(rows[index][name] - value), `${name} in row ${index}`).toBeLessThanOrEqual(
        tolerance,
      );
    }
  }
}
