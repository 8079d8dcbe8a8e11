import { spawn } from "node:child_process";
import { readFileSync } from "node:fs";
import { onTestFinished, vi } from "vitest";
import { parse, stringify } from "yaml";
import { CLI } from "./cli.js";
import { fixture } from "./files.js";
import { commandFrame } from "./loop.js";

/** A fixture's text, with some sections replaced. `control` is merged. */
export function modelText(name, { control, ...sections } = {}) {
  const data = parse(readFileSync(fixture(`models/${name}.yaml`), "utf8"));
  if (control) Object.assign(data.control, control);
  return stringify({ ...data, ...sections });
}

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
export const frameText = (type, ...values) =>
  `Uint8Array.of(${commandFrame(type, values).bytes.join()})`;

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

/** Starts a virtual board for the folder's m.yaml, and waits until it is there as "port". */
export async function startBoard(cwd, ...flags) {
  const board = start(["board", "m.yaml", "--link", "port", "--flash", "flash", ...flags], cwd);
  await board.until(({ stdout }) => stdout === "port\n");
  return board;
}
