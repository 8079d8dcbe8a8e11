import type { DigitalClass, PwmClass } from "./io.js";

/** A pin that delivers a share of full power. */
export interface Output {
  /**
   * Takes a duty from 0 to 1, and returns the one that the pin now really has.
   * @param urgent whether it must take effect at once
   */
  write(duty: number, urgent: boolean): number;
  /** Call it once at the start of each tick. */
  advance?(): void;
}

export interface PwmOptions {
  readonly pin: number;
  readonly hz: number;
  /** In bits. */
  readonly resolution: number;
  readonly activeLow: boolean;
}

export class PwmOutput implements Output {
  readonly #pwm: InstanceType<PwmClass>;
  readonly #steps: number;
  readonly #activeLow: boolean;

  constructor(PWM: PwmClass, { activeLow, ...options }: PwmOptions) {
    this.#steps = 1 << options.resolution;
    this.#activeLow = activeLow;
    this.#pwm = new PWM(options);
    // The pin starts low, which is full power if it is active low.
    this.write(0);
  }

  write(duty: number): number {
    const steps = this.#steps;
    const high = Math.round((this.#activeLow ? 1 - duty : duty) * steps);
    const top = high >= steps - 1;
    this.#pwm.write(top ? steps - 1 : high);
    const share = top ? 1 : high / steps;
    return this.#activeLow ? 1 - share : share;
  }
}

export interface RelayOptions {
  readonly pin: number;
  /** The length of one cycle, in ticks. */
  readonly ticks: number;
  readonly activeLow: boolean;
}

/** On for the first part of each cycle. Once off it stays off, so a noisy duty cannot make it chatter. */
export class RelayOutput implements Output {
  readonly #pin: InstanceType<DigitalClass>;
  readonly #ticks: number;
  readonly #offLevel: number;
  #phase: number;
  #spent = false;

  constructor(Digital: DigitalClass, { pin, ticks, activeLow }: RelayOptions) {
    this.#offLevel = activeLow ? 1 : 0;
    this.#pin = new Digital({ pin, mode: Digital.Output, initialValue: this.#offLevel });
    this.#ticks = ticks;
    this.#phase = ticks - 1;
  }

  advance(): void {
    this.#phase = (this.#phase + 1) % this.#ticks;
    if (this.#phase === 0) this.#spent = false;
  }

  write(duty: number, urgent: boolean): number {
    const on = this.#phase + 0.5 < duty * this.#ticks && (urgent || !this.#spent) ? 1 : 0;
    this.#spent = on === 0;
    this.#pin.write(on ^ this.#offLevel);
    return on;
  }
}
