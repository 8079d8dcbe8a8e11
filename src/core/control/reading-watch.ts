import type { ResponseWatch } from "./response-watch.js";
import type { Trip } from "./trip.js";

/** A sensor that reads the held state, and the weight of each tick in its running mean. */
export interface Reader {
  readonly index: number;
  readonly weight: number;
}

/**
 * Shows a sensor's own readings to a `ResponseWatch`. An estimate can follow the drive although its
 * sensor has come off the plant, and that would pass for progress.
 */
export class ReadingWatch {
  readonly index: number;
  private readonly weight: number;
  private readonly watch: ResponseWatch;
  private last = NaN;
  private mean = NaN;

  constructor({ index, weight }: Reader, watch: ResponseWatch) {
    this.index = index;
    this.weight = weight;
    this.watch = watch;
  }

  /** @param reading NaN if this tick has none that was used */
  check(reading: number, setpoint: number, drive: number): Trip {
    if (reading * 0 === 0) this.last = reading;
    this.mean = this.mean + (this.last - this.mean) * this.weight || this.last;
    return this.watch.check(this.mean, setpoint, drive, false);
  }
}
