import { Status } from "../../core/status.js";
import type { Model } from "../../model/model.js";
import { compileProgram } from "../../replay/engine.js";
import { Failure } from "../../support/errors.js";
import type { StepCount, Workload } from "../guest/count-steps.js";
import { deviceModule, runOnXs } from "../xs/index.js";
import { createWorkload } from "./workload.js";

/** The core's loops, and the compiler's straight-line TypeScript. */
export const BENCH_KERNELS = ["core", "ts"] as const;
export type BenchKernel = (typeof BENCH_KERNELS)[number];

/** The cost of one predict and update. */
export interface BenchRow {
  readonly kernel: BenchKernel;
  readonly precision: "f64";
  readonly isa: "rv32imac";
  readonly gain: "full";
  readonly instructions: number;
  /** Allocated over all the steps. */
  readonly heapBytes: number;
}

async function count(model: Model, kernel: BenchKernel, workload: Workload): Promise<BenchRow> {
  const form = kernel === "core" ? "ld-cf-tm" : undefined;
  const source = compileProgram({ model, form }, "xs");
  const main = `
    import { createKernel } from ${deviceModule("src/core/estimation/create-kernel.js")};
    import { countSteps } from ${deviceModule("src/device/guest/count-steps.js")};
    import * as model from "./model.js";
    countSteps(createKernel(model, ${JSON.stringify(form)}), ${JSON.stringify(workload)});`;
  const isa = "rv32imac";
  const printed = await runOnXs({ target: isa, modules: { "main.js": main, "model.js": source } });
  const { instructions, heapBytes, status } = JSON.parse(printed) as StepCount;
  const finite = [workload.initial, ...workload.measurements].flat().every(Number.isFinite);
  if (!finite || status & Status.Undone) {
    const cause = "the model does not stay finite from its initial state with inputs near 1";
    throw new Failure(`${model.source.file}: ${cause}, so a count would mislead.`);
  }
  return { kernel, precision: "f64", isa, gain: "full", instructions, heapBytes };
}

/** Counts instructions on XS, built for the ESP32-C3's instruction set and run in an emulator. */
export async function bench(
  model: Model,
  kernels: readonly BenchKernel[] = BENCH_KERNELS,
): Promise<BenchRow[]> {
  const workload = await createWorkload(model);
  return Promise.all(kernels.map((kernel) => count(model, kernel, workload)));
}
