import type { Kernel, Signals } from "../src/core/estimation/compiled-model.js";
import { Estimator } from "../src/core/estimation/estimator.js";
import { Innovations } from "../src/core/filters/innovations.js";
import type { Vector } from "../src/core/linalg/vector.js";
import { Status } from "../src/core/status.js";

/** The weight of each new residual in the running mean. */
const NIS_WEIGHT = 0.02;

/** The estimating half of a tick, with its results in arrays for the rest to read. */
export class Observer {
  readonly estimator: Estimator;
  readonly channels: Vector;
  /** NaN until the estimate has started. */
  readonly state: Vector;
  readonly innovations: Innovations;
  status: Status = Status.Waiting;
  /** A running mean of the normalised innovation squared. Far above 1, the filter is not listening. */
  nis = 1;

  constructor(signals: Signals, kernel: Kernel) {
    this.estimator = new Estimator(signals, kernel);
    this.channels = new Float64Array(signals.channelCount);
    this.state = new Float64Array(signals.stateCount).fill(NaN);
    this.innovations = new Innovations(signals.measurementCount);
  }

  /** Filters the channels, `dt` seconds after the last step. */
  step(dt: number): void {
    const { estimator } = this;
    if ((this.status = estimator.step(dt, this.channels)) === Status.Waiting) return;
    const { status, residuals, variances } = this.innovations;
    estimator.kernel.getState(this.state);
    estimator.kernel.getInnovations(status, residuals, variances);
    for (let i = status.length - 1; i >= 0; i--) {
      if (status[i] !== Status.Ok) continue;
      const residual = residuals[i];
      this.nis += ((residual * residual) / variances[i] - this.nis) * NIS_WEIGHT;
    }
  }
}
