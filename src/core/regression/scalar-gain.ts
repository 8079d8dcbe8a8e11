import type { Matrix } from "../linalg/matrix.js";
import { dot, type Vector } from "../linalg/vector.js";
import type { Gain } from "./gain.js";

/** `Γ = γ I`, where `1/γ` sums the rows' squared lengths. A row costs n operations, not n². */
export class ScalarGain implements Gain {
  readonly memory: readonly Float64Array[];
  readonly #gamma = new Float64Array(1);
  readonly #size: number;

  constructor(gamma: number, size: number) {
    this.memory = [this.#gamma];
    this.#gamma[0] = gamma;
    this.#size = size;
  }

  forget(forgetting: number, ceilings: Vector): void {
    this.#gamma[0] = Math.min(this.#gamma[0] / forgetting, ceilings[0]);
  }

  absorb(out: Vector, d: ArrayLike<number>, variance: number): boolean {
    const gamma = this.#gamma[0];
    const total = variance + gamma * dot(d, d);
    for (let i = 0; i < out.length; i++) out[i] = (gamma * d[i]) / total;
    this.#gamma[0] = gamma * (variance / total);
    return total < Infinity;
  }

  diagonal(): number {
    return this.#gamma[0];
  }

  expand(out: Matrix): Matrix {
    if (out.rows !== this.#size || out.columns !== this.#size) return out.fill(NaN);
    out.fill(0);
    for (let i = 0; i < this.#size; i++) out.set(i, i, this.#gamma[0]);
    return out;
  }
}
