import type { Vector } from "../../core/linalg/vector.js";
import { clamp, type Box, type Objective, type Point } from "./objective.js";

/** Where a bound is missing, a positive parameter is sought within this factor of its start... */
const FACTOR = 1000;
/** ...and any other within this many times its size. */
const SPREAD = 10;

export interface Candidate extends Point {
  /** Its place in the unit cube. */
  readonly place: Vector;
}

interface Axis {
  readonly low: number;
  readonly high: number;
  readonly logarithmic: boolean;
}

function axisOf(start: number, lower: number, upper: number): Axis {
  if (lower >= 0 && start > 0 && (lower > 0 || upper === Infinity)) {
    const [low, high] = [lower || start / FACTOR, upper < Infinity ? upper : start * FACTOR];
    return { low: Math.log(low), high: Math.log(high), logarithmic: true };
  }
  const reach = SPREAD * (Math.abs(start) || 1);
  return {
    low: lower > -Infinity ? lower : start - reach,
    high: upper < Infinity ? upper : start + reach,
    logarithmic: false,
  };
}

/** An objective over the unit cube, which the searches that need no gradient explore. */
export class SearchSpace {
  /** The place of the starting values. */
  readonly start: Vector;
  readonly #objective: Objective;
  readonly #box: Box;
  readonly #axes: readonly Axis[];

  constructor(objective: Objective, start: Vector, box: Box) {
    this.#objective = objective;
    this.#box = box;
    this.#axes = Array.from(start, (value, i) => axisOf(value, box.lower[i], box.upper[i]));
    this.start = start.map((value, i) => {
      const { low, high, logarithmic } = this.#axes[i];
      return high > low ? ((logarithmic ? Math.log(value) : value) - low) / (high - low) : 0;
    });
  }

  /** A place beyond a wall of the cube is reflected back into it. */
  async visit(wanted: Vector): Promise<Candidate> {
    const place = wanted.map((along) => Math.abs(along - 2 * Math.round(along / 2)));
    const theta = place.map((along, i) => {
      const { low, high, logarithmic } = this.#axes[i];
      const value = low + along * (high - low);
      return clamp(logarithmic ? Math.exp(value) : value, this.#box.lower[i], this.#box.upper[i]);
    });
    const value = await this.#objective.value(theta);
    return { place, theta, value: Number.isFinite(value) ? value : Infinity };
  }
}
