import type { Matrix } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";
import type { Status } from "../status.js";
import { Filter } from "./filter.js";

/**
 * Goes from one prediction to the next, on any form of filter. The filter's `x0` and `P0` predict
 * the state at the first measurement.
 */
export class Extrapolator {
  readonly filter: Filter;

  constructor(filter: Filter) {
    if (!(filter instanceof Filter)) {
      throw new TypeError("an Extrapolator takes a filter, such as new LdFilter(options)");
    }
    this.filter = filter;
  }

  /** The state expected at the next measurement. */
  get prediction(): Vector {
    return this.filter.state;
  }

  step(z: ArrayLike<number>, u?: ArrayLike<number>): Status {
    return this.filter.step(z, u);
  }

  /** The state expected `steps` steps after the last measurement, from 1. */
  forecast(out: Vector, steps: number, u?: ArrayLike<number>, covariance?: Matrix): Status {
    return this.filter.forecast(out, steps - 1, u, covariance);
  }
}
