export type { Calibration } from "./gains.js";
export type { TunerMethod, TunerOptions } from "./options.js";
export { Tuner } from "./tuner.js";
