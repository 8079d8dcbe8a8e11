/** Why a loop went to its safe drive. The numbers are stored in flash and sent over serial. */
export const Trip = Object.freeze({
  None: 0,
  /** A run of measurements that could not be used. */
  Missing: 1,
  /** A sensor did not respond. */
  Frozen: 2,
  /** The estimate left the safe range. */
  Range: 3,
  /** The model's forecast left it. */
  Forecast: 4,
  /** The estimate's slope, carried over the dead time and the lag, left it. */
  Slope: 5,
  /** The filter or the controller could not find a finite result. */
  Arithmetic: 6,
  /** The host went silent. */
  Silence: 7,
  /** The firmware aborted. */
  Abort: 8,
} as const);

export type Trip = number;
