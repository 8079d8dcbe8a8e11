import { Status } from "../src/core/status.js";
import type { Observer } from "./observer.js";
import { Frame } from "./protocol/frame.js";
import { Report, Telemetry } from "./protocol/messages.js";
import { Outgoing } from "./protocol/sender.js";

/** What telemetry tells of a controller. */
export interface ControlState {
  readonly mode: number;
  readonly trip: number;
  readonly setpoint: number;
}

export interface TelemetryFrame {
  readonly outgoing: Outgoing;
  /** Writes this tick's values into the frame. */
  fill(tick: number, microseconds: number, dropped: number): void;
}

export function createTelemetry(
  observer: Observer,
  control: ControlState | undefined,
): TelemetryFrame {
  const { channels, state } = observer;
  const { kernel } = observer.estimator;
  const { Tick, Microseconds, Flags, Dropped, Setpoint, Nis, Channels } = Telemetry;
  const States = Channels + channels.length;
  const Deviations = States + state.length;
  const frame = new Frame(Report.Telemetry, 4 * (Deviations + state.length));
  const { integers, floats } = frame;
  const deviations = new Float64Array(state.length).fill(NaN);
  const shown = control ?? { mode: 0, trip: 0, setpoint: NaN };

  function fill(tick: number, microseconds: number, dropped: number): void {
    if (observer.status !== Status.Waiting) kernel.getDeviations(deviations);
    integers[Tick] = tick;
    integers[Microseconds] = microseconds;
    integers[Flags] = observer.status | (shown.mode << 8) | (shown.trip << 16);
    integers[Dropped] = dropped;
    floats[Setpoint] = shown.setpoint;
    floats[Nis] = observer.nis;
    floats.set(channels, Channels);
    floats.set(state, States);
    floats.set(deviations, Deviations);
  }

  return { outgoing: new Outgoing(frame), fill };
}
