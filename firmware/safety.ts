import { Envelope, type Forecast } from "../src/core/control/envelope.js";
import { ReadingWatch } from "../src/core/control/reading-watch.js";
import { ResponseWatch } from "../src/core/control/response-watch.js";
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
  private readonly settings: ControlSettings;
  private readonly response: ResponseWatch | undefined;
  private readonly reading: ReadingWatch | undefined;
  private readonly envelope: Envelope;
  private readonly watches: readonly SensorWatch[];
  private undone = 0;
  private measured = false;

  constructor(settings: ControlSettings, observer: Observer, forecast: Forecast) {
    const { envelope, sensors, response, safeDrive } = settings;
    this.settings = settings;
    this.observer = observer;
    this.response = response && new ResponseWatch(response, envelope.range, safeDrive);
    this.reading =
      response?.reader &&
      new ReadingWatch(response.reader, new ResponseWatch(response, envelope.range, safeDrive));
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
    this.envelope.skipChange();
    this.measured = this.observer.innovations.isAnyUsed();
  }

  /** A fault of a sensor comes before one of the envelope, which it may well have caused. */
  check(dt: number, setpoint: number): Trip {
    const observer = this.observer;
    if (!this.measured) this.awaitFirstReading();
    let trip: Trip = Trip.None;
    if (observer.status !== Status.Waiting) {
      const value = observer.state[this.settings.envelope.hold];
      const drive = observer.estimator.inputs.current[this.settings.input];
      trip = this.envelope.check(observer.state, dt);
      trip = this.response?.check(value, setpoint, drive, observer.sensorResting) || trip;
      const watch = this.reading;
      if (watch) {
        const used = observer.innovations.isUsed(watch.index);
        const reading = used ? observer.estimator.measurements[watch.index] : NaN;
        trip = watch.check(reading, setpoint, drive) || trip;
      }
    }
    this.undone = observer.status & Status.Undone ? this.undone + 1 : 0;
    return observer.sensorTrip || (this.undone < MOST_UNDONE ? trip : Trip.Arithmetic);
  }
}
