import type { Vector } from "../linalg/vector.js";

/** One input's last `delay + 1` values. */
class DelayLine {
  readonly ring: Vector;
  readonly delay: number;
  newest = 0;
  seen = false;

  constructor(delay: number) {
    this.ring = new Float64Array(delay + 1);
    this.delay = delay;
  }
}

/** Holds each input over missing readings, and delays it by its dead time. */
export class DelayedInputs {
  /** The inputs as the model feels them now. One that has had no reading yet is 0. */
  readonly current: Vector;
  readonly #lines: readonly DelayLine[];

  /** @param delays each input's dead time, in steps */
  constructor(delays: readonly number[]) {
    this.current = new Float64Array(delays.length);
    this.#lines = delays.map((delay) => new DelayLine(delay));
  }

  /** Takes one step's readings. An input's first reading also fills its dead time. */
  push(readings: Vector): void {
    const lines = this.#lines;
    for (let i = 0; i < lines.length; i++) {
      const line = lines[i];
      const { ring, delay } = line;
      let value = readings[i];
      if (value * 0 !== 0) {
        value = ring[line.newest];
      } else if (!line.seen) {
        ring.fill(value);
        line.seen = true;
      }
      ring[(line.newest = (line.newest + 1) % (delay + 1))] = value;
      this.current[i] = ring[(line.newest + 1) % (delay + 1)];
    }
  }

  /** Replaces an input's newest reading, for a drive that is chosen after the step. */
  replace(index: number, value: number): void {
    const { ring, newest, delay } = this.#lines[index];
    ring[newest] = value;
    if (delay === 0) this.current[index] = value;
  }

  /** Writes the inputs as the model will feel them `steps` steps on, if no reading changes. */
  ahead(out: Vector, steps: number): void {
    const lines = this.#lines;
    for (let i = 0; i < lines.length; i++) {
      const { ring, newest, delay } = lines[i];
      out[i] = ring[steps < delay ? (newest + 1 + steps) % (delay + 1) : newest];
    }
  }
}
