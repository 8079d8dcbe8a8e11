export { Quadrature, type QuadratureOptions } from "./quadrature.js";
export { Moments } from "./moments.js";
export { linearMoments, QuadraticForm } from "./polynomial.js";
export { absoluteMoments, cosineMoments, maximumMoments, sineMoments } from "./scalar.js";
export { meanErrorNorm, Norm } from "./norm.js";
