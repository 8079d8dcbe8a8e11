import { LdFactors } from "../linalg/ld-factors.js";
import type { Matrix } from "../linalg/matrix.js";
import type { WeightedColumns } from "../linalg/mwgs.js";
import type { Vector } from "../linalg/vector.js";
import { LdTimeUpdate } from "./ld-time-update.js";
import type { MultiplicativeNoise } from "./linear-system.js";

/**
 * The state's own mean μ and covariance C, which no measurement changes. The covariance of a
 * multiplicative noise is averaged over them.
 */
export class StateMoments {
  readonly mean: Vector;
  readonly covariance: LdFactors;
  readonly #timeUpdate: LdTimeUpdate;

  constructor(stateCount: number, noiseCount: number) {
    this.mean = new Float64Array(stateCount);
    this.covariance = new LdFactors(stateCount);
    this.#timeUpdate = new LdTimeUpdate(stateCount, noiseCount);
  }

  advance(F: Matrix, offset: Vector, noise: WeightedColumns): void {
    this.#timeUpdate.apply(this.mean, this.covariance, F, offset, noise);
  }

  /** Writes n + 1 columns for each noise, from column `first`: `[M L_C, M μ + offset]`. */
  average(out: WeightedColumns, first: number, noises: readonly MultiplicativeNoise[]): void {
    const { L, D } = this.covariance;
    const n = D.length;
    for (let index = 0, column = first; index < noises.length; index++) {
      const { matrix, offset, variance } = noises[index];
      for (let j = 0; j <= n; j++, column++) {
        out.weights[column] = variance >= 0 ? variance * (j < n ? D[j] : 1) : NaN;
        for (let i = 0; i < matrix.rows; i++) {
          let sum = j < n ? 0 : offset[i];
          for (let k = 0; k < n; k++) {
            sum += matrix.get(i, k) * (j < n ? L.get(k, j) : this.mean[k]);
          }
          out.W.set(i, column, sum);
        }
      }
    }
  }
}
