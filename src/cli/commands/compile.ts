import { Option } from "commander";
import { PRECISIONS } from "../../compiler/code/unit.js";
import { compileC, compileKernel } from "../../compiler/compile.js";
import { completeChoice, KERNELS, type KernelChoice } from "../../device/native/choice.js";
import { checkNotInput, writeAtomically, writeStandardOutput } from "../../support/output.js";
import { modelCommand, openModel, type ModelFlags } from "../options.js";

interface Flags extends ModelFlags, Partial<KernelChoice> {
  readonly out?: string;
}

async function compile(modelFile: string, flags: Flags): Promise<void> {
  const model = await openModel(modelFile, flags);
  const { kernel, precision } = completeChoice(flags);
  const source =
    kernel === "c" ? compileC(model, precision) : compileKernel(model, "typescript", precision);
  if (flags.out === undefined) return writeStandardOutput(source);
  await checkNotInput(flags.out, [modelFile]);
  await writeAtomically(flags.out, (write) => write(source));
}

export default modelCommand(
  "compile",
  "print the model's filter as one TypeScript module or C99 file that needs nothing else",
  "kalmite compile tilt.yaml --out tilt-kernel.ts",
)
  .addOption(new Option("--kernel <kernel>", "the language").choices(KERNELS))
  .addOption(new Option("--precision <precision>", "the arithmetic").choices(PRECISIONS))
  .option("--out <file>", "write it to a file")
  .action(compile);
