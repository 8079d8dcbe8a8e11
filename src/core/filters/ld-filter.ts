import { LdFactors } from "../linalg/ld-factors.js";
import { Matrix } from "../linalg/matrix.js";
import { mwgs, WeightedColumns } from "../linalg/mwgs.js";
import { multiply, weightedRowSquare } from "../linalg/products.js";
import type { Vector } from "../linalg/vector.js";
import { Filter, type FilterOptions } from "./filter.js";
import type { Form, FormSizes } from "./form.js";
import { LdTimeUpdate } from "./ld-time-update.js";
import type { Observation } from "./observation.js";

class LdForm implements Form {
  readonly carried: readonly Float64Array[];
  readonly #P: LdFactors;
  readonly #timeUpdate: LdTimeUpdate;
  readonly #HL: Matrix;
  readonly #array: WeightedColumns;
  readonly #result: LdFactors;

  constructor({ states: n, measurements: m, processNoises, measurementNoises }: FormSizes) {
    this.#P = new LdFactors(n);
    this.carried = [this.#P.L.data, this.#P.D];
    this.#timeUpdate = new LdTimeUpdate(n, processNoises);
    this.#HL = new Matrix(m, n);
    this.#array = new WeightedColumns(m + n, measurementNoises + n);
    this.#result = new LdFactors(m + n);
  }

  load(_x: Vector, P: LdFactors): void {
    this.#P.copyFrom(P);
  }

  predict(x: Vector, F: Matrix, offset: Vector, noise: WeightedColumns): boolean {
    this.#timeUpdate.apply(x, this.#P, F, offset, noise);
    return true;
  }

  /**
   *     [ noise  H L ]      [ L_S     0  ]
   *     [ 0      L   ]  ->  [ K L_S   L⁺ ]
   */
  update(x: Vector, { H, noise, residuals, variances }: Observation): boolean {
    const P = this.#P;
    const array = this.#array;
    const { rows: m, columns: split } = noise.W;
    array.W.fill(0);
    array.place(noise.W, noise.weights, 0, 0);
    array.place(multiply(this.#HL, H, P.L), P.D, 0, split);
    array.W.place(P.L, m, split);
    const { L, D } = mwgs(this.#result, array.W, array.weights);

    for (let j = 0; j < m; j++) {
      variances[j] = D[j];
      for (let i = j + 1; i < m; i++) residuals[i] -= L.get(i, j) * residuals[j];
      for (let i = 0; i < x.length; i++) x[i] += L.get(m + i, j) * residuals[j];
    }
    P.L.take(L, m, m);
    for (let i = 0; i < x.length; i++) P.D[i] = D[m + i];
    return true;
  }

  inflate(x: Vector, factor: number): void {
    for (let i = 0; i < x.length; i++) this.#P.D[i] *= factor;
  }

  project(out: Vector, H: Matrix): void {
    multiply(this.#HL, H, this.#P.L);
    for (let i = 0; i < out.length; i++) out[i] = weightedRowSquare(this.#HL, this.#P.D, i);
  }

  getCovariance(out: Matrix): void {
    this.#P.expand(out);
  }

  getVariances(out: Vector): void {
    for (let i = 0; i < out.length; i++) out[i] = this.#P.diagonal(i);
  }
}

/**
 * The form `ld-cf-tm`: the covariance is kept as `L D Lᵀ` and each step is one MWGS pass, so
 * rounding cannot make it indefinite. The one to use unless you have a reason for another.
 */
export class LdFilter extends Filter {
  constructor(options: FilterOptions) {
    super(options, (sizes) => new LdForm(sizes));
  }
}
