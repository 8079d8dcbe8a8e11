export { AdaptiveFilter, type AdaptiveFilterOptions } from "./adaptive-filter.js";
export type { DerivativeOptions } from "./system-derivative.js";
