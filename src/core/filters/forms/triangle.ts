import { householder } from "../../linalg/householder.js";
import { Matrix } from "../../linalg/matrix.js";
import { orthogonalise, WeightedColumns } from "../../linalg/mwgs.js";
import { addIdentity, transpose, weightedRowSquare } from "../../linalg/products.js";
import { solveColumns } from "../../linalg/triangular.js";
import type { Vector } from "../../linalg/vector.js";

/** How a pass factors its array as `T diag(D) Tᵀ`. */
export interface Triangle {
  /** Whether T is lower triangular. */
  readonly lower: boolean;
  /** Whether T is a square root, found by QR, with D all ones. If not, T has a unit diagonal. */
  readonly root: boolean;
}

export const LD: Triangle = Object.freeze({ lower: true, root: false });
export const UD: Triangle = Object.freeze({ lower: false, root: false });
export const SQUARE_ROOT: Triangle = Object.freeze({ lower: true, root: true });

/** A pivot of a pass below this fraction of its diagonal entry is the square of a rounding error. */
export const LOST_PIVOT = 1e-28;

/** An array of weighted columns, and the one pass that takes it to `T diag(D) Tᵀ`. */
export class Pass extends WeightedColumns {
  readonly T: Matrix;
  readonly D: Vector;
  /** The number of rows that come before the state's. */
  readonly head: number;
  readonly #root: boolean;
  readonly #order: Int32Array;

  /**
   * The block rows are taken in turn: `head` rows, `body` rows, and one more if `extended`. Inside
   * a block, UD goes from bottom to top.
   */
  constructor(triangle: Triangle, head: number, body: number, extended: boolean, columns: number) {
    const rows = head + body + (extended ? 1 : 0);
    super(rows, columns);
    this.T = Matrix.identity(rows);
    this.D = new Float64Array(rows).fill(1);
    this.head = head;
    this.#root = triangle.root;
    this.#order = new Int32Array(rows).map((_, turn) => {
      if (triangle.lower || turn === head + body) return turn;
      return turn < head ? head - 1 - turn : 2 * head + body - 1 - turn;
    });
  }

  clear(): void {
    this.W.fill(0);
    this.weights.fill(0);
  }

  /** Runs the pass, and writes the factors of the rows that follow the head. */
  run(out: WeightedColumns): void {
    const { T, D, head } = this;
    if (this.#root) householder(T, this.W, this.weights);
    else orthogonalise(T, D, this.W, this.weights, this.#order);
    out.W.take(T, head, head);
    for (let i = 0; i < out.weights.length; i++) out.weights[i] = D[head + i];
  }

  /** Writes some of the last row, from `column` on. */
  setLastRow(values: Vector, column: number): void {
    const { data, columns } = this.W;
    data.set(values, data.length - columns + column);
  }

  /** Reads the extended row's result under the state's columns. */
  getLastRow(out: Vector): void {
    const { data, columns } = this.T;
    for (let i = 0; i < out.length; i++) out[i] = data[data.length - columns + this.head + i];
  }

  /** `head = T₁₁⁻¹ head`, then `body -= T₂₁ head`. */
  eliminate(head: Vector, body?: Vector): void {
    const { data, columns } = this.T;
    const order = this.#order;
    for (let turn = 0; turn < head.length; turn++) {
      const j = order[turn];
      const solved = (head[j] /= data[j * columns + j]);
      for (let later = turn + 1; later < head.length; later++) {
        head[order[later]] -= data[order[later] * columns + j] * solved;
      }
      for (let i = 0; body && i < body.length; i++) {
        body[i] -= data[(head.length + i) * columns + j] * solved;
      }
    }
  }
}

/** Whether triangular factors have a pivot that is not above `tolerance` of its diagonal entry. */
export function isSingular({ W, weights }: WeightedColumns, tolerance: number): boolean {
  for (let j = 0; j < weights.length; j++) {
    const pivot = weights[j] * W.get(j, j) * W.get(j, j);
    if (pivot < Infinity && pivot <= tolerance * weightedRowSquare(W, weights, j)) return true;
  }
  return false;
}

/** The inverse of `T diag(D) Tᵀ`, as the columns `T⁻ᵀ` with the weights `1/D`. */
export function invert(out: WeightedColumns, T: Matrix, D: Vector, lower: boolean): void {
  transpose(out.W, solveColumns(addIdentity(out.W.fill(0)), T, lower));
  for (let j = 0; j < D.length; j++) out.weights[j] = 1 / D[j];
}

/** The triangular factors of a noise that must be invertible. */
export class NoiseFactors extends WeightedColumns {
  readonly #pass: Pass;

  constructor(triangle: Triangle, rows: number, columns: number) {
    super(rows, rows);
    this.#pass = new Pass(triangle, 0, rows, false, columns);
  }

  /** False if the noise is singular. */
  factor(noise: WeightedColumns, tolerance = LOST_PIVOT): boolean {
    this.#pass.place(noise.W, noise.weights, 0, 0);
    this.#pass.run(this);
    return !isSingular(this, tolerance);
  }
}
