import { checkNotNegative } from "../checks.js";
import { Status } from "../status.js";

/** Each row's interval is widened by this share of its numbers, so rounding never loses the truth. */
const ROUNDING = 4 * Number.EPSILON;

export interface IntervalOptions {
  /** The largest size of the noise, in y's unit. */
  readonly bound: number;
  /** What is known of θ at the start. Default -Infinity. */
  readonly lower?: number;
  /** Default Infinity. */
  readonly upper?: number;
}

/** Every scalar θ that fits all rows of `y = φ θ + v`, where `|v| ≤ bound`. */
export class IntervalEstimator {
  readonly #bound: number;
  readonly #firstLower: number;
  readonly #firstUpper: number;
  #lower: number;
  #upper: number;
  #empty = false;

  constructor({ bound, lower = -Infinity, upper = Infinity }: IntervalOptions) {
    if (!(upper - lower >= 0)) {
      throw new RangeError("lower and upper must be numbers, and lower must not be above upper");
    }
    this.#bound = checkNotNegative("bound", bound);
    this.#lower = this.#firstLower = lower;
    this.#upper = this.#firstUpper = upper;
  }

  get lower(): number {
    return this.#lower;
  }

  get upper(): number {
    return this.#upper;
  }

  /** The middle of the interval. It is not finite until both ends are. */
  get estimate(): number {
    return this.#lower / 2 + this.#upper / 2;
  }

  /** Whether no θ fits all the rows since the last reset: the bound is too small, or θ has moved. */
  get empty(): boolean {
    return this.#empty;
  }

  /** Narrows the interval. A row that would empty it is `Rejected`, and leaves the ends alone. */
  update(regressor: number, y: number): Status {
    if (!Number.isFinite(regressor) || !Number.isFinite(y)) return Status.Missing;
    const reach = this.#bound + ROUNDING * (this.#bound + Math.abs(y));
    if (regressor === 0) return Math.abs(y) <= reach ? Status.Ok : this.#reject();
    const one = (y - reach) / regressor;
    const other = (y + reach) / regressor;
    const lower = Math.max(this.#lower, Math.min(one, other));
    const upper = Math.min(this.#upper, Math.max(one, other));
    if (lower > upper) return this.#reject();
    if (lower === Infinity || upper === -Infinity) return Status.Undone;
    this.#lower = lower;
    this.#upper = upper;
    return Status.Ok;
  }

  reset(): void {
    this.#lower = this.#firstLower;
    this.#upper = this.#firstUpper;
    this.#empty = false;
  }

  #reject(): Status {
    this.#empty = true;
    return Status.Rejected;
  }
}
