import type { Triangle } from "./triangle.js";

/** Three of the four choices of an array form. The fourth is covariance or information. */
export interface ArrayChoices {
  readonly triangle: Triangle;
  /** Whether the state goes through the pass too, as one more row. */
  readonly extended: boolean;
  /** Whether one array holds both the measurement's blocks and the prediction's. */
  readonly combined: boolean;
}
