import type { Forecast } from "../src/core/control/envelope.js";
import { Pid } from "../src/core/control/pid.js";
import { Trip } from "../src/core/control/trip.js";
import { Status } from "../src/core/status.js";
import type { Hardware } from "./hardware.js";
import type { Observer } from "./observer.js";
import { Mode, Result } from "./protocol/messages.js";
import { Safety } from "./safety.js";
import type { ControlSettings } from "./settings.js";
import { StoredRecord } from "./stored-record.js";

/** A trip belongs to the plant, so it outlasts a change of model. */
const ANY_MODEL = 0;

/** The controlling half of a tick. The drive is at its safe value unless the mode is `Running`. */
export class Controller {
  readonly pid: Pid;
  mode: Mode = Mode.Stopped;
  trip: Trip = Trip.None;
  setpoint: number;
  /** The drive that was last applied. */
  drive = 0;
  readonly #settings: ControlSettings;
  readonly #hardware: Hardware;
  readonly #observer: Observer;
  readonly #safety: Safety;
  readonly #storedGains: StoredRecord;
  readonly #storedTrip: StoredRecord;
  #silentFor = 0;

  constructor(
    settings: ControlSettings,
    fingerprint: number,
    hardware: Hardware,
    observer: Observer,
    forecast: Forecast,
  ) {
    hardware.drive(settings.safeDrive);
    this.pid = new Pid(settings.pid);
    this.setpoint = settings.setpoint;
    this.#settings = settings;
    this.#hardware = hardware;
    this.#observer = observer;
    this.#safety = new Safety(settings, observer, forecast);
    const gains = (this.#storedGains = new StoredRecord(hardware.store, "gains", fingerprint, 3));
    const trip = (this.#storedTrip = new StoredRecord(hardware.store, "trip", ANY_MODEL, 1));
    if (gains.load()) this.pid.setGains(gains.values[0], gains.values[1], gains.values[2]);
    if (trip.load()) this.trip = trip.values[0];
    if (this.trip !== Trip.None) this.mode = Mode.Tripped;
    else if (settings.autostart) this.start();
  }

  /** Chooses and applies the drive, once the observer has stepped. */
  step(dt: number): void {
    const { envelope, silence, safeDrive } = this.#settings;
    const { status, state } = this.#observer;
    const trip = this.#safety.check(dt);
    if (this.mode === Mode.Running) {
      if (trip !== Trip.None) return this.raise(trip);
      if (silence && (this.#silentFor += dt) > silence.after) {
        return silence.then === "trip" ? this.raise(Trip.Silence) : void this.stop();
      }
      if (status !== Status.Waiting) {
        const done = this.pid.step(this.setpoint, state[envelope.hold], dt) === Status.Ok;
        return done ? this.#apply(this.pid.drive) : this.raise(Trip.Arithmetic);
      }
    }
    this.#apply(safeDrive);
  }

  /** The filter is fed the drive that was really applied. */
  #apply(drive: number): void {
    const { input, channel } = this.#settings;
    const observer = this.#observer;
    this.drive = observer.channels[channel] = this.#hardware.drive(drive);
    observer.estimator.inputs.replace(input, this.drive);
  }

  /** Trips. The drive is made safe first, since writing flash blocks. The first cause is kept. */
  raise(trip: Trip): void {
    this.#apply(this.#settings.safeDrive);
    if (this.mode === Mode.Tripped) return;
    this.mode = Mode.Tripped;
    this.#storeTrip(trip);
  }

  #storeTrip(trip: Trip): boolean {
    this.trip = this.#storedTrip.values[0] = trip;
    return this.#storedTrip.save();
  }

  /** Notes that the host is there. */
  hear(): void {
    this.#silentFor = 0;
  }

  start(): Result {
    if (this.mode === Mode.Tripped) return Result.Tripped;
    if (this.mode === Mode.Stopped) {
      this.pid.reset();
      this.#safety.reset();
    }
    this.mode = Mode.Running;
    return Result.Done;
  }

  stop(): Result {
    if (this.mode === Mode.Running) {
      this.mode = Mode.Stopped;
      this.#apply(this.#settings.safeDrive);
    }
    return Result.Done;
  }

  /** Ends a trip, and leaves the loop stopped. */
  clear(): Result {
    if (this.mode !== Mode.Tripped) return Result.Done;
    this.mode = Mode.Stopped;
    return this.#storeTrip(Trip.None) ? Result.Done : Result.NotStored;
  }

  setSetpoint(value: number): Result {
    const { range } = this.#settings.envelope;
    if (!(value >= range[0] && value <= range[1])) return Result.BadValue;
    this.setpoint = value;
    return Result.Done;
  }

  /** Changes the gains without a bump, and keeps them in flash. */
  setGains(kp: number, ki: number, kd: number): Result {
    if (!this.pid.setGains(kp, ki, kd)) return Result.BadValue;
    const { values } = this.#storedGains;
    values[0] = kp;
    values[1] = ki;
    values[2] = kd;
    return this.#storedGains.save() ? Result.Done : Result.NotStored;
  }
}
