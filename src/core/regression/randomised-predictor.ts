import { checkNotNegative, checkVector } from "../checks.js";
import { checkMatrix, Matrix, type MatrixLike } from "../linalg/matrix.js";
import { multiplyVector } from "../linalg/products.js";
import { addScaled, type Vector } from "../linalg/vector.js";
import { Status } from "../status.js";
import { checkFactors, checkStart, safeGain, type RandomRegressor } from "./options.js";
import { Regression } from "./regression.js";

export interface PredictorOptions extends RandomRegressor {
  /** The prediction of θ for the first row. */
  readonly start: ArrayLike<number>;
  /** θ moves as `θ(k+1) = A θ(k) + w`. Default: the identity. */
  readonly A?: MatrixLike;
  /** α. A higher one follows faster and passes more noise. Default 0.1. */
  readonly rate?: number;
  /** The fixed Γ, or a number for that multiple of the identity. Default `1/E‖φ‖²`. */
  readonly gain?: number | MatrixLike;
}

/** Predicts a moving θ one step ahead, under a biased noise: `θ = A (θ + α Γ Δ (y - φᵀθ))`. */
export class RandomisedPredictor extends Regression {
  readonly #A: Matrix;
  readonly #gain: Matrix;
  readonly #rate: number;
  readonly #mean: Vector;
  readonly #direction: Vector;
  readonly #corrected: Vector;

  constructor(options: PredictorOptions) {
    super(checkStart(options.start), []);
    const size = this.estimate.length;
    const usual = safeGain(options, size);
    const { A = Matrix.identity(size), rate = 0.1, gain = usual } = options;
    this.#A = checkMatrix("A", A, size, size);
    this.#gain = checkFactors("gain", gain, size).expand(new Matrix(size, size));
    this.#rate = checkNotNegative("rate", rate);
    this.#mean = checkVector("mean", options.mean, size);
    this.#direction = new Float64Array(size);
    this.#corrected = new Float64Array(size);
  }

  /** Takes in a row and moves on a step, which it does for a missing row too. */
  update(regressor: ArrayLike<number>, y: number): Status {
    const { estimate } = this;
    const corrected = this.#corrected;
    const status = this.begin(regressor, y);
    if (status === Status.Undone) return status;
    if (status === Status.Missing) corrected.set(estimate);
    else {
      multiplyVector(corrected, this.#gain, addScaled(this.#direction, regressor, this.#mean, -1));
      addScaled(corrected, estimate, corrected, this.#rate * (y - this.predict(regressor)));
    }
    multiplyVector(estimate, this.#A, corrected);
    return this.end(status);
  }
}
