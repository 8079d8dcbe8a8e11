import type { LdFactors } from "../../linalg/ld-factors.js";
import { Matrix } from "../../linalg/matrix.js";
import { WeightedColumns } from "../../linalg/mwgs.js";
import { addWeightedSquare, multiply, weightedRowSquare } from "../../linalg/products.js";
import type { Vector } from "../../linalg/vector.js";
import { Fault } from "../fault.js";
import type { Form, FormSizes } from "../form.js";
import type { Observation } from "../observation.js";

/** A form that has its covariance at hand as n weighted columns. */
export abstract class FactoredForm implements Form {
  readonly P: WeightedColumns;
  readonly carried: Float64Array[];
  fault: Fault = Fault.None;
  readonly #projection: Matrix;

  constructor({ states: n, measurements: m }: FormSizes) {
    this.P = new WeightedColumns(n, n);
    this.carried = [this.P.W.data, this.P.weights];
    this.#projection = new Matrix(m, n);
  }

  abstract load(x: Vector, P: LdFactors): boolean;
  abstract predict(x: Vector, F: Matrix, offset: Vector, noise: WeightedColumns): boolean;
  abstract update(x: Vector, observation: Observation): boolean;

  inflate(_x: Vector, factor: number): void {
    const { weights } = this.P;
    for (let i = 0; i < weights.length; i++) weights[i] *= factor;
  }

  project(out: Vector, H: Matrix): void {
    const projection = this.projected(H);
    for (let i = 0; i < out.length; i++) out[i] = weightedRowSquare(projection, this.P.weights, i);
  }

  getCovariance(out: Matrix): void {
    addWeightedSquare(out.fill(0), this.P.W, this.P.weights);
  }

  getVariances(out: Vector): void {
    for (let i = 0; i < out.length; i++) out[i] = weightedRowSquare(this.P.W, this.P.weights, i);
  }

  /** H times the columns. It lasts until the next call. */
  protected projected(H: Matrix): Matrix {
    return multiply(this.#projection, H, this.P.W);
  }

  protected fail(fault: Fault): false {
    this.fault = fault;
    return false;
  }
}
