// The public library. Whatever is exported here keeps working in every later release.
export { Status } from "./status.js";

export { Matrix, type MatrixLike } from "./linalg/matrix.js";
export { addScaled, dot, type Vector } from "./linalg/vector.js";
export { add, multiply, multiplyTransposed, multiplyVector, transpose } from "./linalg/products.js";
export {
  solveLower,
  solveLowerTransposed,
  solveUpper,
  solveUpperTransposed,
} from "./linalg/triangular.js";
export { LdFactors } from "./linalg/ld-factors.js";
export { mwgs } from "./linalg/mwgs.js";

export { ScalarFilter, type ScalarOptions } from "./filters/scalar-filter.js";
export { ScalarExtrapolator } from "./filters/scalar-extrapolator.js";
export type { Filter, FilterOptions } from "./filters/filter.js";
export type {
  LinearSystem,
  MultiplicativeNoise,
  MultiplicativeNoiseOptions,
} from "./filters/linear-system.js";
export type { Innovations } from "./filters/innovations.js";
export { LdFilter } from "./filters/ld-filter.js";
export { Extrapolator } from "./filters/extrapolator.js";

export { Quadrature, type QuadratureOptions } from "./moments/quadrature.js";
