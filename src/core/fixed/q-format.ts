// A number in Q format is a 32-bit integer that counts steps of 2^-bits. Every product here is exact
// in a double, so XS, Node and the 64-bit integers of generated C all give the same bits.

export const Q_MAX = 2 ** 31 - 1;
export const Q_MIN = -(2 ** 31);

/** A running sum carries this many bits below its step, so that no small change is ever lost. */
export const CARRY_BITS = 12;

/** The fewest steps in a coefficient's factor. Twice this, times 2³¹, is still exact in a double. */
export const FULL_FACTOR = 2 ** 20;
export const LARGEST_COEFFICIENT = FULL_FACTOR / 2;
export const LARGEST_SHIFT = 53;

/** The most fraction bits with which Q format still holds all from `-range` to `range`. */
export function fractionBits(range: number): number {
  if (!(range > 0 && range < Infinity)) throw new RangeError("range must be finite and above 0");
  let bits = 0;
  while (range * 2 ** bits > Q_MAX) bits--;
  while (range * 2 ** (bits + 1) <= Q_MAX) bits++;
  return bits;
}

/** A multiplier with 21 significant bits: `factor / 2^shift`. */
export class Coefficient {
  #factor = 0;
  #shift = 1;
  #value = 0;

  constructor(value = 0) {
    if (!this.set(value)) throw new RangeError(`value must be within ±${LARGEST_COEFFICIENT}`);
  }

  get factor(): number {
    return this.#factor;
  }

  get shift(): number {
    return this.#shift;
  }

  /** Takes the nearest value that it can hold. False if it had to saturate. */
  set(value: number): boolean {
    const size = Math.abs(value);
    const fits = size <= LARGEST_COEFFICIENT;
    let digits = fits ? 2 * size : FULL_FACTOR;
    let shift = 1;
    let step = 0.5;
    for (; digits < FULL_FACTOR && shift < LARGEST_SHIFT; shift++) {
      digits *= 2;
      step /= 2;
    }
    this.#factor = (value < 0 ? -1 : 1) * Math.floor(digits + 0.5);
    this.#shift = shift;
    this.#value = this.#factor * step;
    return fits;
  }

  /** Its product with a Q number, to the nearest step. The result is not yet saturated. */
  times(q: number): number {
    return Math.floor(q * this.#value + 0.5);
  }
}

/** Arithmetic that stops at the ends of the range, where plain integers would wrap, and counts it. */
export class FixedArithmetic {
  #saturations = 0;

  /** It stops at `Q_MAX` itself. */
  get saturations(): number {
    return this.#saturations;
  }

  countSaturation(): void {
    if (this.#saturations < Q_MAX) this.#saturations++;
  }

  /** The Q number nearest to a whole number. NaN gives 0, and counts. */
  saturate(wide: number): number {
    if (wide >= Q_MIN && wide <= Q_MAX) return wide | 0;
    this.countSaturation();
    return wide > 0 ? Q_MAX : wide < 0 ? Q_MIN : 0;
  }

  /** A real number in Q format, rounded down. `scale` is 2^bits; divide by it to go back. */
  quantise(value: number, scale: number): number {
    return this.saturate(Math.floor(value * scale));
  }

  add(a: number, b: number): number {
    return this.saturate(a + b);
  }

  subtract(a: number, b: number): number {
    return this.saturate(a - b);
  }

  multiply(q: number, coefficient: Coefficient): number {
    return this.saturate(coefficient.times(q));
  }
}
