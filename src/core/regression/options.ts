// Checks of the options that several estimators take.
import { checkCount, checkNotNegative, checkVector } from "../checks.js";
import { checkCovariance, LdFactors } from "../linalg/ld-factors.js";
import type { MatrixLike } from "../linalg/matrix.js";
import { dot, type Vector } from "../linalg/vector.js";

/** What is known of a random regressor, which must not depend on the noise. */
export interface RandomRegressor {
  /** The mean of each entry. */
  readonly mean: ArrayLike<number>;
  /** The variance of each entry. It only sizes the first gain, so a rough one serves. */
  readonly variance: ArrayLike<number>;
}

export function checkStart(start: ArrayLike<number>, least = 1): Vector {
  return checkVector("start", start, checkCount("the length of start", start?.length, least));
}

export function checkForgetting(forgetting: number): number {
  if (!(forgetting > 0 && forgetting <= 1)) {
    throw new RangeError("forgetting must be above 0 and at most 1");
  }
  return forgetting;
}

/** The factors of a covariance. A number stands for that multiple of the identity. */
export function checkFactors(name: string, source: number | MatrixLike, size: number): LdFactors {
  const factors = new LdFactors(size);
  if (typeof source === "number") factors.D.fill(checkNotNegative(name, source));
  else factors.factor(checkCovariance(name, source, size));
  return factors;
}

/** As `checkFactors`, for a matrix that must have an inverse. */
export function checkDefinite(name: string, source: number | MatrixLike, size: number): LdFactors {
  const factors = checkFactors(name, source, size);
  if (factors.D.includes(0)) throw new RangeError(`${name} must be positive definite`);
  return factors;
}

/** `1/E‖φ‖²`: the largest gain at which a randomised form is sure to start stably. */
export function safeGain({ mean, variance }: RandomRegressor, size: number): number {
  const centre = checkVector("mean", mean, size);
  const spread = checkVector("variance", variance, size);
  let square = dot(centre, centre);
  for (let i = 0; i < size; i++) {
    if (!(spread[i] > 0)) throw new RangeError(`variance[${i}] must be above 0`);
    square += spread[i];
  }
  return 1 / square;
}
