import { Status } from "../src/core/status.js";
import type { Observer } from "./observer.js";
import { Frame } from "./protocol/frame.js";
import { Report, Telemetry } from "./protocol/messages.js";
import { Outgoing } from "./protocol/sender.js";

const { Tick, Microseconds, Flags, Dropped, Setpoint, Nis, Channels } = Telemetry;

/** What telemetry tells of a controller. */
export interface ControlState {
  readonly mode: number;
  readonly trip: number;
  readonly setpoint: number;
}

const NO_CONTROL: ControlState = Object.freeze({ mode: 0, trip: 0, setpoint: NaN });

/** The frame that carries one tick's values. */
export class TelemetryFrame {
  readonly outgoing: Outgoing;
  private readonly observer: Observer;
  private readonly control: ControlState;
  private readonly deviations: Float64Array;
  /** Where the states and their deviations begin in the payload. */
  private readonly statesAt: number;
  private readonly deviationsAt: number;

  constructor(observer: Observer, control = NO_CONTROL) {
    const count = observer.state.length;
    this.observer = observer;
    this.control = control;
    this.deviations = new Float64Array(count).fill(NaN);
    this.statesAt = Channels + observer.channels.length;
    this.deviationsAt = this.statesAt + count;
    this.outgoing = new Outgoing(new Frame(Report.Telemetry, 4 * (this.deviationsAt + count)));
  }

  fill(tick: number, microseconds: number, dropped: number): void {
    const { integers, floats } = this.outgoing.frame;
    const observer = this.observer;
    if (observer.status !== Status.Waiting)
      observer.estimator.kernel.getDeviations(this.deviations);
    integers[Tick] = tick;
    integers[Microseconds] = microseconds;
    integers[Flags] = observer.status | (this.control.mode << 8) | (this.control.trip << 16);
    integers[Dropped] = dropped;
    floats[Setpoint] = this.control.setpoint;
    floats[Nis] = observer.nis;
    floats.set(observer.channels, Channels);
    floats.set(observer.state, this.statesAt);
    floats.set(this.deviations, this.deviationsAt);
  }
}
