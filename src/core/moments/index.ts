export { Quadrature, type QuadratureOptions } from "./quadrature.js";
