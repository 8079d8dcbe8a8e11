// Closed forms in one or two normal variables. Each variance is arranged to be free of
// cancellation, so that a small one survives a large mean.
import type { Matrix } from "../linalg/matrix.js";
import type { Moments } from "./moments.js";
import { normalDensity, normalTail } from "./normal.js";

/** Beyond this many deviations, the normal tail is below the smallest number. */
const FAR = 40;

function waveMoments(out: Moments, value: number, slope: number, variance: number): Moments {
  const lost = -Math.expm1(-variance);
  const spread = lost * (lost / 2 + (1 - lost) * slope * slope);
  return out.set(Math.exp(-variance / 2) * value, spread, value);
}

/** Of `sin x`, in radians. */
export function sineMoments(out: Moments, mean: number, variance: number): Moments {
  return waveMoments(out, Math.sin(mean), Math.cos(mean), variance);
}

/** Of `cos x`, in radians. */
export function cosineMoments(out: Moments, mean: number, variance: number): Moments {
  return waveMoments(out, Math.cos(mean), Math.sin(mean), variance);
}

/** A distance in deviations, which stays finite where the deviation is 0. */
function standardised(distance: number, deviation: number): number {
  return distance >= FAR * deviation ? FAR : distance / deviation;
}

/** Of `abs(x - from)`. */
export function absoluteMoments(out: Moments, mean: number, variance: number, from = 0): Moments {
  const distance = Math.abs(mean - from);
  const deviation = Math.sqrt(Math.max(variance, 0));
  const d = standardised(distance, deviation);
  const excess = 2 * deviation * (normalDensity(d) - d * normalTail(d));
  return out.set(distance + excess, variance - excess * (2 * distance + excess), distance);
}

/** Of the larger of the states i and j. */
export function maximumMoments(
  out: Moments,
  x: ArrayLike<number>,
  P: Matrix,
  i = 0,
  j = 1,
): Moments {
  const high = x[i] < x[j] ? j : i;
  const low = i + j - high;
  const distance = x[high] - x[low];
  const deviation = Math.sqrt(Math.max(P.get(i, i) + P.get(j, j) - 2 * P.get(i, j), 0));
  const d = standardised(distance, deviation);
  const tail = normalTail(d);
  const excess = deviation * (normalDensity(d) - d * tail);
  const mixed = P.get(high, high) * (1 - tail) + P.get(low, low) * tail;
  return out.set(x[high] + excess, mixed - excess * (distance + excess), x[high]);
}
