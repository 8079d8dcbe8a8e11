import type { Controller } from "./controller.js";
import { Mode, STATUS_FIELDS, type Result } from "./protocol/messages.js";

/** What a status tells of the application. */
export interface Counters {
  readonly fingerprint: number;
  readonly ticks: number;
  readonly overruns: number;
  /** Telemetry frames that could not go at once. */
  readonly dropped: number;
  readonly badFrames: number;
}

/** Writes a status's payload, in the order of `STATUS_FIELDS`. */
export function writeStatus(
  out: Float64Array,
  result: Result,
  counters: Counters,
  controller: Controller | undefined,
): void {
  let at = 0;
  out[at++] = result;
  out[at++] = counters.fingerprint;
  out[at++] = controller?.mode ?? Mode.Estimating;
  out[at++] = controller?.trip ?? 0;
  out[at++] = controller?.setpoint ?? NaN;
  out[at++] = controller?.pid.kp ?? NaN;
  out[at++] = controller?.pid.ki ?? NaN;
  out[at++] = controller?.pid.kd ?? NaN;
  out[at++] = counters.ticks;
  out[at++] = counters.overruns;
  out[at++] = counters.dropped;
  out[at++] = counters.badFrames;
  const tuning = controller?.tuning;
  if (!tuning) return void out.fill(0, at, STATUS_FIELDS.length);
  const { agenda } = tuning;
  out[at++] = agenda.stage;
  out[at++] = agenda.ending;
  out[at++] = agenda.budget;
  out[at++] = agenda.episodes;
  out[at++] = tuning.episode.ticks;
  out[at++] = tuning.cuts;
  out[at++] = agenda.oldCost;
  out[at++] = agenda.lastCost;
  out[at++] = agenda.bestCost;
  out[at] = agenda.search.slope;
}
