import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { onTestFinished, vi } from "vitest";
import { parse, stringify } from "yaml";
import { Frame } from "../../firmware/protocol/frame.ts";
import { buildModel } from "../../src/model/load.ts";
import { ModelSource } from "../../src/model/source.ts";
import { CLI } from "./cli.js";
import { fixture } from "./files.js";

/** A fixture's text, with some sections replaced. `control` is merged. */
export function modelText(name, { control, ...sections } = {}) {
  const data = parse(readFileSync(fixture(`models/${name}.yaml`), "utf8"));
  if (control) Object.assign(data.control, control);
  return stringify({ ...data, ...sections });
}

export const modelOf = (text, file = "model.yaml") => buildModel(new ModelSource(text, file));

/** The motor, seen by a sensor of each kind and driven both ways through an active-low pin. */
export const EVERY_DRIVER = {
  measurements: Object.fromEntries(
    ["volts", "encoder", "high", "low"].map((name) => [name, { expect: "probe", sd: 2 }]),
  ),
  control: { limits: [-100, 100] },
  board: {
    i2c: { setup: [{ i2c: 0x68, write: [0x6b, 1] }] },
    channels: {
      volts: { analog: 34, samples: 4, scale: 0.1, offset: -50 },
      encoder: { pulses: 18, quadrature: 19, scale: 0.01 },
      high: { i2c: 0x68, register: 0x3b, signed: true, scale: 0.01 },
      low: { i2c: 0x48, register: 0, order: "little", signed: true, shift: 4, scale: 0.25 },
    },
    drive: { pwm: 25, direction: 26, activeLow: true },
  },
};

/** A command's bytes, as source text. */
export function frameText(type, ...values) {
  const frame = new Frame(type, 8 * values.length);
  frame.doubles.set(values);
  frame.seal(1);
  return `Uint8Array.of(${frame.bytes.join()})`;
}

/** Starts the built command and leaves it running, until `stop` or the end of the test. */
export function start(args, cwd) {
  const child = spawn(process.execPath, [CLI, ...args], { cwd });
  const ended = new Promise((settle) => child.on("close", settle));
  const run = {
    stdout: "",
    stderr: "",
    ended,
    type: (line) => child.stdin.write(`${line}\n`),
    stop: () => (child.kill("SIGINT"), ended),
    /** Waits for a condition, and fails with all that the command has said. */
    until: (holds) =>
      vi.waitFor(
        () => {
          if (!holds(run)) throw new Error(`${holds}\n${run.stderr}\n${run.stdout.slice(-500)}`);
        },
        { timeout: 100_000, interval: 25 },
      ),
  };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => (run[name] += text));
  }
  onTestFinished(run.stop);
  return run;
}
