import type { Filter, FilterOptions } from "../filters/filter.js";
import { LdFilter } from "../filters/ld-filter.js";
import type { Equations, Kernel, Signals } from "./compiled-model.js";
import { FormKernel } from "./form-kernel.js";

/** Every form of filter, under the name that `--form` takes. */
export const FORMS: Readonly<Record<string, (options: FilterOptions) => Filter>> = Object.freeze({
  "ld-cf-tm": (options) => new LdFilter(options),
});

/** A generated module: one with a kernel of its own, or one with equations for a form. */
export type CompiledModule = { createSignals(): Signals } & (
  { createKernel(): Kernel } | { createEquations(): Equations }
);

export function createKernel(module: CompiledModule, form = "ld-cf-tm"): Kernel {
  if ("createKernel" in module) return module.createKernel();
  return new FormKernel(module.createEquations(), FORMS[form]);
}
