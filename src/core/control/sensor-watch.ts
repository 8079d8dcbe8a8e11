import { Status } from "../status.js";
import { Trip } from "./trip.js";

/** A sensor that has repeated itself more often than this and then moved is a coarse one. */
const MOST_REPEATS_OF_A_FINE_SENSOR = 3;
/** How many changes it takes to know that a sensor is not coarse. */
const CHANGES_TO_KNOW = 20;

export interface SensorLimits {
  /** The measurement's index. */
  readonly index: number;
  /** Of the sensor's own noise. */
  readonly variance: number;
  /** The run of unusable readings that trips. */
  readonly missing: number;
  /** The rejections in a row that the filter recovers from by itself. */
  readonly patience: number;
  /** The deviations of correction that one unchanged reading may force. */
  readonly frozen: number;
  /** About how many ticks the plant takes to respond. */
  readonly responseTicks: number;
}

/**
 * Watches one sensor for a run of missing readings, and for a reading that stays the same while the
 * model expects it to move. Each such reading forces a correction, and these are added up.
 *
 * A coarse sensor may rest on one step for good, and a wrong model then needs the same correction
 * for good. So for such a sensor only a change in the corrections counts.
 */
export class SensorWatch {
  readonly #limits: SensorLimits;
  readonly #forgetting: number;
  #unusable = 0;
  #rejected = 0;
  #last = NaN;
  #repeats = 0;
  #changes = 0;
  #coarse = false;
  /** The smallest change seen. */
  #quantum = Infinity;
  #usual = 0;
  #sum = 0;

  constructor(limits: SensorLimits) {
    this.#limits = limits;
    this.#forgetting = 1 / Math.max(limits.responseTicks, 1);
  }

  /** Forgets the corrections so far, as when a loop starts. */
  reset(): void {
    this.#sum = 0;
  }

  /** Takes one tick's reading and its innovation. */
  check(status: Status, reading: number, residual: number, variance: number): Trip {
    const limits = this.#limits;
    if (status === Status.Ok || status === Status.Recovered) {
      this.#unusable = this.#rejected = 0;
      return this.#follow(reading, residual - (residual * limits.variance) / variance, variance);
    }
    if (status === Status.Rejected && this.#rejected < limits.patience) this.#rejected++;
    else if (this.#unusable < limits.missing) this.#unusable++;
    return this.#unusable < limits.missing ? Trip.None : Trip.Missing;
  }

  #follow(reading: number, correction: number, variance: number): Trip {
    const surprise = correction - this.#usual;
    if (reading !== this.#last) {
      const change = Math.abs(reading - this.#last);
      if (change < this.#quantum) this.#quantum = change;
      if (this.#repeats > MOST_REPEATS_OF_A_FINE_SENSOR) this.#coarse = true;
      if (this.#changes < CHANGES_TO_KNOW) this.#changes++;
      this.#usual += surprise * this.#forgetting;
      this.#last = reading;
      this.#repeats = this.#sum = 0;
      return Trip.None;
    }
    if (this.#repeats <= MOST_REPEATS_OF_A_FINE_SENSOR) this.#repeats++;
    this.#usual += surprise * this.#forgetting;
    const fine = !this.#coarse && this.#changes === CHANGES_TO_KNOW;
    this.#sum += fine ? correction : surprise;
    const allowed = this.#limits.frozen * Math.sqrt(variance);
    const steps = fine || this.#quantum === Infinity ? 0 : 2 * Math.min(this.#quantum, allowed);
    const waited = this.#repeats > MOST_REPEATS_OF_A_FINE_SENSOR;
    return waited && Math.abs(this.#sum) > allowed + steps ? Trip.Frozen : Trip.None;
  }
}
