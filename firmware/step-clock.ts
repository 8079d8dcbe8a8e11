/** A step this close to the nominal one, as a fraction, is taken as nominal. */
const SNAP = 0.02;

/** Measures each tick's real step from a wrapping microsecond counter. */
export class StepClock {
  /** How many ticks came more than half a step late. */
  overruns = 0;
  /** The nominal step, in seconds. */
  readonly dt: number;
  readonly #period: number;
  readonly #snap: number;
  #last = 0;
  #started = false;
  /** Microseconds that have passed but are in no step yet. */
  #carried = 0;

  constructor(dt: number) {
    this.dt = dt;
    this.#period = Math.round(dt * 1e6);
    this.#snap = Math.floor(this.#period * SNAP);
  }

  /**
   * The seconds since the last tick; the nominal step for the first. It is 0 for a call that comes
   * too soon to be a tick, which is how a timer replays the periods that it missed.
   *
   * A kernel must discretise again whenever the step changes. So a little jitter is carried forward
   * rather than reported, which loses no time in the long run.
   */
  step(now: number): number {
    const period = this.#period;
    const elapsed = this.#started ? (now - this.#last) >>> 0 : period;
    if (elapsed + elapsed < period) return 0;
    this.#started = true;
    this.#last = now;
    if (elapsed + elapsed > 3 * period) this.overruns++;
    const extra = this.#carried + elapsed - period;
    const nominal = extra <= this.#snap && -extra <= this.#snap;
    this.#carried = nominal ? extra : 0;
    return nominal ? this.dt : (period + extra) / 1e6;
  }
}
