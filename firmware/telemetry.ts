import type { Outputs } from "../src/core/estimation/outputs.js";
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
  private readonly integers: Int32Array;
  private readonly floats: Float32Array;
  private readonly observer: Observer;
  private readonly control: ControlState;
  private readonly outputs: Outputs | undefined;
  private readonly deviations: Float64Array;
  /** Where the states and their deviations begin in the payload. */
  private readonly statesAt: number;
  private readonly deviationsAt: number;

  constructor(observer: Observer, outputs: Outputs | undefined, control = NO_CONTROL) {
    const count = observer.state.length;
    this.observer = observer;
    this.control = control;
    this.outputs = outputs;
    this.deviations = new Float64Array(count).fill(NaN);
    this.statesAt = Channels + observer.channels.length;
    this.deviationsAt = this.statesAt + count;
    const words = this.deviationsAt + count + 2 * (outputs?.means.length ?? 0);
    this.outgoing = new Outgoing(new Frame(Report.Telemetry, 4 * words));
    this.integers = this.outgoing.frame.integers;
    this.floats = this.outgoing.frame.floats;
  }

  fill(tick: number, microseconds: number, dropped: number): void {
    const { integers, floats } = this;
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
    if (this.outputs) this.addOutputs(floats, this.outputs);
  }

  private addOutputs(floats: Float32Array, outputs: Outputs): void {
    const { status, estimator } = this.observer;
    const start = this.deviationsAt + this.deviations.length;
    if (status !== Status.Waiting) outputs.evaluate(estimator.kernel, estimator.inputs.current);
    floats.set(outputs.means, start);
    floats.set(outputs.deviations, start + outputs.means.length);
  }
}
