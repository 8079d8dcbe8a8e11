import { Trip } from "./trip.js";

/** An error below this share of the safe range is noise, and so is a movement below a few times that. */
export const NOISE_SHARE = 0.01;
const LEAST_PROGRESS = 3;
/** After a setback, this share of it must be made up too. An estimate rebounds a little after any jump. */
const RECOVERY_SHARE = 0.25;
/** The share of the way to the range's end that a drive may go unanswered. The rest allows for a stronger plant. */
const MARGIN_SHARE = 0.6;
/** Near the range's end, the share of the range that it still may, so that a load does not trip the loop. */
const LEAST_SHARE = 0.2;

export interface ResponseLimits {
  /** How far the held state moves in the end for each unit of drive. */
  readonly gain: number;
  /** About how many ticks it takes to do so. */
  readonly responseTicks: number;
}

/**
 * Trips when the drive has gone so far that the model puts the held state near the end of its range,
 * and yet the value has made no progress. That is how a sensor that has come off the plant looks. It
 * is also how a frozen one looks once a disturbance state explains its readings away.
 */
export class ResponseWatch {
  private readonly limits: ResponseLimits;
  private readonly range: readonly [low: number, high: number];
  private readonly safeDrive: number;
  private readonly noise: number;
  /** The drive, smoothed as the plant smooths it. */
  private felt: number;
  /** That, and the value, when the value last made progress. */
  private base: number;
  private start = 0;
  /** The value at its farthest from the setpoint since then, and 1 if that is below it or -1 if above. */
  private anchor = 0;
  private direction = 0;

  constructor(limits: ResponseLimits, range: readonly [number, number], safeDrive: number) {
    this.limits = limits;
    this.range = range;
    this.safeDrive = this.felt = this.base = safeDrive;
    this.noise = NOISE_SHARE * (range[1] - range[0]);
  }

  /**
   * @param drive as the plant feels it, after its dead time
   * @param resting whether a sensor is repeating itself, so that even a small error may be a false one
   */
  check(value: number, setpoint: number, drive: number, resting: boolean): Trip {
    const error = setpoint - value;
    this.felt += (drive - this.felt) / this.limits.responseTicks;
    if (resting || error > this.noise || -error > this.noise) return this.judge(value, error);
    this.direction = 0;
    return Trip.None;
  }

  private judge(value: number, error: number): Trip {
    const { range, felt, safeDrive } = this;
    const direction = error > 0 ? 1 : -1;
    const progress = (value - this.anchor) * direction;
    const setback = (this.start - this.anchor) * direction;
    const fresh =
      direction !== this.direction ||
      progress > LEAST_PROGRESS * this.noise + RECOVERY_SHARE * setback;
    if (fresh) {
      this.base = felt;
      this.start = value;
    }
    if (fresh || progress < 0) this.anchor = value;
    this.direction = direction;
    // A drive on its way to the safe value does no harm.
    if ((felt - this.base) * (felt - safeDrive) <= 0) return Trip.None;
    const expected = this.limits.gain * (felt - this.base) * direction;
    const margin = direction > 0 ? range[1] - this.start : this.start - range[0];
    const unanswered =
      expected > MARGIN_SHARE * margin && expected > LEAST_SHARE * (range[1] - range[0]);
    return unanswered ? Trip.Frozen : Trip.None;
  }
}
