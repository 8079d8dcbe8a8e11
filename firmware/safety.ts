import { Envelope, type Forecast } from "../src/core/control/envelope.js";
import { SensorWatch } from "../src/core/control/sensor-watch.js";
import { Trip } from "../src/core/control/trip.js";
import { Status } from "../src/core/status.js";
import type { Observer } from "./observer.js";
import type { ControlSettings } from "./settings.js";

/** The run of ticks with an undone step that trips. */
const MOST_UNDONE = 10;

/** Every check that can trip a loop. They run on each tick, whether the loop does or not. */
export class Safety {
  readonly #observer: Observer;
  readonly #envelope: Envelope;
  readonly #sensors: readonly { readonly index: number; readonly watch: SensorWatch }[];
  #undone = 0;

  constructor({ envelope, sensors }: ControlSettings, observer: Observer, forecast: Forecast) {
    this.#observer = observer;
    this.#envelope = new Envelope(envelope, forecast, observer.estimator.inputs);
    this.#sensors = sensors.map((limits) => ({
      index: limits.index,
      watch: new SensorWatch(limits),
    }));
  }

  /** Forgets what a sensor did while the loop was not running. */
  reset(): void {
    for (let i = 0; i < this.#sensors.length; i++) this.#sensors[i].watch.reset();
  }

  /** A fault of a sensor comes before one of the envelope, which it may well have caused. */
  check(dt: number): Trip {
    const { status, state, innovations, estimator } = this.#observer;
    const sensors = this.#sensors;
    let trip: Trip = status === Status.Waiting ? Trip.None : this.#envelope.check(state, dt);
    if (!(status & Status.Undone)) this.#undone = 0;
    else if (++this.#undone >= MOST_UNDONE) trip = Trip.Arithmetic;
    for (let k = 0; k < sensors.length; k++) {
      const { index: i, watch } = sensors[k];
      const reading = estimator.measurements[i];
      trip =
        watch.check(
          innovations.status[i],
          reading,
          innovations.residuals[i],
          innovations.variances[i],
        ) || trip;
    }
    return trip;
  }
}
