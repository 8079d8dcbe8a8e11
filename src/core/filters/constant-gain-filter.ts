import { checkVector } from "../checks.js";
import { checkMatrix, Matrix, type MatrixLike } from "../linalg/matrix.js";
import { multiplyVector } from "../linalg/products.js";
import { allFinite, copyRange, type Vector } from "../linalg/vector.js";
import { Status } from "../status.js";
import type { SystemOptions } from "./linear-system.js";
import { solveRiccati } from "./riccati.js";

/** Give either the `gain`, n by m, or the noises from which to work out the steady one. */
export type ConstantGainOptions = Pick<SystemOptions, "F" | "B" | "H"> & {
  readonly x0: ArrayLike<number>;
} & ({ readonly gain: MatrixLike } | Pick<SystemOptions, "G" | "Q" | "R">);

/** A filter that keeps no covariance: `x = F x + B u`, then `x += K (z - H x)` with a fixed K. */
export class ConstantGainFilter {
  /** K. It may be changed between steps. */
  readonly gain: Matrix;
  /** The estimate. Read it; change it with `reset`. */
  readonly state: Vector;
  /** `z - H x` in the last update; 0 where nothing was measured. */
  readonly residuals: Vector;
  readonly #F: Matrix;
  readonly #B: Matrix;
  readonly #H: Matrix;
  readonly #x0: Vector;
  readonly #next: Vector;
  readonly #beforeForecast: Vector;

  constructor(options: ConstantGainOptions) {
    const n = Matrix.from(options.F, "F").rows;
    this.#F = checkMatrix("F", options.F, n, n);
    this.#B = options.B ? checkMatrix("B", options.B, n) : new Matrix(n, 0);
    this.#H = checkMatrix("H", options.H, undefined, n);
    this.#x0 = checkVector("x0", options.x0, n);
    const m = this.#H.rows;
    this.gain =
      "gain" in options ? checkMatrix("gain", options.gain, n, m) : solveRiccati(options).gain;
    this.state = this.#x0.slice();
    this.residuals = new Float64Array(m);
    this.#next = new Float64Array(n);
    this.#beforeForecast = new Float64Array(n);
  }

  /** Starts again, by default from the constructor's state. An unusable one changes nothing. */
  reset(x0: ArrayLike<number> = this.#x0): Status {
    return x0.length === this.state.length ? this.#commit(x0) : Status.Undone;
  }

  /** Moves one step on. `u` has an entry for each column of B; left out, it is zero. */
  predict(u?: ArrayLike<number>): Status {
    const next = multiplyVector(this.#next, this.#F, this.state);
    return this.#commit(u ? multiplyVector(next, this.#B, u, next) : next);
  }

  /** Takes in one entry for each row of H. A non-finite entry means "not measured". */
  update(z: ArrayLike<number>): Status {
    const { residuals, state } = this;
    if (z.length !== residuals.length) return Status.Undone;
    let status: Status = Status.Ok;
    multiplyVector(residuals, this.#H, state);
    for (let i = 0; i < z.length; i++) {
      const measured = Number.isFinite(z[i]);
      residuals[i] = measured ? z[i] - residuals[i] : 0;
      if (!measured) status = Status.Missing;
    }
    return status | this.#commit(multiplyVector(this.#next, this.gain, residuals, state));
  }

  /** Writes the state expected `steps` steps on, with `u` held. The filter itself does not move. */
  forecast(out: Vector, steps: number, u?: ArrayLike<number>): Status {
    let status: Status = Status.Ok;
    this.#beforeForecast.set(this.state);
    for (let step = 0; step < steps && status === Status.Ok; step++) status = this.predict(u);
    copyRange(out, this.state);
    this.state.set(this.#beforeForecast);
    return status;
  }

  #commit(next: ArrayLike<number>): Status {
    if (!allFinite(next)) return Status.Undone;
    copyRange(this.state, next);
    return Status.Ok;
  }
}
