import { Matrix } from "../../../src/core/index.ts";
import { build, diagonal, eye, plus, rowsOf } from "../../support/dense.js";

/** A position and a speed, of which the position is read. */
export const SYSTEM = {
  F: build(2, 2, (i, j) => Number(i <= j)),
  B: [[0.5], [1]],
  Q: diagonal([0.1, 0.2]),
  H: [[1, 0]],
  R: [[4]],
};
export const TRACKER = { ...SYSTEM, x0: [0, 1], P0: eye(2) };

export const covarianceOf = (filter) =>
  rowsOf(filter.getCovariance(new Matrix(filter.state.length, filter.state.length)));

export const summaryOf = (filter) => [
  [...filter.state],
  covarianceOf(filter),
  filter.negativeLogLikelihood,
];

/** The rounding test: two precise readings that differ only by δ in one coefficient. */
export const illConditioned = (delta) => ({
  F: eye(3),
  Q: eye(3),
  H: [
    [1, 1, 1],
    [1, 1, 1 + delta],
  ],
  R: diagonal([delta ** 2, delta ** 2]),
  x0: [0, 0, 0],
  P0: eye(3),
});

/** The largest difference between a filter's covariance and `P`. */
export const covarianceError = (filter, P) =>
  Math.max(...plus(covarianceOf(filter), P, -1).flat().map(Math.abs));
