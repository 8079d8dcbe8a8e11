import { Status } from "../status.js";
import { Trip } from "./trip.js";

/** A sensor that has repeated itself more often than this and then moved is a coarse one. */
const MOST_REPEATS_OF_A_FINE_SENSOR = 3;
/** A sensor is not known to be fine until it has changed by less than this share of its noise. */
const FINE_CHANGE = 0.1;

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
  private readonly limits: SensorLimits;
  private readonly forgetting: number;
  private readonly fineChange: number;
  private unusable = 0;
  private rejected = 0;
  private last = NaN;
  private repeats = 0;
  private coarse = false;
  /** The smallest change seen. */
  private quantum = Infinity;
  private usual = 0;
  private sum = 0;

  constructor(limits: SensorLimits) {
    this.limits = limits;
    this.fineChange = FINE_CHANGE * Math.sqrt(limits.variance);
    this.forgetting = 1 / Math.max(limits.responseTicks, 1);
  }

  /** Whether the reading has stayed the same for a while. */
  get resting(): boolean {
    return this.repeats > MOST_REPEATS_OF_A_FINE_SENSOR;
  }

  /** Forgets the corrections so far, as when a loop starts. */
  reset(): void {
    this.sum = 0;
  }

  /** Takes one tick's reading and its innovation. */
  check(status: Status, reading: number, residual: number, variance: number): Trip {
    if (status && status !== Status.Recovered) return this.miss(status);
    const correction = residual - (residual * this.limits.variance) / variance;
    this.usual += (correction - this.usual) * this.forgetting;
    this.unusable = this.rejected = 0;
    if (reading === this.last) return this.repeat(correction, variance);
    if (this.repeats > 0 || this.quantum >= this.fineChange)
      this.move(Math.abs(reading - this.last));
    this.last = reading;
    return Trip.None;
  }

  private miss(status: Status): Trip {
    const { patience, missing } = this.limits;
    if (status === Status.Rejected && this.rejected < patience) this.rejected++;
    else if (this.unusable < missing) this.unusable++;
    return this.unusable < missing ? Trip.None : Trip.Missing;
  }

  private move(change: number): void {
    if (change < this.quantum) this.quantum = change;
    if (this.repeats > MOST_REPEATS_OF_A_FINE_SENSOR) this.coarse = true;
    this.repeats = this.sum = 0;
  }

  private repeat(correction: number, variance: number): Trip {
    const fine = !this.coarse && this.quantum < this.fineChange;
    this.sum += fine ? correction : correction - this.usual;
    if (this.repeats <= MOST_REPEATS_OF_A_FINE_SENSOR) this.repeats++;
    if (this.repeats <= MOST_REPEATS_OF_A_FINE_SENSOR) return Trip.None;
    const allowed = this.limits.frozen * Math.sqrt(variance);
    const steps = fine || this.quantum === Infinity ? 0 : 2 * Math.min(this.quantum, allowed);
    return Math.abs(this.sum) > allowed + steps ? Trip.Frozen : Trip.None;
  }
}
