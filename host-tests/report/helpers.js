import { Random } from "../../src/core/random.ts";
import { Log } from "../../src/logs/log.ts";
import { startNodeEngine } from "../../src/replay/engine.ts";
import { replay } from "../../src/replay/replay.ts";
import { runReport } from "../../src/report/run-report.ts";
import { logFile } from "../support/files.js";
import { modelOf } from "../support/replay.js";

export const HOSTILE = `</script><img src=x onerror="throw 1"><!-- $& '`;

/** A level that wanders, read through a gate. */
export const levelModel = (name = "level") =>
  modelOf({
    name,
    dt: 1,
    states: { x: { initial: "z", sd: 1, unit: name } },
    noises: { w: { sd: 0.1 } },
    next: { x: "x + w" },
    measurements: { z: { expect: "x", sd: 1, gate: 6 } },
    outputs: { square: "x^2" },
  });

/** Saves a log of that model. `spikes` maps a row to what is added to its reading. */
export function levelLog(rows, spikes = {}) {
  const random = new Random(5);
  let level = 20;
  const reading = (_, i) => (level += 0.1 * random.normal()) + random.normal() + (spikes[i] ?? 0);
  return logFile(["z", ...Array.from({ length: rows }, (_, i) => reading(_, i).toFixed(3))]);
}

export async function reportOn(model, file) {
  const report = runReport(model, file);
  return report.html(
    await replay({ model }, new Log(file, model), startNodeEngine, [report.observe]),
  );
}

/** A packed table's times, and then its columns. */
export function unpack({ times, columns }) {
  const bytes = (text) => new Uint8Array(Buffer.from(text, "base64")).buffer;
  return [
    Array.from(new Float64Array(bytes(times))),
    ...columns.map(({ offset, floats }) =>
      Array.from(new Float32Array(bytes(floats)), (value) => value + offset),
    ),
  ];
}

export const plotsOf = (html) => JSON.parse(/id="data">(.*?)<\/script>/s.exec(html)[1]);
