import type { Matrix } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";

/** The Γ of a recursive estimator. */
export interface Gain {
  /** All that changes from row to row. */
  readonly memory: readonly Float64Array[];
  /** `Γ /= forgetting`, but no diagonal entry rises above its ceiling. */
  forget(forgetting: number, ceilings: Vector): void;
  /**
   * Takes in a row along `d` whose noise has the given variance, and writes `Γ d/variance` for the
   * new Γ. Returns false if that overflowed.
   */
  absorb(out: Vector, d: ArrayLike<number>, variance: number): boolean;
  diagonal(index: number): number;
  expand(out: Matrix): Matrix;
}
