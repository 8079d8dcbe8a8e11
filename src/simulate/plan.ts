import { Command } from "../../firmware/protocol/messages.js";
import type { Gains } from "../core/control/pid.js";
import type { Model } from "../model/model.js";
import { InputError } from "../support/errors.js";
import type { Order } from "./guest/simulated-host.js";
import type { RunPlan } from "./guest/simulation.js";

const DEFAULT_TICKS = 1000;
const MOST_TICKS = 1e9;
/** Unless the model needs it sooner, the simulated host asks for a status after this many ticks. */
const PING_TICKS = 100;
const COMMANDS = { start: Command.Start, stop: Command.Stop, clear: Command.Clear, disconnect: 0 };

export interface SimulateOptions {
  readonly seed?: number;
  /** A Monte Carlo of this many runs, each from a drawn start. */
  readonly runs?: number;
  /** In seconds. */
  readonly duration?: number;
  /** In place of the file's. */
  readonly gains?: Gains;
}

/** The host starts the loop, and then does as the model's events say. */
function listOrders({ data }: Model, gains: Gains | undefined): Order[] {
  if (!data.control) return [];
  const orders: Order[] = [{ at: 0, type: Command.Start, values: [] }];
  if (gains) orders.unshift({ at: 0, type: Command.Gains, values: [gains.kp, gains.ki, gains.kd] });
  for (const { at, setpoint, command } of data.simulate?.events ?? []) {
    if (setpoint !== undefined) orders.push({ at, type: Command.Setpoint, values: [setpoint] });
    if (command) orders.push({ at, type: COMMANDS[command], values: [] });
  }
  return orders.sort((a, b) => a.at - b.at);
}

/** Run i has the seed `seed + i`. */
export function planRuns(model: Model, options: SimulateOptions): RunPlan[] {
  const { dt, data } = model;
  const { seed = 1, runs, duration = data.simulate?.duration, gains } = options;
  const ticks = duration === undefined ? DEFAULT_TICKS : Math.round(duration / dt);
  if (!(ticks >= 1 && ticks <= MOST_TICKS)) {
    throw new InputError(
      `a duration of ${duration} s is not from 1 to ${MOST_TICKS} ticks of ${dt} s.`,
    );
  }
  if (gains && !data.control) throw new InputError('gains need a "control" section.', model.source);
  const common = {
    ticks,
    dt,
    jitter: data.simulate?.jitter ?? 0,
    drawStart: runs !== undefined,
    orders: listOrders(model, gains),
    pingSeconds: Math.min(PING_TICKS * dt, (data.control?.silence?.after ?? Infinity) / 3),
  };
  return Array.from({ length: runs ?? 1 }, (_, i) => ({ ...common, seed: seed + i }));
}
