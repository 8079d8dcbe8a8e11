export interface EpisodeOptions {
  /** An episode holds each in turn... */
  readonly setpoints: readonly number[];
  /** ...for this many ticks. */
  readonly dwellTicks: number;
  /** An error past the setpoint, seen from the one before, counts this many times more. */
  readonly overshoot: number;
  /** The cost of each unit that the drive moves. */
  readonly effort: number;
}

/** Goes through the setpoints, and adds up the cost: `Σ |e| dt`, with overshoot and effort. */
export class Episode {
  /** For the coming tick. */
  setpoint = 0;
  cost = 0;
  /** How many have been added. */
  ticks = 0;
  /** The ticks of a whole episode. */
  readonly length: number;
  private readonly options: EpisodeOptions;
  /** The sign of the step to this setpoint. */
  private direction = 0;
  private dwellEnd = 0;
  private drive = NaN;

  constructor(options: EpisodeOptions) {
    this.options = options;
    this.length = options.setpoints.length * options.dwellTicks;
    this.begin();
  }

  begin(): void {
    this.cost = this.ticks = 0;
    this.drive = NaN;
    this.beginDwell();
  }

  /** Takes one tick's estimate and drive. True if that tick was the last. */
  add(value: number, drive: number, dt: number): boolean {
    const options = this.options;
    const error = value - this.setpoint;
    const weight = error * this.direction > 0 ? 1 + options.overshoot : 1;
    this.cost += weight * (error < 0 ? -error : error) * dt;
    if (options.effort > 0) {
      this.cost += options.effort * Math.abs(drive - this.drive) || 0;
      this.drive = drive;
    }
    if (++this.ticks < this.dwellEnd) return false;
    if (this.ticks >= this.length) return true;
    this.beginDwell();
    return false;
  }

  private beginDwell(): void {
    const { setpoints, dwellTicks } = this.options;
    const index = this.ticks / dwellTicks;
    this.setpoint = setpoints[index];
    this.direction = Math.sign(this.setpoint - setpoints[(index || setpoints.length) - 1]);
    this.dwellEnd = this.ticks + dwellTicks;
  }
}
