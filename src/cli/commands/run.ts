import { InvalidArgumentError, Option } from "commander";
import { FORMS } from "../../core/estimation/create-kernel.js";
import { isCombined } from "../../core/filters/forms/by-name.js";
import { startXsEngine } from "../../device/xs-engine.js";
import { Log } from "../../logs/log.js";
import { LIMITS } from "../../model/limits.js";
import type { Column } from "../../model/model.js";
import { csvWriter } from "../../replay/csv.js";
import { startNodeEngine, type EngineFactory } from "../../replay/engine.js";
import { replay, type Replay } from "../../replay/replay.js";
import { smooth } from "../../replay/smooth.js";
import { InputError } from "../../support/errors.js";
import { holdHeapSteady } from "../../support/heap.js";
import {
  checkNotInput,
  writeAtomically,
  writeStandardOutput,
  type Write,
} from "../../support/output.js";
import {
  columnOption,
  engineOption,
  modelCommand,
  openModel,
  warn,
  type ModelFlags,
} from "../options.js";

interface Flags extends ModelFlags {
  readonly engine: "node" | "xs";
  readonly form?: string;
  readonly smooth?: boolean;
  readonly ahead?: number;
  readonly column?: ReadonlyMap<string, Column>;
  readonly out?: string;
  readonly json?: boolean;
}

function stepCount(text: string): number {
  if (/^\d+$/.test(text) && Number(text) <= LIMITS.parts) return Number(text);
  throw new InvalidArgumentError(`Expected a whole number of steps, up to ${LIMITS.parts}.`);
}

function checkFlags({ engine, form, smooth, ahead }: Flags): void {
  if (smooth && engine === "xs") {
    throw new InputError("--smooth runs on the host, so it cannot be used with --engine xs.");
  }
  if (form !== undefined && isCombined(form) && (smooth || ahead === 0)) {
    const flag = smooth ? "--smooth" : "--ahead 0";
    throw new InputError(`the form ${form} has only forecasts, so ${flag} needs ${form}-tm.`);
  }
}

async function run(modelFile: string, logFile: string, flags: Flags): Promise<void> {
  checkFlags(flags);
  const model = await openModel(modelFile, flags);
  const log = new Log(logFile, model, { columns: flags.column });
  const program = { model, form: flags.form, ahead: flags.ahead };
  const start = flags.engine === "xs" ? startXsEngine : startNodeEngine;
  // Compiling a large model is quicker with a heap that may grow, so it is held only afterwards.
  const engine: EngineFactory = (compiled) => start(compiled).finally(holdHeapSteady);
  const filter = (write?: Write): Promise<Replay> => {
    const observers = write ? [csvWriter(model, write)] : [];
    return flags.smooth ? smooth(program, log, observers) : replay(program, log, engine, observers);
  };

  if (flags.out !== undefined) await checkNotInput(flags.out, [modelFile, logFile]);
  const { summary, warnings } = await (flags.out === undefined
    ? filter(flags.json ? undefined : writeStandardOutput)
    : writeAtomically(flags.out, filter));
  warn(warnings);
  if (flags.json) console.log(JSON.stringify(summary, null, 2));
}

export default modelCommand(
  "run",
  "filter a log, and print each row's estimates as CSV",
  "kalmite run tilt.yaml imu.csv --out estimates.csv",
)
  .argument("<log>", "the sensor log")
  .addOption(engineOption())
  .addOption(
    new Option("--form <form>", "use this filter of the core, not the compiled kernel").choices(
      Object.keys(FORMS),
    ),
  )
  .addOption(
    new Option("--kernel <kernel>", "the compiled kernel's language")
      .choices(["ts"])
      .conflicts(["form", "smooth", "ahead"]),
  )
  .addOption(
    new Option("--smooth", "estimate each row from the whole log, later rows too").conflicts(
      "ahead",
    ),
  )
  .option("--ahead <steps>", "print the forecast this many steps of dt after each row", stepCount)
  .addOption(new Option("--precision <precision>", "the arithmetic").choices(["f64"]))
  .addOption(columnOption())
  .option("--out <file>", "write the CSV to a file")
  .option("--json", "print a summary, not the CSV")
  .action(run);
