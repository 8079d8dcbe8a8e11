import { asColumn, invert, plus, times, transposed } from "../../support/dense.js";

export const inner = (a, b) => Array.from(a).reduce((sum, value, i) => sum + value * b[i], 0);
export const distance = (a, b) => Math.hypot(...Array.from(a, (value, i) => value - b[i]));
export const normals = (random, count) => Array.from({ length: count }, () => random.normal());

/** The Bayesian estimate by the normal equations, with the rows' weights as a matrix. */
export function normalEquations(rows, values, weights, prior) {
  let information = times(transposed(rows), weights, rows);
  let right = times(transposed(rows), weights, asColumn(values));
  if (prior) {
    const { inverse } = invert(prior.covariance);
    information = plus(information, inverse);
    right = plus(right, times(inverse, asColumn(prior.mean)));
  }
  const covariance = invert(information).inverse;
  return { estimate: times(covariance, right).flat(), covariance };
}
