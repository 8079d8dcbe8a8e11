import { Option } from "commander";
import { bench, BENCH_KERNELS, type BenchKernel } from "../../device/bench/bench.js";
import { formatTable } from "../../support/table.js";
import { modelCommand, openModel, type ModelFlags } from "../options.js";

interface Flags extends ModelFlags {
  readonly kernel?: BenchKernel;
  readonly json?: boolean;
}

async function count(modelFile: string, flags: Flags): Promise<void> {
  const rows = await bench(await openModel(modelFile, flags), flags.kernel && [flags.kernel]);
  if (flags.json) return console.log(JSON.stringify({ rows }, null, 2));
  const cells = rows.map((row) => Object.values(row).map((value) => value.toLocaleString("en")));
  const header = ["kernel", "precision", "isa", "gain", "instructions a step", "bytes allocated"];
  process.stdout.write(formatTable(header, cells));
}

export default modelCommand(
  "bench",
  "count the instructions of one step, on XS in a RISC-V emulator",
  "kalmite bench tilt.yaml --kernel ts",
)
  .addOption(new Option("--kernel <kernel>", "count only this kernel").choices(BENCH_KERNELS))
  .option("--json", "print JSON, not a table")
  .action(count);
