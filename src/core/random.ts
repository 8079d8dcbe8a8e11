/**
 * A seeded generator (Chris Doty-Humphrey's sfc32). It uses only 32-bit integer arithmetic, so
 * `uniform` gives the same numbers on XS and on Node.
 */
export class Random {
  #a = 0;
  #b = 0;
  #c = 0;
  #counter = 0;

  constructor(seed: number) {
    this.reset(seed);
  }

  /** Starts the sequence of a whole number. */
  reset(seed: number): void {
    this.#a = 0;
    this.#b = seed | 0;
    this.#c = (seed / 4294967296) | 0;
    this.#counter = 1;
    for (let i = 0; i < 15; i++) this.#next();
  }

  #next(): number {
    const b = this.#b;
    const c = this.#c;
    const result = (((this.#a + b) | 0) + this.#counter) | 0;
    this.#counter = (this.#counter + 1) | 0;
    this.#a = b ^ (b >>> 9);
    this.#b = (c + (c << 3)) | 0;
    this.#c = (((c << 21) | (c >>> 11)) + result) | 0;
    return result;
  }

  /** Between 0 and 1, and never either. */
  uniform(): number {
    return ((this.#next() >>> 0) + 0.5) / 4294967296;
  }

  /** With mean 0 and deviation 1. Engines may differ in its last digit. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(this.uniform())) * Math.cos(2 * Math.PI * this.uniform());
  }
}
