import type { Vector } from "../../src/core/linalg/vector.js";
import type { Controller } from "../controller.js";
import { Mode, Result } from "../protocol/messages.js";

/**
 * Carries out `Command.Tune`, or with one value `Command.Resume`. The host repeats a command that
 * gets no answer, so the one that began this tuning is not refused.
 */
export function tune(controller: Controller, values: Vector, count: number): Result {
  const { tuning, mode } = controller;
  if (!tuning) return Result.NoTuning;
  if (mode === Mode.Tripped) return Result.Tripped;
  if (mode === Mode.Tuning) {
    const { budget, seed } = tuning.agenda;
    return values[0] === budget && (count === 1 || values[1] === seed) ? Result.Done : Result.Busy;
  }
  let result: Result;
  if (count === 1) result = tuning.resume(values[0]);
  else if (count === 2) result = tuning.begin(values[0], values[1]);
  else result = tuning.beginNear(values[0], values[1], values[2], values[3], values[4]);
  if (result === Result.Done) controller.enterTuning();
  return result;
}
