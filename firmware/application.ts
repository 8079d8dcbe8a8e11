import type { Forecast } from "../src/core/control/envelope.js";
import { Trip } from "../src/core/control/trip.js";
import type { Kernel, Signals } from "../src/core/estimation/compiled-model.js";
import { Outputs } from "../src/core/estimation/outputs.js";
import { obey } from "./commands.js";
import { Controller } from "./controller.js";
import type { Hardware } from "./hardware.js";
import { Observer } from "./observer.js";
import { Decoder } from "./protocol/decoder.js";
import { Frame } from "./protocol/frame.js";
import { LONGEST_COMMAND, Report, Result, STATUS_FIELDS } from "./protocol/messages.js";
import { Outgoing, Sender } from "./protocol/sender.js";
import type { Settings } from "./settings.js";
import { writeStatus, type Counters } from "./status.js";
import { StepClock } from "./step-clock.js";
import { TelemetryFrame } from "./telemetry.js";

/** The size of the port's FIFO. Reading no more than this at a time bounds the wait for a tick. */
const INBOX_BYTES = 128;
/** After this many seconds with no byte, a frame that is not whole is given up. */
const QUIET_SECONDS = 0.05;

/** The module that the compiler generates from a model, with any kind of kernel. */
export interface ModelModule {
  createKernel(): Kernel;
  createSignals(): Signals;
}

/** The module that holds the rest of what the firmware needs of a model. */
export interface LoopModule {
  readonly settings: Settings;
  /** Present if the model has `control`. */
  createForecast?(): Forecast;
}

/** The whole firmware, apart from its pins. Once it is constructed, nothing allocates or throws. */
export class Application implements Counters {
  readonly observer: Observer;
  readonly controller: Controller | undefined;
  readonly fingerprint: number;
  ticks = 0;
  dropped = 0;
  private readonly hardware: Hardware;
  private readonly clock: StepClock;
  private readonly telemetry: TelemetryFrame;
  private readonly status = new Outgoing(new Frame(Report.Status, 8 * STATUS_FIELDS.length));
  private readonly statusFields = this.status.frame.doubles;
  private readonly sender: Sender;
  private readonly decoder = new Decoder(LONGEST_COMMAND);
  private readonly inbox = new Uint8Array(INBOX_BYTES);
  private readonly telemetryEvery: number;
  /** Seconds until the line counts as quiet; not above 0 once it does. */
  private untilQuiet = 0;

  constructor(model: ModelModule, loop: LoopModule, hardware: Hardware) {
    const { fingerprint, telemetryEvery, outputs, control } = loop.settings;
    const signals = model.createSignals();
    const forecast = loop.createForecast?.();
    this.fingerprint = fingerprint;
    this.hardware = hardware;
    this.telemetryEvery = telemetryEvery;
    this.clock = new StepClock(signals.dt);
    this.observer = new Observer(signals, model.createKernel());
    this.controller =
      control &&
      forecast &&
      new Controller(control, fingerprint, hardware, this.observer, forecast);
    this.telemetry = new TelemetryFrame(
      this.observer,
      outputs ? new Outputs(signals) : undefined,
      this.controller,
    );
    this.sender = new Sender(hardware.port, [this.status, this.telemetry.outgoing]);
    this.sendStatus(0, Result.Booted);
  }

  get overruns(): number {
    return this.clock.overruns;
  }

  get badFrames(): number {
    return this.decoder.badFrames;
  }

  /** Call it from a periodic timer. */
  tick(): void {
    const hardware = this.hardware;
    const now = hardware.microseconds();
    const dt = this.clock.step(now);
    if (dt === 0) return;
    hardware.sense(this.observer.channels);
    this.observer.step(dt);
    this.controller?.step(dt);
    hardware.feedWatchdog();
    if (this.ticks % this.telemetryEvery === 0) this.sendTelemetry(now);
    this.ticks++;
    if (this.untilQuiet > 0 && (this.untilQuiet -= dt) <= 0) this.giveUpFrame();
  }

  /** Call it when the port has bytes. */
  receive(): void {
    const count = this.hardware.port.read(this.inbox);
    for (let i = 0; i < count; i++) {
      this.decoder.push(this.inbox[i]);
      this.obeyAll();
    }
    if (count > 0) this.untilQuiet = QUIET_SECONDS + this.clock.dt;
  }

  /** Call it when the port has space. */
  flush(): void {
    this.sender.flush();
  }

  /** Call it when the engine is about to abort. */
  abort(): void {
    this.controller?.raise(Trip.Abort);
  }

  private sendTelemetry(now: number): void {
    const telemetry = this.telemetry;
    if (telemetry.outgoing.busy) {
      this.dropped++;
      return this.flush();
    }
    telemetry.fill(this.ticks, now, this.dropped);
    this.sender.send(telemetry.outgoing, 0);
  }

  /** While one status is still going out, another is not sent; the host asks again. */
  private sendStatus(tag: number, result: Result): void {
    if (this.status.busy) return;
    writeStatus(this.statusFields, result, this, this.controller);
    this.sender.send(this.status, tag);
  }

  /** A command hidden behind a false start must be obeyed now, not when the next bytes come. */
  private giveUpFrame(): void {
    while (this.decoder.skip()) this.obeyAll();
  }

  private obeyAll(): void {
    const decoder = this.decoder;
    while (decoder.next()) this.sendStatus(decoder.tag, obey(decoder, this.controller));
  }
}
