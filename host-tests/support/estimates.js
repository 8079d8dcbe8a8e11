import { join } from "node:path";
import { startXsEngine } from "../../src/device/xs-engine.ts";
import { Log } from "../../src/logs/log.ts";
import { csvWriter } from "../../src/replay/csv.ts";
import { startNodeEngine } from "../../src/replay/engine.ts";
import { replay } from "../../src/replay/replay.ts";
import { smooth } from "../../src/replay/smooth.ts";
import { parseResults } from "./cli.js";
import { expectClose } from "./dense.js";
import { scratch } from "./files.js";

/** What `run` gives with these flags. The log is a file, or its lines. */
export async function estimates(model, source, { engine, smoothed, ...program } = {}) {
  const file = Array.isArray(source)
    ? join(scratch({ "log.csv": `${source.join("\n")}\n` }), "log.csv")
    : source;
  let csv = "";
  const log = new Log(file, model);
  const observers = [csvWriter(model, async (text) => void (csv += text))];
  const start = engine === "xs" ? startXsEngine : startNodeEngine;
  const result = await (smoothed
    ? smooth({ model, ...program }, log, observers)
    : replay({ model, ...program }, log, start, observers));
  return { ...result, rows: parseResults(csv) };
}

export function expectSameRows(got, wanted, tolerance = 1e-8) {
  const cells = (rows) => rows.map((row) => Object.values(row).map((value) => value ?? -1));
  expectClose(cells(got), cells(wanted), tolerance);
}
