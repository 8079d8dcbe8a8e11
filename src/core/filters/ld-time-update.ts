import type { LdFactors } from "../linalg/ld-factors.js";
import { Matrix } from "../linalg/matrix.js";
import { mwgs, WeightedColumns } from "../linalg/mwgs.js";
import { multiply, multiplyVector } from "../linalg/products.js";
import type { Vector } from "../linalg/vector.js";

/** Carries a mean and the LD factors of its covariance through one step of the dynamics. */
export class LdTimeUpdate {
  readonly #array: WeightedColumns;
  readonly #FL: Matrix;
  readonly #next: Vector;

  constructor(stateCount: number, noiseCount: number) {
    this.#array = new WeightedColumns(stateCount, stateCount + noiseCount);
    this.#FL = new Matrix(stateCount, stateCount);
    this.#next = new Float64Array(stateCount);
  }

  /** `x = F x + offset`, and one MWGS pass over `[F L, noise]`. */
  apply(x: Vector, P: LdFactors, F: Matrix, offset: Vector, noise: WeightedColumns): void {
    const array = this.#array;
    x.set(multiplyVector(this.#next, F, x, offset));
    array.place(multiply(this.#FL, F, P.L), P.D, 0, 0);
    array.place(noise.W, noise.weights, 0, x.length);
    mwgs(P, array.W, array.weights);
  }
}
