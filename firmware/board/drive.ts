import type { DigitalClass } from "./io.js";
import type { Output } from "./outputs.js";

export interface DriveOptions {
  /** The drive's values with the output off, and fully on. */
  readonly off: number;
  readonly full: number;
  readonly safe: number;
  /** A pin that is high while the drive is below `off`. */
  readonly direction?: number;
}

/** Sets what the engine calls just before it restarts the chip. That restart stops no output. */
export function onAbort(hook: () => void): void {
  // The engine would carry on if the hook returned false.
  (globalThis as { abort?: () => void }).abort = () => void hook();
}

/** The controller's drive, on its pins. It is safe once constructed, and again on an abort. */
export class Drive {
  readonly output: Output;
  readonly #off: number;
  readonly #span: number;
  readonly #safe: number;
  readonly #direction: InstanceType<DigitalClass> | undefined;
  #backward = false;

  /** @param Digital needed only for a direction pin */
  constructor(output: Output, options: DriveOptions, Digital?: DigitalClass) {
    const { off, full, safe, direction: pin } = options;
    this.output = output;
    this.#off = off;
    this.#span = full - off;
    this.#safe = safe;
    if (Digital && pin !== undefined) {
      this.#direction = new Digital({ pin, mode: Digital.Output, initialValue: 0 });
    }
    this.write(safe);
    onAbort(() => this.write(safe));
  }

  /** Returns the drive that was really applied. One that is not finite counts as the safe one. */
  write(drive: number): number {
    const value = drive * 0 === 0 ? drive : this.#safe;
    const share = (value - this.#off) / this.#span;
    if (this.#direction && share !== 0 && share < 0 !== this.#backward) {
      this.#backward = share < 0;
      this.#direction.write(share < 0 ? 1 : 0);
    }
    const size = this.#backward ? -share : share;
    const duty = this.output.write(size > 1 ? 1 : size > 0 ? size : 0, value === this.#safe);
    return this.#off + (this.#backward ? -duty : duty) * this.#span;
  }
}
