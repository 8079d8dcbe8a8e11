// A dead time acts only in whole steps, so it has no gradient. It is searched step by step, with the
// other parameters fitted afresh at each.
import { range } from "../compiler/algebra/matrices.js";
import type { Vector } from "../core/linalg/vector.js";
import { jacobian } from "../model/graph/derivative.js";
import { dependsOn } from "../model/graph/traverse.js";
import { LIMITS } from "../model/limits.js";
import type { Descent } from "./optimise/descend.js";
import { clamp, lowest, type Box, type Objective, type Point } from "./optimise/objective.js";
import type { Unknowns } from "./unknowns.js";

/** How many dead times are tried with the other parameters held, and with them fitted. */
const [SCANNED, PROFILED] = [256, 7];

/** Fits the parameters that a box leaves free. */
export type Solver = (start: Vector, box: Box) => Promise<Descent>;

/** The values of one parameter that make a dead time a whole number of steps. */
interface Ladder {
  readonly index: number;
  readonly spacing: number;
  readonly first: number;
  readonly last: number;
  stepsAt(value: number): number;
  valueAt(steps: number): number;
}

function findLadders(unknowns: Unknowns, rowCount: number): Ladder[] {
  const { model, symbols, deadTimes, start, box } = unknowns;
  return symbols.flatMap((symbol, index) => {
    const input = deadTimes.findIndex((seconds) => dependsOn([seconds], [symbol]));
    if (input < 0) return [];
    const [[slope]] = jacobian(model.graph, [deadTimes[input]], [symbol]);
    if (dependsOn([slope], symbols) || dependsOn([deadTimes[input]], symbols.toSpliced(index, 1))) {
      const cause = `to be fitted, a dead time must be linear in one parameter, as in "lag" or "lag / 1000".`;
      throw model.source.error(["inputs", model.inputs[input].name, "delay"], cause);
    }
    const [offset, rate] = unknowns.evaluate([deadTimes[input], slope], start.with(index, 0));
    const [lower, upper] = [box.lower[index], box.upper[index]];
    const stepsAt = (value: number): number => Math.round((offset + rate * value) / model.dt);
    const valueAt = (steps: number): number =>
      clamp(Number(((steps * model.dt - offset) / rate).toPrecision(12)), lower, upper);
    const ends = [stepsAt(lower), stepsAt(upper)];
    const longest = Math.min(LIMITS.delay, Math.max(rowCount >> 1, stepsAt(start[index])));
    const [first, last] = [Math.max(0, Math.min(...ends)), Math.min(longest, Math.max(...ends))];
    return [{ index, spacing: Math.abs(model.dt / rate), first, last, stepsAt, valueAt }];
  });
}

/** Up to `count` rungs. If some must be left out, the short dead times keep more of theirs. */
function spread({ first, last }: Ladder, count: number): number[] {
  const share = (k: number): number => (last - first - count + 1) * (k / (count - 1)) ** 3;
  if (last - first < count) return range(last - first + 1).map((k) => first + k);
  return range(count).map((k) => first + k + Math.round(share(k)));
}

export class DeadTimes {
  /** The standard error of each dead time's parameter, by its index; null at the end of its range. */
  readonly deviations = new Map<number, number | null>();
  readonly #ladders: readonly Ladder[];
  readonly #box: Box;

  /** @param rowCount of the longest log. A dead time is sought up to half of it. */
  constructor(unknowns: Unknowns, rowCount: number) {
    this.#ladders = findLadders(unknowns, rowCount);
    this.#box = unknowns.box;
  }

  /** The bounds, with each dead time held where it is in `theta`. */
  holding(theta: Vector): Box {
    const [lower, upper] = [this.#box.lower.slice(), this.#box.upper.slice()];
    for (const { index } of this.#ladders) lower[index] = upper[index] = theta[index];
    return { lower, upper };
  }

  /** @param thorough whether to look over each whole range, or only near the start */
  async fit(
    objective: Objective,
    solve: Solver,
    start: Vector,
    thorough: boolean,
  ): Promise<Descent> {
    const solved = new Map<string, Descent>();
    const profile = async (theta: Vector): Promise<Descent> => {
      const key = this.#ladders.map(({ index }) => theta[index]).join();
      const found = solved.get(key) ?? (await solve(theta, this.holding(theta)));
      solved.set(key, found);
      return found;
    };
    const whole = start.slice();
    for (const { index, stepsAt, valueAt } of this.#ladders)
      whole[index] = valueAt(stepsAt(start[index]));

    let best = await profile(whole);
    for (let before; best !== before;) {
      before = best;
      for (const ladder of this.#ladders) {
        const at = (theta: Vector, steps: number): Vector =>
          theta.with(ladder.index, ladder.valueAt(steps));
        const fresh = whole.map((value, i) =>
          this.#ladders.some(({ index }) => index === i) ? best.theta[i] : value,
        );
        const scan = async (theta: Vector): Promise<Vector> => {
          const points: Point[] = [{ theta, value: Infinity }];
          for (const trial of spread(ladder, SCANNED).map((steps) => at(theta, steps))) {
            points.push({ theta: trial, value: await objective.value(trial) });
          }
          return lowest(points).theta;
        };
        const guesses = thorough ? [await scan(fresh), await scan(best.theta)] : [];
        if (thorough) guesses.push(...spread(ladder, PROFILED).map((steps) => at(fresh, steps)));
        for (const guess of guesses) best = lowest([best, await profile(guess)]);
        best = await this.#climb(ladder, best, (theta, steps) => profile(at(theta, steps)));
      }
    }
    const iterations = [...solved.values()].reduce((sum, one) => sum + one.iterations, 0);
    return { ...best, iterations };
  }

  /** Moves downhill with a stride that doubles and halves, until both neighbours are worse. */
  async #climb(
    { index, spacing, first, last, stepsAt }: Ladder,
    start: Descent,
    profile: (theta: Vector, steps: number) => Promise<Descent>,
  ): Promise<Descent> {
    let best = start;
    for (let stride = 1; stride >= 1;) {
      const steps = stepsAt(best.theta[index]);
      const sides: Descent[] = [];
      for (const side of [steps - stride, steps + stride]) {
        if (first <= side && side <= last) sides.push(await profile(best.theta, side));
      }
      const next = lowest([best, ...sides]);
      // The profile's curvature, and the rounding to a whole step.
      const curvature = sides.length === 2 ? sides[0].value + sides[1].value - 2 * best.value : 0;
      this.deviations.set(
        index,
        curvature > 0 ? spacing * Math.sqrt(1 / curvature + 1 / 12) : null,
      );
      stride = next === best ? stride / 2 : stride * 2;
      best = next;
    }
    return best;
  }
}
