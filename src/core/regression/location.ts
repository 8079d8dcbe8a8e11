// The most likely value of a constant signal, under three kinds of noise. Each `estimate` is NaN
// until there is a sample.
import { checkCount } from "../checks.js";
import type { Vector } from "../linalg/vector.js";
import { Status } from "../status.js";

/** The weighted mean, for normal noise. */
export class RunningMean {
  #mean = 0;
  #weight = 0;

  get estimate(): number {
    return this.#weight > 0 ? this.#mean : NaN;
  }

  /** The estimate's variance, if each weight was the inverse of its sample's variance. */
  get variance(): number {
    return 1 / this.#weight;
  }

  update(y: number, weight = 1): Status {
    if (!(weight >= 0)) return Status.Undone;
    if (!Number.isFinite(y)) return Status.Missing;
    if (weight === 0) return Status.Ok;
    const total = this.#weight + weight;
    const mean = this.#mean + (weight / total) * (y - this.#mean);
    if (!Number.isFinite(mean) || total === Infinity) return Status.Undone;
    this.#mean = mean;
    this.#weight = total;
    return Status.Ok;
  }

  reset(): void {
    this.#mean = this.#weight = 0;
  }
}

export interface MedianOptions {
  /** How many of the latest samples count. An exact median must keep them all. */
  readonly window: number;
}

/** The median, for Laplace noise or outliers. */
export class RunningMedian {
  readonly #arrivals: Vector;
  readonly #sorted: Vector;
  #count = 0;
  #next = 0;

  constructor({ window }: MedianOptions) {
    this.#arrivals = new Float64Array(checkCount("window", window, 1));
    this.#sorted = new Float64Array(window);
  }

  get estimate(): number {
    const count = this.#count;
    return count > 0 ? this.#sorted[(count - 1) >> 1] / 2 + this.#sorted[count >> 1] / 2 : NaN;
  }

  update(y: number): Status {
    if (!Number.isFinite(y)) return Status.Missing;
    const sorted = this.#sorted;
    if (this.#count === sorted.length) {
      const oldest = this.#rank(this.#arrivals[this.#next]);
      sorted.copyWithin(oldest, oldest + 1, this.#count--);
    }
    const place = this.#rank(y);
    sorted.copyWithin(place + 1, place, this.#count++);
    sorted[place] = this.#arrivals[this.#next] = y;
    this.#next = (this.#next + 1) % sorted.length;
    return Status.Ok;
  }

  reset(): void {
    this.#count = this.#next = 0;
  }

  /** How many samples are below `value`. */
  #rank(value: number): number {
    let low = 0;
    for (let high = this.#count; low < high;) {
      const middle = (low + high) >> 1;
      if (this.#sorted[middle] < value) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** Halfway between the extremes, for uniform noise. */
export class RunningMidrange {
  #least = Infinity;
  #most = -Infinity;

  get estimate(): number {
    return this.#least / 2 + this.#most / 2;
  }

  update(y: number): Status {
    if (!Number.isFinite(y)) return Status.Missing;
    this.#least = Math.min(this.#least, y);
    this.#most = Math.max(this.#most, y);
    return Status.Ok;
  }

  reset(): void {
    this.#least = Infinity;
    this.#most = -Infinity;
  }
}
