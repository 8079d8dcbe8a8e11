import type { Vector } from "../src/core/linalg/vector.js";
import { Status } from "../src/core/status.js";
import type { Controller } from "./controller.js";
import type { Port } from "./hardware.js";
import type { Observer } from "./observer.js";
import { Frame } from "./protocol/frame.js";
import { Mode, Report, STATUS_FIELDS, Telemetry, type Result } from "./protocol/messages.js";
import { Outgoing, Sender } from "./protocol/sender.js";

/** The counts that a status reports. */
export interface Counters {
  readonly ticks: number;
  readonly overruns: number;
  readonly badFrames: number;
}

/** Sends telemetry and statuses. Telemetry that cannot go at once is dropped, and counted. */
export class Reporter {
  readonly sender: Sender;
  dropped = 0;
  readonly #fingerprint: number;
  readonly #observer: Observer;
  readonly #controller: Controller | undefined;
  readonly #status: Outgoing;
  readonly #telemetry: Outgoing;
  readonly #deviations: Vector;

  constructor(
    port: Port,
    fingerprint: number,
    observer: Observer,
    controller: Controller | undefined,
  ) {
    const { channels, state } = observer;
    this.#fingerprint = fingerprint;
    this.#observer = observer;
    this.#controller = controller;
    this.#deviations = new Float64Array(state.length).fill(NaN);
    const words = Telemetry.Channels + channels.length + 2 * state.length;
    this.#status = new Outgoing(new Frame(Report.Status, 8 * STATUS_FIELDS.length));
    this.#telemetry = new Outgoing(new Frame(Report.Telemetry, 4 * words));
    this.sender = new Sender(port, [this.#status, this.#telemetry]);
  }

  sendTelemetry(tick: number, microseconds: number): void {
    const outgoing = this.#telemetry;
    if (outgoing.busy) {
      this.dropped++;
      return this.sender.flush();
    }
    const { integers, floats } = outgoing.frame;
    const { status, nis, channels, state, estimator } = this.#observer;
    const controller = this.#controller;
    const deviations = this.#deviations;
    if (status !== Status.Waiting) estimator.kernel.getDeviations(deviations);
    integers[Telemetry.Tick] = tick;
    integers[Telemetry.Microseconds] = microseconds;
    integers[Telemetry.Flags] = controller
      ? status | (controller.mode << 8) | (controller.trip << 16)
      : status;
    integers[Telemetry.Dropped] = this.dropped;
    floats[Telemetry.Setpoint] = controller ? controller.setpoint : NaN;
    floats[Telemetry.Nis] = nis;
    const afterChannels = Telemetry.Channels + channels.length;
    floats.set(channels, Telemetry.Channels);
    floats.set(state, afterChannels);
    floats.set(deviations, afterChannels + state.length);
    this.sender.send(outgoing, 0);
  }

  /** While one status is still going out, another is not sent; the host asks again. */
  sendStatus(tag: number, result: Result, { ticks, overruns, badFrames }: Counters): void {
    if (this.#status.busy) return;
    const { doubles } = this.#status.frame;
    const controller = this.#controller;
    let at = 0;
    doubles[at++] = result;
    doubles[at++] = this.#fingerprint;
    doubles[at++] = controller?.mode ?? Mode.Estimating;
    doubles[at++] = controller?.trip ?? 0;
    doubles[at++] = controller?.setpoint ?? NaN;
    doubles[at++] = controller?.pid.kp ?? NaN;
    doubles[at++] = controller?.pid.ki ?? NaN;
    doubles[at++] = controller?.pid.kd ?? NaN;
    doubles[at++] = ticks;
    doubles[at++] = overruns;
    doubles[at++] = this.dropped;
    doubles[at] = badFrames;
    this.sender.send(this.#status, tag);
  }
}
