import { expect } from "vitest";

/** For the true plants of the loop models. A long test finds them again. */
export const BEST_GAINS = {
  heater: { kp: 12.7, ki: 0.0986, kd: 260 },
  motor: { kp: 2.43, ki: 22, kd: 0.0108 },
  delay: { kp: 0.982, ki: 0.048, kd: 5.23 },
};

/** The targets of the tuning benchmark. */
export function expectTable([model, gains, relay]) {
  for (const [row, ninetieth] of [
    [model, 1.1],
    [gains, 1.15],
  ]) {
    expect(row.median).toBeLessThanOrEqual(1.03);
    expect(row.ninetieth).toBeLessThanOrEqual(ninetieth);
    expect(row.violations).toBe(0);
    expect(row.worst).toBeLessThan(relay.median);
  }
}
