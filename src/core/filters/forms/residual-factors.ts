import { LdFactors } from "../../linalg/ld-factors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { mwgs, WeightedColumns } from "../../linalg/mwgs.js";
import { solveLower } from "../../linalg/triangular.js";
import type { Vector } from "../../linalg/vector.js";
import type { FormSizes } from "../form.js";
import type { Observation } from "../observation.js";

/** Gives an observation its results, for a form whose own algebra does not factor S that way. */
export class ResidualFactors {
  readonly #array: WeightedColumns;
  readonly #S: LdFactors;

  constructor({ states: n, measurements: m, measurementNoises }: FormSizes) {
    this.#array = new WeightedColumns(m, n + measurementNoises);
    this.#S = new LdFactors(m);
  }

  /** `H P Hᵀ` is given as columns and their weights. */
  decorrelate({ noise, residuals, variances }: Observation, seen: Matrix, weights: Vector): void {
    const array = this.#array;
    array.place(seen, weights, 0, 0);
    array.place(noise.W, noise.weights, 0, seen.columns);
    const { L, D } = mwgs(this.#S, array.W, array.weights);
    solveLower(residuals, L, residuals);
    variances.set(D);
  }
}
