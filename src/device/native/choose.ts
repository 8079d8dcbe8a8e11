import type { Model } from "../../model/model.js";
import { InputError } from "../../support/errors.js";
import type { KernelChoice } from "./choice.js";
import { kernelProgram } from "./modules.js";
import { precisionLoss } from "./precision.js";
import { stepOperations } from "./step-cost.js";

/** Instructions for one float32 operation in software, as the benchmarks have it. */
const SOFTWARE_OPERATION = 60;
/** A quarter of an ESP32-C3, in instructions a second. */
const BUDGET = 40e6;

export interface ChosenKernel extends KernelChoice {
  /** Why, as a clause that follows "because". */
  readonly reason: string;
}

/** What speaks against a back end, if anything. */
async function objection(model: Model, choice: KernelChoice): Promise<string | undefined> {
  try {
    kernelProgram(model, choice);
    const { warning } = await precisionLoss(model, choice);
    return warning?.replace(/: use .*/, "");
  } catch (error) {
    if (error instanceof InputError) return error.message;
    throw error;
  }
}

/**
 * The fastest back end that keeps the model's precision. Fixed point gives up the covariance, so it
 * is chosen only where float32 would take too much of the tick.
 */
export async function chooseKernel(model: Model, { fpu }: { fpu: boolean }): Promise<ChosenKernel> {
  const fixed = { kernel: "c", precision: "q32" } as const;
  const slow = !fpu && stepOperations(model) * SOFTWARE_OPERATION > BUDGET * model.dt;
  if (slow && !(await objection(model, fixed))) {
    const reason =
      "the chip has no FPU, and the full filter would take over a quarter of each tick";
    return { ...fixed, reason };
  }
  const single = { kernel: "c", precision: "f32" } as const;
  const against = await objection(model, single);
  if (against) return { kernel: "c", precision: "f64", reason: against };
  const speed = fpu ? "the chip's FPU runs it" : "it is the fastest full filter without an FPU";
  return { ...single, reason: `${speed}, and it is precise enough for this model` };
}
