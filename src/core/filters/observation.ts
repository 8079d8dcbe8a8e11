import { Matrix } from "../linalg/matrix.js";
import type { WeightedColumns } from "../linalg/mwgs.js";
import type { Vector } from "../linalg/vector.js";
import { Status } from "../status.js";
import type { Innovations } from "./innovations.js";

/**
 * The measurements as a form sees them. One that is not used has a zero row in H, a zero residual
 * and a unit noise of its own, so it changes nothing and no form needs to know of it.
 */
export class Observation {
  readonly H: Matrix;
  readonly noise: WeightedColumns;
  /** In: the residuals. Out: the residuals made independent, `L_S⁻¹ ν` for `S = L_S D_S L_Sᵀ`. */
  readonly residuals: Vector;
  /** Out: their variances, `D_S`. */
  readonly variances: Vector;

  constructor(stateCount: number, noise: WeightedColumns) {
    const count = noise.W.rows;
    this.H = new Matrix(count, stateCount);
    this.noise = noise;
    this.residuals = new Float64Array(count);
    this.variances = new Float64Array(count);
  }

  /** Takes the used measurements. */
  select(H: Matrix, innovations: Innovations): void {
    const { data, rows, columns } = this.H.place(H);
    for (let i = 0; i < rows; i++) {
      const used = innovations.isUsed(i);
      this.residuals[i] = used ? innovations.residuals[i] : 0;
      if (!used) data.fill(0, i * columns, (i + 1) * columns);
    }
  }

  /** Whether the form found a finite likelihood. */
  isSound(): boolean {
    for (let i = 0; i < this.residuals.length; i++) {
      const squared = this.residuals[i] * (this.residuals[i] / this.variances[i]);
      if (!(this.variances[i] > 0 && Number.isFinite(squared + this.variances[i]))) return false;
    }
    return true;
  }

  /** Hands back the form's results, or marks the used measurements as undone. */
  report(out: Innovations, kept: boolean): void {
    for (let i = 0; i < this.residuals.length; i++) {
      if (!out.isUsed(i)) continue;
      if (!kept) out.status[i] = Status.Undone;
      out.residuals[i] = this.residuals[i];
      out.variances[i] = this.variances[i];
    }
  }
}
