import type { Random } from "../../core/random.js";
import { Kind, type Change, type SensorFlaws } from "./scenario.js";

/** Turns an honest reading into what a real sensor would give. */
export class FlawedSensor {
  readonly #flaws: SensorFlaws;
  readonly #random: Random;
  #failed = false;
  #failedValue = NaN;
  #sticksAtNext = false;
  #loose = false;
  /** The first reading, which a sensor that has come off the plant goes back to. */
  #resting = NaN;

  constructor(flaws: SensorFlaws, random: Random) {
    this.#flaws = flaws;
    this.#random = random;
  }

  /** Fails, or mends. */
  change({ kind, value }: Change): void {
    this.#failed = kind !== Kind.healthy && kind !== Kind.loose;
    this.#failedValue = kind === Kind.stuckAt ? value : NaN;
    this.#sticksAtNext = kind === Kind.stuck;
    this.#loose = kind === Kind.loose;
  }

  read(honest: number): number {
    const { sd, bias, quantum, outlierChance, outlierSize, dropoutChance } = this.#flaws;
    if (Number.isNaN(this.#resting)) this.#resting = honest;
    let value = (this.#loose ? this.#resting + sd * this.#random.normal() : honest) + bias;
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
