import { allFinite } from "./vector.js";

/** A spare copy of some arrays, so that a step can be taken back. */
export class Snapshot {
  readonly #live: readonly Float64Array[];
  readonly #saved: readonly Float64Array[];

  constructor(arrays: readonly Float64Array[]) {
    this.#live = arrays;
    this.#saved = arrays.map((array) => new Float64Array(array.length));
  }

  save(): void {
    for (let i = 0; i < this.#live.length; i++) this.#saved[i].set(this.#live[i]);
  }

  restore(): void {
    for (let i = 0; i < this.#live.length; i++) this.#live[i].set(this.#saved[i]);
  }

  /** Keeps a step that succeeded and left every array finite, and takes back any other. */
  keep(succeeded: boolean): boolean {
    let sound = succeeded;
    for (let i = 0; sound && i < this.#live.length; i++) sound = allFinite(this.#live[i]);
    if (!sound) this.restore();
    return sound;
  }
}
