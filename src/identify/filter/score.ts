import type { Estimator } from "../../core/estimation/estimator.js";
import { Matrix } from "../../core/linalg/matrix.js";
import { copyRange, type Vector } from "../../core/linalg/vector.js";
import { Status } from "../../core/status.js";
import type { Batch } from "../../logs/log.js";
import type { Model } from "../../model/model.js";

const LOG_TWO_PI = Math.log(2 * Math.PI);

/** Adds up the negative log-likelihood as rows pass through lanes, and its derivatives if they have any. */
export class Score {
  value = 0;
  /** Rows that came before the estimate started, and steps and readings that were undone. */
  lost = 0;
  readonly gradient: Vector;
  readonly #information: Matrix;
  readonly #gates: Vector;
  readonly #channels: Vector;
  readonly #status: Uint8Array;
  /** For each lane, the values and then their derivatives. */
  readonly #residuals: Vector[];
  readonly #variances: Vector[];

  /** @param count how many lanes give a derivative */
  constructor({ measurements, channels }: Model, count: number) {
    const perLane = (): Vector[] =>
      Array.from({ length: Math.max(count, 1) }, () => new Float64Array(2 * measurements.length));
    this.gradient = new Float64Array(count);
    this.#information = new Matrix(count, count);
    this.#gates = Float64Array.from(measurements, ({ gate }) => gate);
    this.#channels = new Float64Array(channels.length);
    this.#status = new Uint8Array(measurements.length);
    this.#residuals = perLane();
    this.#variances = perLane();
  }

  information(): Matrix {
    const M = this.#information;
    for (let k = 0; k < M.rows; k++) for (let l = 0; l < k; l++) M.set(l, k, M.get(k, l));
    return M;
  }

  add(lanes: readonly Estimator[], { count, rows }: Batch): void {
    const channels = this.#channels;
    for (let row = 0, at = 0; row < count; row++, at += 1 + channels.length) {
      copyRange(channels, rows, at + 1);
      let status: Status = Status.Ok;
      for (let k = 0; k < lanes.length; k++) {
        status = lanes[k].step(rows[at], channels);
        lanes[k].kernel.getInnovations(this.#status, this.#residuals[k], this.#variances[k]);
      }
      if (status & (Status.Waiting | Status.Undone)) this.lost++;
      if (status === Status.Waiting) continue;
      for (let i = 0; i < this.#status.length; i++) {
        if (this.#status[i] === Status.Rejected) this.#addRejected(i);
        else if ((this.#status[i] & ~Status.Recovered) === 0) this.#addUsed(i);
        else if (this.#status[i] === Status.Undone) this.lost++;
      }
    }
  }

  #addUsed(i: number): void {
    const { gradient } = this;
    const [residuals, variances, slope] = [
      this.#residuals,
      this.#variances,
      this.#status.length + i,
    ];
    const information = this.#information.data;
    const weight = 1 / variances[0][i];
    const pull = residuals[0][i] * weight;
    const squared = residuals[0][i] * pull;
    this.value += (LOG_TWO_PI + Math.log(variances[0][i]) + squared) / 2;
    for (let k = 0; k < gradient.length; k++) {
      const shift = residuals[k][slope];
      const growth = (variances[k][slope] * weight) / 2;
      gradient[k] += pull * shift + growth * (1 - squared);
      for (let l = 0; l <= k; l++) {
        information[k * gradient.length + l] +=
          (shift * residuals[l][slope] + growth * variances[l][slope]) * weight;
      }
    }
  }

  /**
   * Left out for nothing, readings would be worth rejecting. So each costs what it would under the
   * variance that puts it just on its gate, which pulls on no noise.
   */
  #addRejected(i: number): void {
    const [residual, gate] = [this.#residuals[0][i], this.#gates[i]];
    this.value += (LOG_TWO_PI + gate * gate) / 2 + Math.log(Math.abs(residual) / gate);
    for (let k = 0; k < this.gradient.length; k++) {
      this.gradient[k] += this.#residuals[k][this.#status.length + i] / residual;
    }
  }
}
