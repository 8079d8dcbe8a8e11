const PEAK = 1 / Math.sqrt(2 * Math.PI);
/** Below this the series is the quicker way to full precision, and above it the fraction is. */
const CROSSOVER = 3;

/** φ, the standard normal density. */
export function normalDensity(d: number): number {
  return PEAK * Math.exp((-d * d) / 2);
}

/** `Φ(-d)` for d ≥ 0: the chance that a standard normal variable is above d. */
export function normalTail(d: number): number {
  if (d >= CROSSOVER) {
    let fraction = d;
    for (let k = Math.ceil(8 + 400 / (d * d)); k > 0; k--) fraction = d + k / fraction;
    return normalDensity(d) / fraction;
  }
  let sum = d;
  for (let k = 3, term = d; term > 1e-17 * sum; k += 2) sum += term *= (d * d) / k;
  return 0.5 - normalDensity(d) * sum;
}
