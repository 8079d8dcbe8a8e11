import type { Model } from "../model/model.js";
import { InputError, type Place } from "../support/errors.js";

/** A stamp split at a million, so that a difference keeps digits which one double would lose. */
type Stamp = readonly [millions: number, rest: number];

function split(text: string, value: number): Stamp {
  const parts = value >= 1e6 ? /^\+?(\d+)(\d{6}(?:\.\d*)?)$/.exec(text) : null;
  return parts ? [Number(parts[1]), Number(parts[2])] : [0, value];
}

/** Turns a log's stamps into seconds, and into the length of each step. */
export class LogClock {
  /** The latest row's time, in seconds. It goes on rising across a wrap. */
  time = 0;
  /** The seconds since the row before; 0 for the first. */
  step = 0;
  readonly #dt: number;
  readonly #scale: number;
  readonly #wrap: number | undefined;
  #rows = 0;
  #last: Stamp | undefined;
  #wraps = 0;

  constructor({ dt, clock }: Model) {
    this.#dt = dt;
    this.#scale = clock?.scale ?? 1;
    this.#wrap = clock?.wrap;
  }

  /** Takes a row of a log that has no clock. */
  tick(): void {
    this.step = this.#rows > 0 ? this.#dt : 0;
    this.time = this.#rows++ * this.#dt;
  }

  /** Takes a row whose stamp is `text`, which reads as `value`. */
  read(text: string, value: number, place: Place): void {
    const stamp = split(text, value);
    const [millions, rest] = this.#last ?? stamp;
    let counts = (stamp[0] - millions) * 1e6 + (stamp[1] - rest);
    if (this.#wrap !== undefined && counts < -this.#wrap / 2) {
      counts += this.#wrap;
      this.#wraps++;
    }
    if (counts < 0) {
      const fix = `Sort or split the log; for a counter that wraps, give "wrap" under the model's "time".`;
      throw new InputError(
        `the time goes back, from ${millions * 1e6 + rest} to ${text}. ${fix}`,
        place,
      );
    }
    this.#last = stamp;
    this.step = counts * this.#scale;
    this.time = (value + this.#wraps * (this.#wrap ?? 0)) * this.#scale;
  }
}
