export { Matrix, type MatrixLike } from "./matrix.js";
export { addScaled, dot, type Vector } from "./vector.js";
export { add, multiply, multiplyTransposed, multiplyVector, transpose } from "./products.js";
export {
  solveLower,
  solveLowerTransposed,
  solveUpper,
  solveUpperTransposed,
} from "./triangular.js";
export { LdFactors } from "./ld-factors.js";
export { mwgs } from "./mwgs.js";
