import type { LdFactors } from "../../linalg/ld-factors.js";
import type { Matrix } from "../../linalg/matrix.js";
import { WeightedColumns } from "../../linalg/mwgs.js";
import { multiplyVector, transposedTimes, weightedRowSquare } from "../../linalg/products.js";
import { addScaled, type Vector } from "../../linalg/vector.js";
import { Fault } from "../fault.js";
import type { FormSizes } from "../form.js";
import type { Observation } from "../observation.js";
import type { ArrayChoices } from "./array-choices.js";
import { InformationForm } from "./information-form.js";
import { invert, Pass } from "./triangle.js";

/** A row whose square shrinks by this in a pass has lost ten digits. */
const LOST_ROW = 1e-20;

/**
 * The array forms that keep `Y = T D Tᵀ`. With `M = [T, Hᵀ T_R⁻ᵀ]` and `Q̃ = Γ Γᵀ`, a prediction
 * leaves out the measurement's columns of M, and an update has F = I and no first block row.
 *
 *     [ Γᵀ F⁻ᵀ M       I ]      [ T₁₁  0   ]
 *     [ F⁻ᵀ M          0 ]  ->  [ T₂₁  T⁺  ]
 *     [ dᵀ, zᵀ T_R⁻ᵀ   0 ]      [ *    d⁺ᵀ ]    only if extended
 *
 * The extended forms carry `d = Tᵀ x`, and the plain ones `y = Y x`.
 */
export class InformationArray extends InformationForm {
  readonly combined: boolean;
  readonly #extended: boolean;
  readonly #Y: WeightedColumns;
  /** d or y. */
  readonly #vector: Vector;
  readonly #time: Pass;
  readonly #measurement: Pass;
  readonly #head: Vector;
  readonly #work: Vector;

  constructor(sizes: FormSizes, { triangle, extended, combined }: ArrayChoices) {
    super(sizes, triangle);
    const { states: n, measurements: m, processNoises: p } = sizes;
    this.combined = combined;
    this.#extended = extended;
    this.#Y = new WeightedColumns(n, n);
    this.#vector = new Float64Array(n);
    this.#time = new Pass(triangle, p, n, extended, combined ? n + m + p : n + p);
    this.#measurement = combined ? this.#time : new Pass(triangle, 0, n, extended, n + m);
    this.#head = new Float64Array(p);
    this.#work = new Float64Array(n);
    this.carried.push(this.#Y.W.data, this.#Y.weights, this.#vector);
  }

  load(x: Vector, { L, D }: LdFactors): boolean {
    const Y = this.#Y;
    const pass = this.#measurement;
    if (!this.assume(L, D)) return false;
    invert(Y, L, D, true);
    pass.clear();
    pass.place(Y.W, Y.weights, pass.head, 0);
    pass.run(Y);
    this.#vector.fill(0);
    this.#shift(x);
    return true;
  }

  forget(): void {
    this.clear();
  }

  predict(x: Vector, F: Matrix, offset: Vector, noise: WeightedColumns): boolean {
    return this.step(x, undefined, F, offset, noise);
  }

  update(x: Vector, observation: Observation): boolean {
    return this.step(x, observation);
  }

  step(
    x: Vector,
    observation?: Observation,
    F?: Matrix,
    offset?: Vector,
    noise?: WeightedColumns,
  ): boolean {
    const Y = this.#Y;
    const vector = this.#vector;
    const extended = this.#extended;
    const pass = F ? this.#time : this.#measurement;
    pass.clear();
    pass.place(Y.W, Y.weights, pass.head, 0);
    if (extended) pass.setLastRow(vector, 0);
    if (observation) {
      if (!this.weigh(x, observation)) return false;
      pass.place(this.evidence.W, this.evidence.weights, pass.head, x.length);
      if (extended) pass.setLastRow(this.readings, x.length);
      else this.addEvidence(vector);
    }
    if (F && noise && !this.#placeDynamics(pass, F, noise)) return false;
    pass.run(Y);
    if (F && this.#hasCancelled()) return this.fail(Fault.Cancellation);

    if (extended) pass.getLastRow(vector);
    else if (F) pass.eliminate(this.#head, vector);
    if (offset) this.#shift(offset);
    if (!this.settle(Y, LOST_ROW)) return false;
    if (!this.undetermined) this.#readState(x);
    return true;
  }

  override inflate(x: Vector, factor: number): void {
    super.inflate(x, factor);
    for (let i = 0; i < x.length; i++) {
      this.#Y.weights[i] /= factor;
      if (!this.#extended) this.#vector[i] /= factor;
    }
  }

  /** Turns M into the first two block rows, and a plain form's y into `Γᵀ F⁻ᵀ y` and `F⁻ᵀ y`. */
  #placeDynamics(pass: Pass, F: Matrix, noise: WeightedColumns): boolean {
    if (!this.reverse(F)) return false;
    const { W, weights, head } = pass;
    const { data, columns } = W;
    const split = columns - head;
    const y = this.#extended ? undefined : this.backward.solve(this.#vector);
    for (let k = 0; k < split; k++) this.backward.solve(data, head * columns + k, columns);
    for (let j = 0; j < head; j++) {
      const deviation = Math.sqrt(noise.weights[j]);
      this.#head[j] = 0;
      for (let i = 0; i < F.rows; i++) {
        const entry = deviation * noise.W.get(i, j);
        if (entry === 0) continue;
        const row = (head + i) * columns;
        for (let k = 0; k < split; k++) data[j * columns + k] += entry * data[row + k];
        if (y) this.#head[j] += entry * y[i];
      }
      data[j * columns + split + j] = weights[split + j] = 1;
    }
    for (let i = 0; i < F.rows; i++) this.#work[i] = weightedRowSquare(W, weights, head + i);
    return true;
  }

  /** Compares the diagonal of Y with that of `F⁻ᵀ Y F⁻¹`, which `#placeDynamics` has left. */
  #hasCancelled(): boolean {
    const { W, weights } = this.#Y;
    for (let i = 0; i < weights.length; i++) {
      if (weightedRowSquare(W, weights, i) < LOST_ROW * this.#work[i]) return true;
    }
    return false;
  }

  /** Adds `by` to the state that the vector stands for. */
  #shift(by: Vector): void {
    const { W, weights } = this.#Y;
    const vector = this.#vector;
    const d = transposedTimes(this.#work, W, by);
    if (this.#extended) {
      addScaled(vector, vector, d);
    } else {
      for (let i = 0; i < d.length; i++) d[i] *= weights[i];
      multiplyVector(vector, W, d, vector);
    }
  }

  /** `x = T⁻ᵀ d`, where `d = D⁻¹ T⁻¹ y`. */
  #readState(x: Vector): void {
    const { W, weights } = this.P;
    let d = this.#vector;
    if (!this.#extended) {
      d = transposedTimes(this.#work, W, this.#vector);
      for (let i = 0; i < d.length; i++) d[i] *= weights[i];
    }
    multiplyVector(x, W, d);
  }
}
