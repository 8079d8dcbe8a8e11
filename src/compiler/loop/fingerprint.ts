import { createHash } from "node:crypto";
import type { Model } from "../../model/model.js";

/**
 * A 32-bit number that changes when gains tuned for one model may not suit the other, or when their
 * telemetry differs. The file's own gains count, so that editing them and flashing takes effect.
 *
 * Gains in flash carry it. What goes into it must therefore never change between releases.
 */
export function fingerprint({ dt, data, parameters, channels, states }: Model): number {
  const dynamics = data.rates ?? data.next ?? {};
  const { hold, drive, limits, reverse = false, gains } = data.control ?? {};
  const facts = [
    dt,
    parameters.map(({ name, value }) => `${name}=${value}`).sort(),
    channels.map(({ name }) => name),
    states.map(({ name }) => `${name}=${String(dynamics[name]).replace(/\s/g, "")}`),
    [hold, drive, limits, reverse, gains?.kp ?? 0, gains?.ki ?? 0, gains?.kd ?? 0],
  ];
  return createHash("sha256").update(JSON.stringify(facts)).digest().readUInt32LE(0);
}
