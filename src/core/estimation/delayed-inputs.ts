import type { Vector } from "../linalg/vector.js";

/** Holds each input over missing readings, and delays it by its dead time. */
export class DelayedInputs {
  /** The inputs as the model feels them now. One that has had no reading yet is 0. */
  readonly current: Vector;
  /** For each input, a ring of its last `delay + 1` values. */
  readonly #history: readonly Vector[];
  readonly #newest: Int32Array;
  readonly #seen: Uint8Array;

  /** @param delays each input's dead time, in steps */
  constructor(delays: readonly number[]) {
    this.current = new Float64Array(delays.length);
    this.#history = delays.map((delay) => new Float64Array(delay + 1));
    this.#newest = new Int32Array(delays.length);
    this.#seen = new Uint8Array(delays.length);
  }

  /** Takes one step's readings. An input's first reading also fills its dead time. */
  push(readings: Vector): void {
    for (let i = 0; i < readings.length; i++) {
      const history = this.#history[i];
      const present = Number.isFinite(readings[i]);
      const value = present ? readings[i] : history[this.#newest[i]];
      if (present && !this.#seen[i]) {
        history.fill(value);
        this.#seen[i] = 1;
      }
      const newest = (this.#newest[i] = (this.#newest[i] + 1) % history.length);
      history[newest] = value;
      this.current[i] = history[(newest + 1) % history.length];
    }
  }
}
