import { Random } from "../../../src/core/random.ts";

export const MINIMISERS = [
  "spsa",
  "one-measurement",
  "kiefer-wolfowitz",
  "several-directions",
  "random-search",
];
export const METHODS = [...MINIMISERS, "robbins-monro", "passive"];
export const BEST = [1, -2, 0.5];

export const slope = (x) => BEST.map((best, i) => (1 + i / 2) * 2 * (x[i] - best));
export const bowl = (x) => BEST.reduce((sum, best, i) => sum + (1 + i / 2) * (x[i] - best) ** 2, 0);
export const distance = (x, y = BEST) => Math.hypot(...y.map((value, i) => x[i] - value));

/** Tells `measure(point, k)` for k from 0, and returns the tuner. */
export function drive(tuner, count, measure) {
  const point = new Float64Array(tuner.iterate.length);
  for (let k = 0; k < count; k++) tuner.tell(measure(tuner.ask(point), k));
  return tuner;
}

/** Runs any method on the bowl, and returns every point asked for and every estimate. */
export function trace(tuner, method, count, spoil = (value) => value) {
  const random = new Random(5);
  const points = [];
  for (let k = 0; k < count; k++) {
    const point = tuner.ask(new Float64Array(3));
    const at = point.map((x) => x + (method === "passive" ? 0.6 * (random.uniform() - 0.5) : 0));
    const value = MINIMISERS.includes(method)
      ? spoil(bowl(at), k)
      : slope(at).map((v) => spoil(v, k));
    tuner.tell(value, at);
    points.push([...point], [...tuner.iterate], [...tuner.estimate]);
  }
  return points;
}
