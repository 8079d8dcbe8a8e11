import type { MultiplicativeNoise } from "../filters/linear-system.js";
import type { Matrix } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";
import { DifferentiatedColumns, DifferentiatedFactors } from "./differentiated-factors.js";
import {
  addProduct,
  copyLayers,
  placeProduct,
  vectorLayers,
  type Layers,
} from "./differentiated.js";

/** One multiplicative noise, with its derivatives. */
export class DifferentiatedNoise {
  readonly layers: Layers<MultiplicativeNoise>;
  readonly matrix: Layers<Matrix>;
  readonly offset: Layers<Vector>;
  /** Room for `matrix μ + offset`. */
  readonly mean: Layers<Vector>;

  constructor(layers: Layers<MultiplicativeNoise>) {
    this.layers = layers;
    this.matrix = layers.map(({ matrix }) => matrix);
    this.offset = layers.map(({ offset }) => offset);
    this.mean = vectorLayers(layers.length - 1, layers[0].offset.length);
  }
}

/** A mean and the factors of its covariance, with their derivatives. */
export class DifferentiatedEstimate {
  readonly mean: Layers<Vector>;
  readonly covariance: DifferentiatedFactors;
  readonly #array: DifferentiatedColumns;
  readonly #next: Layers<Vector>;

  constructor(parameterCount: number, stateCount: number, noiseCount: number) {
    this.mean = vectorLayers(parameterCount, stateCount);
    this.covariance = new DifferentiatedFactors(parameterCount, stateCount);
    this.#array = new DifferentiatedColumns(parameterCount, stateCount, stateCount + noiseCount);
    this.#next = vectorLayers(parameterCount, stateCount);
  }

  /** Every array that it keeps. This allocates, so it is for constructors. */
  arrays(): Float64Array[] {
    return [...this.mean, ...this.covariance.arrays()];
  }

  /** `x = F x + offset`, and one MWGS pass over `[F L, noise]`. */
  advance(F: Layers<Matrix>, offset: Layers<Vector>, noise: DifferentiatedColumns): void {
    copyLayers(this.#next, offset);
    addProduct(this.#next, F, this.mean);
    copyLayers(this.mean, this.#next);
    this.#array.placeTransformed(F, this.covariance, 0);
    this.#array.place(noise.W, noise.weights, 0, F[0].rows);
    this.covariance.orthogonalise(this.#array);
  }

  /** Averages noises over it: n + 1 columns for each, from column `first`, `[M L, M μ + offset]`. */
  average(out: DifferentiatedColumns, first: number, noises: readonly DifferentiatedNoise[]): void {
    const { L, D } = this.covariance;
    const n = D[0].length;
    for (let index = 0, column = first; index < noises.length; index++, column += n + 1) {
      const { layers, matrix, offset, mean } = noises[index];
      const variance = layers[0].variance >= 0 ? layers[0].variance : NaN;
      placeProduct(out.W, matrix, L, 0, column);
      copyLayers(mean, offset);
      addProduct(mean, matrix, this.mean);
      for (let layer = 0; layer < layers.length; layer++) {
        const slope = layer > 0 ? layers[layer].variance : 0;
        const weights = out.weights[layer];
        for (let j = 0; j < n; j++) weights[column + j] = variance * D[layer][j] + slope * D[0][j];
        weights[column + n] = layer > 0 ? slope : variance;
        for (let i = 0; i < mean[0].length; i++) out.W[layer].set(i, column + n, mean[layer][i]);
      }
    }
  }
}
