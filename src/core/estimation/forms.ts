import type { Filter, FilterOptions } from "../filters/filter.js";
import { LdFilter } from "../filters/ld-filter.js";

/** Every form of filter, under the name that `--form` takes. */
export const FORMS: Readonly<Record<string, (options: FilterOptions) => Filter>> = Object.freeze({
  "ld-cf-tm": (options) => new LdFilter(options),
});
