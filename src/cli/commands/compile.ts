import { compileKernel } from "../../compiler/compile.js";
import { checkNotInput, writeAtomically, writeStandardOutput } from "../../support/output.js";
import { modelCommand, openModel, type ModelFlags } from "../options.js";

interface Flags extends ModelFlags {
  readonly out?: string;
}

async function compile(modelFile: string, flags: Flags): Promise<void> {
  const source = compileKernel(await openModel(modelFile, flags), "typescript");
  if (flags.out === undefined) return writeStandardOutput(source);
  await checkNotInput(flags.out, [modelFile]);
  await writeAtomically(flags.out, (write) => write(source));
}

export default modelCommand(
  "compile",
  "print the model's filter as one TypeScript module that imports nothing",
  "kalmite compile tilt.yaml --out tilt-kernel.ts",
)
  .option("--out <file>", "write it to a file")
  .action(compile);
