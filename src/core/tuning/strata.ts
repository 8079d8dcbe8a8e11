import { checkCount, checkVector } from "../checks.js";
import type { Vector } from "../linalg/vector.js";

/** Visits operating conditions in fixed proportions, each spread evenly over a round. */
export class Strata {
  /** The visits in one round. */
  readonly round: number;
  current = 0;
  readonly #visits: Vector;
  /** How far each condition is behind its share, in visits times `round`. */
  readonly #credit: Vector;

  constructor(visits: ArrayLike<number>) {
    const count = checkCount("the length of strata", visits?.length, 1);
    this.#visits = checkVector("strata", visits, count);
    this.#credit = new Float64Array(count);
    this.round = 0;
    for (let i = 0; i < count; i++) this.round += checkCount(`strata[${i}]`, visits[i], 1);
  }

  restart(): void {
    this.#credit.fill(0);
    this.advance();
  }

  advance(): void {
    const credit = this.#credit;
    let next = 0;
    for (let i = 0; i < credit.length; i++) {
      credit[i] += this.#visits[i];
      if (credit[i] > credit[next]) next = i;
    }
    credit[next] -= this.round;
    this.current = next;
  }
}
