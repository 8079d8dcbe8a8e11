import { Option } from "commander";
import { DEFAULT_ITERATIONS, fit, type FitOptions } from "../../identify/fit.js";
import { editsOf, formatJson, formatText, progressWriter } from "../../identify/present.js";
import { DEFAULT_FREEDOM, ERROR_LAWS } from "../../identify/trajectory/error-laws.js";
import { StoredLog } from "../../identify/stored-log.js";
import { rewriteModel } from "../../model/rewrite.js";
import { fitReport } from "../../report/fit-report.js";
import { Failure, InputError } from "../../support/errors.js";
import { checkOutputs, writeFileAtomically, writeStandardOutput } from "../../support/output.js";
import { logOptions, withLogOptions, type LogFlags } from "../log-options.js";
import {
  modelCommand,
  openModel,
  positiveNumber,
  warn,
  wholeNumber,
  type ModelFlags,
} from "../options.js";

interface Flags extends ModelFlags, LogFlags, FitOptions {
  readonly write?: string;
  readonly report?: string;
  readonly json?: boolean;
}

const LIKELIHOOD_FORMS = ["cf", "ud-cf-tm", "ld-cf-tm", "svd"];
/** The flags that mean something only beside a certain value of another. */
const NEEDS = [
  ["form", "criterion", "filter"],
  ["errors", "criterion", "trajectory"],
  ["reject", "criterion", "trajectory"],
  ["uncorrected", "criterion", "trajectory"],
  ["freedom", "errors", "student"],
] as const;

async function run(modelFile: string, logFiles: string[], flags: Flags): Promise<void> {
  for (const [flag, other, value] of NEEDS) {
    if (flags[flag] !== undefined && flags[other] !== value) {
      throw new InputError(`--${flag} needs --${other} ${value}.`);
    }
  }
  const model = await openModel(modelFile, flags);
  await checkOutputs([flags.write, flags.report], logFiles);
  await checkOutputs([flags.report], [modelFile]);
  const logs: StoredLog[] = [];
  for (const file of logFiles)
    logs.push(await new StoredLog(file, model, logOptions(flags)).load());
  const result = await fit(model, logs, { ...flags, onProgress: progressWriter(console.error) });
  warn(result.warnings);
  await writeStandardOutput((flags.json ? formatJson : formatText)(result));
  if (flags.report !== undefined)
    await writeFileAtomically(flags.report, await fitReport(model, result, logs));
  if (!result.converged) throw new Failure(`the fit did not converge: ${result.reason}`);
  if (flags.write !== undefined) await rewriteModel(modelFile, editsOf(model, result), flags.write);
}

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

const command = modelCommand(
  "fit",
  "find the parameters marked `fit: true` from one log or several",
  "kalmite fit heater.yaml steps.csv --write heater.yaml",
)
  .argument("<logs...>", "the sensor logs")
  .addOption(
    choice("--criterion <criterion>", "the filter's likelihood, or a path with no process noise", [
      "filter",
      "trajectory",
    ]).default("filter"),
  )
  .addOption(
    choice("--method <method>", "the optimiser", ["gradient", "annealing", "genetic"]).default(
      "gradient",
    ),
  )
  .addOption(
    choice(
      "--form <form>",
      "use this filter of the core, not the compiled kernel",
      LIKELIHOOD_FORMS,
    ),
  )
  .addOption(
    choice(
      "--errors <law>",
      "a trajectory's measurement errors (default: normal)",
      Object.keys(ERROR_LAWS),
    ),
  )
  .option(
    "--freedom <degrees>",
    `of Student's errors (default: ${DEFAULT_FREEDOM})`,
    positiveNumber,
  )
  .option("--reject <deviations>", "leave out readings this far from a trajectory", positiveNumber)
  .option("--uncorrected", "give a trajectory's sigma0 with no small-sample correction")
  .option(
    "--iterations <count>",
    "the most in one descent",
    wholeNumber(0, 1e6),
    DEFAULT_ITERATIONS,
  )
  .option(
    "--seed <number>",
    "for annealing and the genetic algorithm",
    wholeNumber(0, Number.MAX_SAFE_INTEGER),
    1,
  )
  .option(
    "--write <file>",
    "write the model with the fitted values; it may be the model's own file",
  )
  .option("--report <file>", "draw the fit as an HTML page")
  .option("--json", "print the result as JSON");

export default withLogOptions(command).action(run);
