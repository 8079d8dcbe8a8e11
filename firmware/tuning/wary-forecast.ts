import type { EnvelopeOptions, Forecast } from "../../src/core/control/envelope.js";
import type { Vector } from "../../src/core/linalg/vector.js";
import { Status } from "../../src/core/status.js";
import type { Observer } from "../observer.js";
import type { ControlSettings } from "../settings.js";

/** A plant whose gain is 30% more and whose time constant is 30% less moves almost twice as fast. */
const HASTE = 2;

/**
 * The envelope's forecast. Probes drive a plant harder than its usual gains do, and the model may be
 * wrong. So while it is wary, it starts from where the sensor puts the value, carries on the error
 * that the model has lately shown, and fears a move that is faster still.
 */
export class WaryForecast implements Forecast {
  private wary = false;
  private readonly forecast: Forecast;
  private readonly observer: Observer;
  private readonly options: EnvelopeOptions;
  private readonly reader: number;
  /** The range, but open at an end that no drive nears faster than the safe one. */
  private readonly low: number;
  private readonly high: number;
  private start = 0;
  private strides = 0;
  /** Running means: the reading less the estimate, and how far readings move that in a stride. */
  private bias = 0;
  private drift = 0;

  /** @param reader the index of a measurement that reads the held state directly, or -1 */
  constructor(forecast: Forecast, observer: Observer, control: ControlSettings, reader: number) {
    const { safeDrive, pid, envelope } = control;
    const lowest = safeDrive <= pid.limits[0];
    const highest = safeDrive >= pid.limits[1];
    this.forecast = forecast;
    this.observer = observer;
    this.options = envelope;
    this.reader = reader;
    this.low = (pid.reverse ? highest : lowest) ? -Infinity : envelope.range[0];
    this.high = (pid.reverse ? lowest : highest) ? Infinity : envelope.range[1];
  }

  /** It becomes wary from the next forecast on. */
  setWary(wary: boolean): void {
    this.wary = wary;
    this.start = NaN;
    this.bias = this.drift = 0;
  }

  load(x: Vector): void {
    this.forecast.load(x);
    if (!this.wary) return;
    const { observer, reader } = this;
    const { hold, strides, strideTicks } = this.options;
    this.start = x[hold];
    this.strides = 0;
    if (reader < 0 || observer.innovations.status[reader] !== Status.Ok) return;
    const weight = strides / (strides + strideTicks / 2);
    const bias = observer.estimator.measurements[reader] - this.start;
    const correction = observer.innovations.residuals[reader] - bias;
    this.bias += (bias - this.bias) * weight;
    this.drift += (correction * strideTicks - this.drift) * weight;
  }

  advance(dt: number, u: Vector): number {
    const value = this.forecast.advance(dt, u);
    if (!this.wary) return value;
    const move = value - this.start + this.drift * ++this.strides;
    const feared = this.start + this.bias + HASTE * move;
    return feared > this.high || feared < this.low ? feared : value;
  }
}
