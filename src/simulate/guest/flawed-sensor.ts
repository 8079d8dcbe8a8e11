import type { Random } from "../../core/random.js";
import type { Change, SensorFlaws } from "./scenario.js";

/** Turns an honest reading into what a real sensor would give. */
export class FlawedSensor {
  readonly #flaws: SensorFlaws;
  readonly #random: Random;
  #failed = false;
  #failedValue = NaN;
  #sticksAtNext = false;

  constructor(flaws: SensorFlaws, random: Random) {
    this.#flaws = flaws;
    this.#random = random;
  }

  /** Fails, or mends. */
  change({ kind, value }: Change): void {
    this.#failed = kind !== "healthy";
    this.#failedValue = kind === "stuck at" ? value : NaN;
    this.#sticksAtNext = kind === "stuck";
  }

  read(honest: number): number {
    const { bias, quantum, outlierChance, outlierSize, dropoutChance } = this.#flaws;
    let value = honest + bias;
    if (outlierChance > 0) {
      const draw = this.#random.uniform() / outlierChance;
      if (draw < 1) value += draw < 0.5 ? outlierSize : -outlierSize;
    }
    if (quantum > 0) value = quantum * Math.round(value / quantum);
    if (this.#sticksAtNext) this.#failedValue = value;
    this.#sticksAtNext = false;
    if (dropoutChance > 0 && this.#random.uniform() < dropoutChance) return NaN;
    return this.#failed ? this.#failedValue : value;
  }
}
