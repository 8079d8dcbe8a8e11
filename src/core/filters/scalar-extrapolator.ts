import type { Status } from "../status.js";
import { ScalarFilter, type ScalarOptions } from "./scalar-filter.js";

/** Goes from one prediction to the next. `x0` and `P0` predict the first measurement's state. */
export class ScalarExtrapolator {
  /** The filter inside, whose coefficients may change between steps. */
  readonly filter: ScalarFilter;

  constructor(options: ScalarOptions) {
    this.filter = new ScalarFilter(options);
  }

  /** The state expected at the next measurement. */
  get prediction(): number {
    return this.filter.state;
  }

  get variance(): number {
    return this.filter.variance;
  }

  /** How much of the last residual went into the prediction. */
  get gain(): number {
    return this.filter.a * this.filter.gain;
  }

  step(y: number, u = 0): Status {
    return this.filter.update(y) | this.filter.predict(u);
  }

  /** The state expected `steps` steps after the last measurement, from 1. */
  forecast(steps: number, u = 0): number {
    return this.filter.forecast(steps - 1, u);
  }

  forecastVariance(steps: number): number {
    return this.filter.forecastVariance(steps - 1);
  }
}
