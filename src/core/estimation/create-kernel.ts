import { FormFilter } from "../filters/create-filter.js";
import { DEFAULT_FORM, FORM_NAMES, isCombined } from "../filters/forms/by-name.js";
import type { Equations, Kernel, Signals } from "./compiled-model.js";
import { ForecastKernel } from "./forecast-kernel.js";
import { FormKernel, type FilterFactory } from "./form-kernel.js";

/** Every form of filter, under the name that `--form` takes. */
export const FORMS: Readonly<Record<string, FilterFactory>> = Object.freeze(
  Object.fromEntries(
    FORM_NAMES.map((name): [string, FilterFactory] => [
      name,
      (options) => new FormFilter(name, options),
    ]),
  ),
);

/** A generated module: one with a kernel of its own, or one with equations for a form. */
export type CompiledModule = { createSignals(): Signals } & (
  { createKernel(): Kernel } | { createEquations(): Equations }
);

/** @param ahead how many nominal steps on the estimate is to be: for a combined form, at least 1 */
export function createKernel(
  module: CompiledModule,
  form: string = DEFAULT_FORM,
  ahead = 0,
): Kernel {
  if ("createKernel" in module) return module.createKernel();
  const combined = isCombined(form);
  if (ahead === 0 && !combined) return new FormKernel(module.createEquations(), FORMS[form]);
  const { dt } = module.createSignals();
  return new ForecastKernel(module.createEquations(), FORMS[form], { dt, ahead, combined });
}
