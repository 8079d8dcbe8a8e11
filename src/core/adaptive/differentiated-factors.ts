import { LdFactors } from "../linalg/ld-factors.js";
import { Matrix } from "../linalg/matrix.js";
import { transpose, weightedRowSquare } from "../linalg/products.js";
import { solveColumns } from "../linalg/triangular.js";
import type { Vector } from "../linalg/vector.js";
import { matrixLayers, placeProduct, vectorLayers, type Layers } from "./differentiated.js";

/** A pivot below this fraction of its diagonal entry is rounding error, and counts as zero. */
const ZERO_PIVOT = 1e-24;

/** A covariance written as `W diag(weights) Wᵀ`, with its derivatives. */
export class DifferentiatedColumns {
  readonly W: Layers<Matrix>;
  readonly weights: Layers<Vector>;

  constructor(parameterCount: number, rows: number, columns: number) {
    this.W = matrixLayers(parameterCount, rows, columns);
    this.weights = vectorLayers(parameterCount, columns);
  }

  clear(): void {
    for (let layer = 0; layer < this.W.length; layer++) this.W[layer].fill(0);
  }

  /** Copies in a block, and the weights of its columns. */
  place(block: Layers<Matrix>, weights: Layers<Vector>, row: number, column: number): void {
    for (let layer = 0; layer < this.W.length; layer++) {
      this.W[layer].place(block[layer], row, column);
      this.weights[layer].set(weights[layer], column);
    }
  }

  /** Writes `M L` at the top, with the weights D. */
  placeTransformed(M: Layers<Matrix>, { L, D }: DifferentiatedFactors, column: number): void {
    placeProduct(this.W, M, L, 0, column);
    for (let layer = 0; layer < this.W.length; layer++) this.weights[layer].set(D[layer], column);
  }

  /** Writes the first entries of the covariance's diagonal, from the columns `first` onward. */
  diagonal(out: Layers<Vector>, first: number): void {
    const { W, weights } = this;
    for (let layer = 0; layer < W.length; layer++) {
      for (let i = 0; i < out[0].length; i++) {
        let sum = 0;
        for (let k = first; k < weights[0].length; k++) {
          const entry = W[0].get(i, k);
          sum += weights[layer][k] * entry * entry;
          if (layer > 0) sum += 2 * weights[0][k] * entry * W[layer].get(i, k);
        }
        out[layer][i] = sum;
      }
    }
  }
}

/**
 * `L D Lᵀ` factors with their derivatives. For a covariance M, and `Φ = L⁻¹ M' L⁻ᵀ`, they are
 * `D' = diag Φ` and `L' = L tri(Φ) D⁻¹`, where `tri` is the strict lower part.
 */
export class DifferentiatedFactors {
  readonly value: LdFactors;
  readonly L: Layers<Matrix>;
  readonly D: Layers<Vector>;
  readonly #phi: Matrix;

  constructor(parameterCount: number, size: number) {
    this.value = new LdFactors(size);
    this.L = [this.value.L, ...matrixLayers(parameterCount - 1, size, size)];
    this.D = [this.value.D, ...vectorLayers(parameterCount - 1, size)];
    this.#phi = new Matrix(size, size);
  }

  /** Every array that it keeps. This allocates, so it is for constructors. */
  arrays(): Float64Array[] {
    return [...this.L.map(({ data }) => data), ...this.D];
  }

  /** Takes the factors of the rows and columns of `source` from `start` on. */
  take(source: DifferentiatedFactors, start: number): void {
    for (let layer = 0; layer < this.L.length; layer++) {
      const D = this.D[layer];
      this.L[layer].take(source.L[layer], start, start);
      for (let j = 0; j < D.length; j++) D[j] = source.D[layer][start + j];
    }
  }

  /** Factors a whole covariance. False if it is not one. */
  factor(M: Layers<Matrix>): boolean {
    if (!this.value.factor(M[0])) return false;
    for (let layer = 1; layer < M.length; layer++) {
      solveColumns(this.#phi.place(M[layer]), this.value.L, true);
      solveColumns(transpose(this.#phi, this.#phi), this.value.L, true);
      this.#differentiate(layer);
    }
    return true;
  }

  /**
   * The differentiated MWGS pass, which uses up its argument. With B the orthogonalised rows and
   * `A = L⁻¹ W' diag(w) Bᵀ`, it has `Φ = A + Aᵀ + B diag(w') Bᵀ`.
   */
  orthogonalise({ W, weights }: DifferentiatedColumns): void {
    const { rows, columns, data: B } = W[0];
    const w = weights[0];
    this.#orthogonaliseValues(W[0], w);
    for (let layer = 1; layer < W.length; layer++) {
      solveColumns(W[layer], this.value.L, true);
      const V = W[layer].data;
      const slopes = weights[layer];
      for (let i = 0; i < rows; i++) {
        for (let j = 0; j <= i; j++) {
          let sum = 0;
          for (let k = 0, a = i * columns, b = j * columns; k < columns; k++, a++, b++) {
            sum += w[k] * (V[a] * B[b] + B[a] * V[b]) + slopes[k] * B[a] * B[b];
          }
          this.#phi.set(i, j, sum);
          if (j === i || this.value.D[j] === 0) continue;
          // This changes no entry of Φ, but keeps a small pivot's derivative clear of the rounding
          // of a large one, as the "modified" in MWGS does for the pivot itself.
          const share = sum / this.value.D[j];
          for (let k = 0; k < columns; k++) V[i * columns + k] -= share * B[j * columns + k];
        }
      }
      this.#differentiate(layer);
    }
  }

  /**
   * As `mwgs`, except that what rounding leaves of a row takes no share of those below. Such a share
   * is harmless to the covariance, but it is chance, and has no derivative.
   */
  #orthogonaliseValues(W: Matrix, w: Vector): void {
    const { L, D } = this.value;
    const { rows, columns, data } = W;
    for (let i = 0; i < rows; i++) {
      const whole = weightedRowSquare(W, w, i);
      for (let j = 0; j < i; j++) {
        let sum = 0;
        for (let k = 0; k < columns; k++) sum += w[k] * W.get(j, k) * W.get(i, k);
        const share = D[j] > 0 ? sum / D[j] : 0;
        L.set(i, j, share);
        for (let k = 0; k < columns; k++) data[i * columns + k] -= share * W.get(j, k);
      }
      const pivot = weightedRowSquare(W, w, i);
      D[i] = pivot < ZERO_PIVOT * whole ? 0 : pivot;
    }
  }

  #differentiate(layer: number): void {
    const { L, D } = this.value;
    const phi = this.#phi;
    for (let j = 0; j < D.length; j++) {
      this.D[layer][j] = phi.get(j, j);
      for (let i = j + 1; i < D.length; i++) {
        let sum = 0;
        for (let k = j + 1; k <= i; k++) sum += L.get(i, k) * phi.get(k, j);
        this.L[layer].set(i, j, D[j] > 0 ? sum / D[j] : 0);
      }
    }
  }
}
