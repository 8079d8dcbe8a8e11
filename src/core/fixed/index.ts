export { FixedPid, type FixedPidOptions } from "./fixed-pid.js";
export { Coefficient, FixedArithmetic, fractionBits, Q_MAX, Q_MIN } from "./q-format.js";
