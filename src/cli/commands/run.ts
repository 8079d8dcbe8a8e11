import { Option } from "commander";
import { FORMS } from "../../core/estimation/create-kernel.js";
import { startXsEngine } from "../../device/xs-engine.js";
import { Log } from "../../logs/log.js";
import type { Column } from "../../model/model.js";
import { csvWriter } from "../../replay/csv.js";
import { startNodeEngine, type EngineFactory } from "../../replay/engine.js";
import { replay, type Replay } from "../../replay/replay.js";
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
  readonly column?: ReadonlyMap<string, Column>;
  readonly out?: string;
  readonly json?: boolean;
}

async function run(modelFile: string, logFile: string, flags: Flags): Promise<void> {
  const model = await openModel(modelFile, flags);
  const log = new Log(logFile, model, { columns: flags.column });
  const program = { model, form: flags.form };
  const start = flags.engine === "xs" ? startXsEngine : startNodeEngine;
  // Compiling a large model is quicker with a heap that may grow, so it is held only afterwards.
  const engine: EngineFactory = (compiled) => start(compiled).finally(holdHeapSteady);
  const filter = (write?: Write): Promise<Replay> =>
    replay(program, log, engine, write ? [csvWriter(model, write)] : []);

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
      .conflicts("form"),
  )
  .addOption(new Option("--precision <precision>", "the arithmetic").choices(["f64"]))
  .addOption(columnOption())
  .option("--out <file>", "write the CSV to a file")
  .option("--json", "print a summary, not the CSV")
  .action(run);
