import { checkFinite } from "../checks.js";
import { Status } from "../status.js";
import { checkForgetting } from "./options.js";

export interface DetectorOptions {
  /** The mean of the random signal φ. */
  readonly mean: number;
  /** Each sample multiplies the weight of all earlier ones by this. Default 1. */
  readonly forgetting?: number;
}

/** Tells whether a known random signal is in a measurement, `y = φ + v`, or not, `y = v`. */
export class RandomisedDetector {
  readonly #mean: number;
  readonly #forgetting: number;
  #product = 0;
  #square = 0;

  constructor({ mean, forgetting = 1 }: DetectorOptions) {
    this.#mean = checkFinite("mean", mean);
    this.#forgetting = checkForgetting(forgetting);
  }

  /** `Σ Δ y / Σ Δ²`, which tends to 1 with the signal and to 0 without. 0 before any evidence. */
  get statistic(): number {
    return this.#square > 0 ? this.#product / this.#square : 0;
  }

  get detected(): boolean {
    return this.statistic > 0.5;
  }

  update(signal: number, y: number): Status {
    if (!Number.isFinite(signal) || !Number.isFinite(y)) return Status.Missing;
    const delta = signal - this.#mean;
    const product = this.#forgetting * this.#product + delta * y;
    const square = this.#forgetting * this.#square + delta * delta;
    if (!Number.isFinite(product + square)) return Status.Undone;
    this.#product = product;
    this.#square = square;
    return Status.Ok;
  }

  reset(): void {
    this.#product = this.#square = 0;
  }
}
