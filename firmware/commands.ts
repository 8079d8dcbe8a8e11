import type { Controller } from "./controller.js";
import type { Decoder } from "./protocol/decoder.js";
import { Command, PROTOCOL_VERSION, Result } from "./protocol/messages.js";
import { tune } from "./tuning/commands.js";

const DOUBLE = 8;

/** Carries out the command that the decoder has found. */
export function obey(command: Decoder, controller: Controller | undefined): Result {
  const { version, type, length, doubles } = command;
  if (version !== PROTOCOL_VERSION) return Result.Unknown;
  controller?.hear();
  if (type === Command.Status) return Result.Done;
  if (!controller) return Result.NoControl;
  switch (type) {
    case Command.Start:
      return controller.start();
    case Command.Stop:
      return controller.stop();
    case Command.Clear:
      return controller.clear();
    case Command.Setpoint:
      return length === DOUBLE ? controller.setSetpoint(doubles[0]) : Result.Unknown;
    case Command.Gains:
      return length === 3 * DOUBLE
        ? controller.setGains(doubles[0], doubles[1], doubles[2])
        : Result.Unknown;
    case Command.Tune:
      return length === 2 * DOUBLE || length === 5 * DOUBLE
        ? tune(controller, doubles, length / DOUBLE)
        : Result.Unknown;
    case Command.Resume:
      return length === DOUBLE ? tune(controller, doubles, 1) : Result.Unknown;
    case Command.EndTuning:
      return controller.endTuning();
    default:
      return Result.Unknown;
  }
}
