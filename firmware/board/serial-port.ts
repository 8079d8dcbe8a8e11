import type { Port } from "../hardware.js";
import type { SerialClass, SerialOptions } from "./io.js";

export interface PortListener {
  receive(): void;
  flush(): void;
}

/** A UART. It has only its FIFO, and tells of the space in it only when it has nearly drained. */
export class SerialPort implements Port {
  space = 0;
  listener: PortListener | undefined = undefined;
  readonly #serial: InstanceType<SerialClass>;

  constructor(Serial: SerialClass, options: SerialOptions) {
    this.#serial = new Serial({
      ...options,
      format: "buffer",
      onReadable: () => this.listener?.receive(),
      onWritable: (space) => {
        this.space = space;
        this.listener?.flush();
      },
    });
  }

  write(bytes: Uint8Array): void {
    this.space -= bytes.length;
    this.#serial.write(bytes);
  }

  read(bytes: Uint8Array): number {
    return this.#serial.read(bytes) ?? 0;
  }
}
