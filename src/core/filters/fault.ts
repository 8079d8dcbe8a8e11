/**
 * Which precondition of a form has failed. These are flags above those of `Status`, so that a
 * kernel's status can carry them to another engine, and a step allocates no text.
 */
export const Fault = Object.freeze({
  None: 0,
  SingularF: 1 << 8,
  SingularP: 1 << 9,
  SingularQ: 1 << 10,
  SingularR: 1 << 11,
  Cancellation: 1 << 12,
  UnevenStep: 1 << 13,
} as const);

export type Fault = number;

const DESCRIPTIONS = Object.freeze([
  "needs an invertible transition matrix, but F is singular",
  "needs an invertible covariance, but P is singular",
  "needs an invertible process noise, but Q̃ is singular",
  "needs an invertible measurement noise, but R̃ is singular",
  "loses its precision in the prediction: F is nearly singular, or the process noise dwarfs P",
  "goes from one prediction to the next, so it needs evenly spaced rows",
]);

/** The rest of a sentence that begins with the form's name, for the first fault among `flags`. */
export function describeFault(flags: number): string | undefined {
  for (let i = 0; i < DESCRIPTIONS.length; i++) {
    if (flags & (Fault.SingularF << i)) return DESCRIPTIONS[i];
  }
  return undefined;
}
