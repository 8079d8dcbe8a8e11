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
  private readonly options: EnvelopeOptions;
  private readonly forecast: Forecast;
  private readonly inputs: DelayedInputs;
  private readonly u: Vector;
  private readonly low: number;
  private readonly high: number;
  /** In seconds. It keeps noise from looking like a slope. */
  private readonly smoothing: number;
  private previous = NaN;
  private slope = 0;
  private stride = 0;
  /** For how many more ticks a forecast that left the range still counts. */
  private warning = 0;

  constructor(options: EnvelopeOptions, forecast: Forecast, inputs: DelayedInputs) {
    this.options = options;
    [this.low, this.high] = options.range;
    this.forecast = forecast;
    this.inputs = inputs;
    this.u = new Float64Array(inputs.current.length);
    this.smoothing = Math.max(2 * options.dt, options.horizon / 8);
  }

  /** Keeps the next change in the estimate from counting as a slope. */
  skipChange(): void {
    this.previous = NaN;
  }

  /** Takes each tick's estimate, `dt` seconds after the last. */
  check(state: Vector, dt: number): Trip {
    const low = this.low;
    const high = this.high;
    let value = this.forecastOneStride(state);
    if (!(value >= low && value <= high)) this.warning = this.options.strides;
    else if (this.warning > 0) this.warning--;

    value = state[this.options.hold];
    this.slope += (value - this.previous - this.slope * dt) / (dt + this.smoothing) || 0;
    this.previous = value;
    if (!(value >= low && value <= high)) return Trip.Range;
    if (this.warning > 0) return Trip.Forecast;
    value += this.slope * this.options.horizon;
    return value >= low && value <= high ? Trip.None : Trip.Slope;
  }

  /**
   * A forecast takes one stride on each tick, which spreads its cost. The inputs that are still in
   * their dead time act first, and the newest is then held.
   */
  private forecastOneStride(state: Vector): number {
    const ticks = this.options.strideTicks;
    if (this.stride === 0) this.forecast.load(state);
    this.inputs.ahead(this.u, this.stride * (ticks - 1) + (ticks >> 1));
    this.stride = (this.stride + 1) % this.options.strides;
    return this.forecast.advance(this.options.dt * ticks, this.u);
  }
}
