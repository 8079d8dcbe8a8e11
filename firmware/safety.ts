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
  private readonly observer: Observer;
  private readonly envelope: Envelope;
  private readonly watches: readonly SensorWatch[];
  private undone = 0;
  private measured = false;

  constructor({ envelope, sensors }: ControlSettings, observer: Observer, forecast: Forecast) {
    this.observer = observer;
    this.envelope = new Envelope(envelope, forecast, observer.estimator.inputs);
    this.watches = sensors.map((limits) => new SensorWatch(limits));
    this.watches.forEach((watch, k) => observer.watch(sensors[k].index, watch));
  }

  /** Forgets what a sensor did while the loop was not running. */
  reset(): void {
    for (let i = 0; i < this.watches.length; i++) this.watches[i].reset();
  }

  /** The jump from the initial guess to the first reading is no movement of the plant. */
  private awaitFirstReading(): void {
    const { innovations } = this.observer;
    this.envelope.skipChange();
    for (let i = 0; i < innovations.status.length; i++) this.measured ||= innovations.isUsed(i);
  }

  /** A fault of a sensor comes before one of the envelope, which it may well have caused. */
  check(dt: number): Trip {
    const observer = this.observer;
    if (!this.measured) this.awaitFirstReading();
    const trip =
      observer.status === Status.Waiting ? Trip.None : this.envelope.check(observer.state, dt);
    this.undone = observer.status & Status.Undone ? this.undone + 1 : 0;
    return observer.sensorTrip || (this.undone < MOST_UNDONE ? trip : Trip.Arithmetic);
  }
}
