import type { EnvelopeOptions } from "../src/core/control/envelope.js";
import type { EpisodeOptions } from "../src/core/control/episode.js";
import type { GainBounds } from "../src/core/control/gain-set.js";
import type { PidOptions } from "../src/core/control/pid.js";
import type { Reader } from "../src/core/control/reading-watch.js";
import type { ResponseLimits } from "../src/core/control/response-watch.js";
import type { SensorLimits } from "../src/core/control/sensor-watch.js";
import type { FixedPidOptions } from "../src/core/fixed/fixed-pid.js";

/** What the firmware knows of a model beyond its generated code. It is plain JSON. */
export interface Settings {
  /** Tells one model from another, in flash and over serial. */
  readonly fingerprint: number;
  /** Telemetry goes out on every tick whose number this divides. */
  readonly telemetryEvery: number;
  /** Whether telemetry has the model's outputs too. */
  readonly outputs: boolean;
  /** Without it the firmware only estimates. */
  readonly control?: ControlSettings;
}

export interface ControlSettings {
  /** The drive's index among the inputs, and among the channels. */
  readonly input: number;
  readonly channel: number;
  readonly safeDrive: number;
  readonly setpoint: number;
  readonly autostart: boolean;
  /** After so many seconds without a command the loop stops, or trips. Without it, the loop goes on. */
  readonly silence?: { readonly after: number; readonly trips: boolean };
  readonly pid: PidOptions;
  /** In its place, beside a fixed-point kernel. */
  readonly fixedPid?: FixedPidOptions;
  readonly envelope: EnvelopeOptions;
  readonly sensors: readonly SensorLimits[];
  readonly response?: ResponseLimits & { readonly reader?: Reader };
  readonly tune?: TuneSettings;
}

export interface TuneSettings extends EpisodeOptions {
  readonly bounds: GainBounds;
  /** After a warning, the safe drive holds until there has been none for this many ticks. */
  readonly calmTicks: number;
  /** The index of a measurement that reads the held state directly, or -1. */
  readonly reader: number;
}
