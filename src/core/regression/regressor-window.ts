import { checkCount } from "../checks.js";
import type { Vector } from "../linalg/vector.js";

/** How many past values of each kind the regressor holds. Each defaults to 0. */
export interface WindowOptions {
  /** The autoregressive part. */
  readonly outputs?: number;
  /** The moving average of an input. */
  readonly inputs?: number;
  /** The moving average of the noise, with past residuals in its place. */
  readonly residuals?: number;
  /** The steps that an input waits before it enters. */
  readonly delay?: number;
  /** Adds a last entry of 1, for an offset. */
  readonly constant?: boolean;
}

/** Puts `value` first in a run of entries, and returns what falls off its end. */
function shift(values: Vector, start: number, count: number, value: number): number {
  if (count === 0) return value;
  const oldest = values[start + count - 1];
  values.copyWithin(start + 1, start, start + count - 1);
  values[start] = value;
  return oldest;
}

/** Builds the regressor of a moving-average, autoregressive or mixed model. */
export class RegressorWindow {
  /**
   * Outputs, inputs and residuals, each newest first, and then the constant. An output or input
   * that is not known is NaN, so an estimator skips the rows that would need it.
   */
  readonly regressor: Vector;
  readonly #outputs: number;
  readonly #inputs: number;
  readonly #residuals: number;
  readonly #waiting: Vector;

  constructor({ outputs = 0, inputs = 0, residuals = 0, delay = 0, constant }: WindowOptions) {
    this.#outputs = checkCount("outputs", outputs, 0);
    this.#inputs = checkCount("inputs", inputs, 0);
    this.#residuals = checkCount("residuals", residuals, 0);
    this.#waiting = new Float64Array(checkCount("delay", delay, 0));
    const lags = checkCount(
      "the sum of outputs, inputs and residuals",
      outputs + inputs + residuals,
      1,
    );
    this.regressor = new Float64Array(constant ? lags + 1 : lags).fill(1);
    this.reset();
  }

  /** Moves on a step, with the output just measured and the input that is applied from now. */
  push(output: number, input = NaN, residual = 0): Vector {
    const { regressor } = this;
    const due = shift(this.#waiting, 0, this.#waiting.length, input);
    // A skipped row has no residual. Were that NaN, every later row would be skipped too.
    const noise = Number.isFinite(residual) ? residual : 0;
    shift(regressor, 0, this.#outputs, output);
    shift(regressor, this.#outputs, this.#inputs, due);
    shift(regressor, this.#outputs + this.#inputs, this.#residuals, noise);
    return regressor;
  }

  reset(): void {
    const measured = this.#outputs + this.#inputs;
    this.regressor.fill(NaN, 0, measured).fill(0, measured, measured + this.#residuals);
    this.#waiting.fill(NaN);
  }
}
