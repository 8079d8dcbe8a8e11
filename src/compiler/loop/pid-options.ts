import type { PidOptions } from "../../core/control/pid.js";
import type { ControlData } from "../../model/sections/control.js";

/** The PID of a model's `control`, with the defaults filled in. */
export function pidOptions(control: ControlData, dt: number): PidOptions {
  const { gains, limits, filter = 2 * dt, reverse } = control;
  return { kp: gains.kp ?? 0, ki: gains.ki ?? 0, kd: gains.kd ?? 0, limits, filter, reverse };
}
