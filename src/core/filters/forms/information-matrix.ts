import { LdFactors } from "../../linalg/ld-factors.js";
import { Lu } from "../../linalg/lu.js";
import { Matrix } from "../../linalg/matrix.js";
import { WeightedColumns } from "../../linalg/mwgs.js";
import {
  add,
  addIdentity,
  addWeightedSquare,
  multiply,
  multiplyVector,
  symmetrise,
  transpose,
} from "../../linalg/products.js";
import { allFinite, type Vector } from "../../linalg/vector.js";
import { Fault } from "../fault.js";
import type { FormSizes } from "../form.js";
import type { Observation } from "../observation.js";
import { InformationForm } from "./information-form.js";
import { invert, LD } from "./triangle.js";

/** An entry that shrinks by this has lost ten digits. */
const LOST_ENTRY = 1e-10;

/** The forms that keep Y whole, and `y = Y x`. They differ only in how they predict. */
abstract class InformationMatrix extends InformationForm {
  protected readonly Y: Matrix;
  protected readonly y: Vector;
  protected readonly work: Vector;
  readonly #factors: LdFactors;
  readonly #columns: WeightedColumns;

  constructor(sizes: FormSizes) {
    super(sizes, LD);
    const n = sizes.states;
    this.Y = new Matrix(n, n);
    this.y = new Float64Array(n);
    this.work = new Float64Array(n);
    this.#factors = new LdFactors(n);
    this.#columns = new WeightedColumns(n, n);
    this.carried.push(this.Y.data, this.y);
  }

  load(x: Vector, P: LdFactors): boolean {
    if (!this.assume(P.L, P.D)) return false;
    multiplyVector(this.y, this.#expandInverse(this.Y, P), x);
    return true;
  }

  update(x: Vector, observation: Observation): boolean {
    if (!this.weigh(x, observation)) return false;
    addWeightedSquare(this.Y, this.evidence.W, this.evidence.weights);
    this.addEvidence(this.y);
    return this.readState(x);
  }

  override inflate(x: Vector, factor: number): void {
    super.inflate(x, factor);
    for (let i = 0; i < x.length; i++) this.y[i] /= factor;
    for (let i = 0; i < x.length * x.length; i++) this.Y.data[i] /= factor;
  }

  /** Inverts a covariance in place. False, with `fault` if it is finite, when it is singular. */
  protected invertInPlace(M: Matrix, fault: Fault): boolean {
    if (!allFinite(M.data)) return false;
    if (!this.#factors.factor(M) || this.#factors.D.includes(0)) return this.fail(fault);
    this.#expandInverse(M, this.#factors);
    return true;
  }

  /** Sets x and P from y and Y. */
  protected readState(x: Vector): boolean {
    const factors = this.#factors;
    if (!allFinite(this.Y.data)) return false;
    if (!factors.factor(this.Y)) return this.undetermined || this.fail(Fault.SingularP);
    this.#columns.place(factors.L, factors.D, 0, 0);
    if (!this.settle(this.#columns, LOST_ENTRY)) return false;
    if (!this.undetermined) factors.solve(x, this.y);
    return true;
  }

  #expandInverse(out: Matrix, { L, D }: LdFactors): Matrix {
    const columns = this.#columns;
    invert(columns, L, D, true);
    return addWeightedSquare(out.fill(0), columns.W, columns.weights);
  }
}

/** `if2`: `Y = (F Y⁻¹ Fᵀ + Q̃)⁻¹`. F may be singular, but Y may not. */
export class InvertingInformation extends InformationMatrix {
  readonly #moved: Matrix;

  constructor(sizes: FormSizes) {
    super(sizes);
    this.#moved = new Matrix(sizes.states, sizes.states);
  }

  predict(x: Vector, F: Matrix, offset: Vector, noise: WeightedColumns): boolean {
    const { P, Y } = this;
    addWeightedSquare(Y.fill(0), multiply(this.#moved, F, P.W), P.weights);
    addWeightedSquare(Y, noise.W, noise.weights);
    if (!this.invertInPlace(Y, Fault.SingularP)) return false;
    multiplyVector(this.y, Y, multiplyVector(this.work, F, x, offset));
    return this.readState(x);
  }
}

/**
 * With `A = F⁻ᵀ Y F⁻¹`, these predict by `Y = (I - J) A` and `y = (I - J) F⁻ᵀ y`. `if1` has
 * `J = A (A + Q̃⁻¹)⁻¹`, and `if3` has `J = A (I + Q̃ A)⁻¹ Q̃`.
 */
export class ReversingInformation extends InformationMatrix {
  readonly #invertsNoise: boolean;
  readonly #A: Matrix;
  readonly #Q: Matrix;
  readonly #J: Matrix;
  readonly #lu: Lu;

  constructor(sizes: FormSizes, invertsNoise: boolean) {
    super(sizes);
    const n = sizes.states;
    this.#invertsNoise = invertsNoise;
    this.#A = new Matrix(n, n);
    this.#Q = new Matrix(n, n);
    this.#J = new Matrix(n, n);
    this.#lu = new Lu(n);
  }

  forget(): void {
    this.clear();
  }

  predict(x: Vector, F: Matrix, offset: Vector, noise: WeightedColumns): boolean {
    const { Y, y, backward } = this;
    const A = this.#A;
    if (!this.reverse(F)) return false;
    symmetrise(backward.solveColumns(transpose(A, backward.solveColumns(Y))));
    if (!this.#findJ(addWeightedSquare(this.#Q.fill(0), noise.W, noise.weights))) return false;
    const kept = addIdentity(this.#J, -1);
    symmetrise(multiply(Y, kept, A));
    for (let i = 0; i < x.length; i++) {
      if (Y.get(i, i) < LOST_ENTRY * A.get(i, i)) return this.fail(Fault.Cancellation);
    }
    multiplyVector(y, Y, offset, multiplyVector(this.work, kept, backward.solve(y)));
    return this.readState(x);
  }

  /** Overwrites Q. */
  #findJ(Q: Matrix): boolean {
    const A = this.#A;
    const J = this.#J;
    const lu = this.#lu;
    if (this.#invertsNoise) {
      if (!this.invertInPlace(Q, Fault.SingularQ)) return false;
      if (!lu.factor(add(Q, Q, A))) return this.fail(Fault.Cancellation);
      transpose(J, lu.solveColumns(J.place(A)));
    } else {
      if (!lu.factor(addIdentity(multiply(J, Q, A)))) return this.fail(Fault.Cancellation);
      multiply(J, A, lu.solveColumns(Q));
    }
    return true;
  }
}
