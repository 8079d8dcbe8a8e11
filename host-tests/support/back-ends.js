import { join } from "node:path";
import { nativeEngine } from "../../src/device/native/index.ts";
import { Log } from "../../src/logs/log.ts";
import { csvWriter } from "../../src/replay/csv.ts";
import { replay } from "../../src/replay/replay.ts";
import { parseResults } from "./cli.js";
import { scratch } from "./files.js";

/** Filters a log, given as a file or as its lines, with a back end named as in "c f32". */
export async function replayWith(name, model, log, engine = "xs") {
  const [kernel, precision] = name.split(" ");
  const file = Array.isArray(log)
    ? join(scratch({ "log.csv": `${log.join("\n")}\n` }), "log.csv")
    : log;
  const heard = [];
  let csv = "";
  const start = nativeEngine({ kernel, precision }, engine, (warning) => heard.push(warning));
  const writer = csvWriter(model, async (text) => void (csv += text));
  const result = await replay({ model }, new Log(file, model, {}), start, [writer]);
  return { ...result, csv, heard, rows: parseResults(csv) };
}

/** The largest error against a reference, as a fraction of the value's size plus its deviation. */
export function largestError({ rows }, reference) {
  const errors = Object.entries(reference.rows).flatMap(([index, row]) =>
    Object.entries(row).map(([name, value]) => {
      const error = Math.abs(rows[index][name] - value);
      return error === 0 ? 0 : error / (Math.abs(value) + (row[`${name}_sd`] ?? 0));
    }),
  );
  return Math.max(...errors);
}
