import type { DelayedInputs } from "../estimation/delayed-inputs.js";
import type { Vector } from "../linalg/vector.js";
import { Trip } from "./trip.js";

/** The model's mean, moved on in strides. The compiler generates it. */
export interface Forecast {
  load(x: Vector): void;
  /** Moves `dt` seconds on, holding `u`, and returns the held state. */
  advance(dt: number, u: Vector): number;
}

export interface EnvelopeOptions {
  /** The held state's index. */
  readonly hold: number;
  readonly range: readonly [low: number, high: number];
  /** The nominal tick, in seconds. */
  readonly dt: number;
  /** The dead time plus the sensor's lag, in seconds. */
  readonly horizon: number;
  /** The forecast covers the horizon in this many strides... */
  readonly strides: number;
  /** ...of this many ticks. */
  readonly strideTicks: number;
}

/**
 * Tells when the held state is outside its safe range or heading out. The slope is judged beside
 * the forecast because it needs no model, and the model may be wrong.
 */
export class Envelope {
  readonly #options: EnvelopeOptions;
  readonly #forecast: Forecast;
  readonly #inputs: DelayedInputs;
  readonly #u: Vector;
  /** In seconds. It keeps noise from looking like a slope. */
  readonly #smoothing: number;
  #previous = NaN;
  #slope = 0;
  #ticksToForecast = 0;
  #forecastLeaves = false;

  constructor(options: EnvelopeOptions, forecast: Forecast, inputs: DelayedInputs) {
    this.#options = options;
    this.#forecast = forecast;
    this.#inputs = inputs;
    this.#u = new Float64Array(inputs.current.length);
    this.#smoothing = Math.max(2 * options.dt, options.horizon / 8);
  }

  /** Takes each tick's estimate, `dt` seconds after the last. */
  check(state: Vector, dt: number): Trip {
    const { hold, range, horizon, strideTicks } = this.#options;
    const value = state[hold];
    const low = range[0];
    const high = range[1];
    const slope =
      this.#slope + (value - this.#previous - this.#slope * dt) / (dt + this.#smoothing);
    if (slope === slope) this.#slope = slope;
    this.#previous = value;
    // A few forecasts in each stride are enough.
    if (--this.#ticksToForecast <= 0) {
      this.#ticksToForecast = strideTicks >> 2;
      this.#forecastLeaves = !this.#forecastStays(state, low, high);
    }
    if (!(value >= low && value <= high)) return Trip.Range;
    if (this.#forecastLeaves) return Trip.Forecast;
    const carried = value + this.#slope * horizon;
    return carried >= low && carried <= high ? Trip.None : Trip.Slope;
  }

  /** The inputs that are still in their dead time act first, and the newest is then held. */
  #forecastStays(state: Vector, low: number, high: number): boolean {
    const { dt, strides, strideTicks } = this.#options;
    const forecast = this.#forecast;
    const u = this.#u;
    forecast.load(state);
    for (let stride = 0; stride < strides; stride++) {
      this.#inputs.ahead(u, stride * strideTicks + (strideTicks >> 1));
      const value = forecast.advance(dt * strideTicks, u);
      if (!(value >= low && value <= high)) return false;
    }
    return true;
  }
}
