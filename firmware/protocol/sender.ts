import type { Port } from "../hardware.js";
import type { Frame } from "./frame.js";

/** A port takes only whole views, and only what fits its FIFO of 128 bytes. */
const PIECE_BYTES = 64;

/** A frame on its way out, cut into views at start-up because making one allocates. */
export class Outgoing {
  readonly frame: Frame;
  readonly pieces: readonly Uint8Array[];
  /** Whether it is queued or partly sent, and so must not be changed. */
  busy = false;

  constructor(frame: Frame) {
    this.frame = frame;
    this.pieces = Array.from({ length: Math.ceil(frame.bytes.length / PIECE_BYTES) }, (_, i) =>
      frame.bytes.subarray(i * PIECE_BYTES, (i + 1) * PIECE_BYTES),
    );
  }
}

/** Sends frames as space allows, and never waits for it. */
export class Sender {
  readonly #port: Port;
  readonly #queue: readonly Outgoing[];
  #current: Outgoing | undefined;
  #piece = 0;

  /** @param queue every frame that will be sent, the most urgent first */
  constructor(port: Port, queue: readonly Outgoing[]) {
    this.#port = port;
    this.#queue = queue;
  }

  send(outgoing: Outgoing, tag: number): void {
    outgoing.frame.seal(tag);
    outgoing.busy = true;
    this.#current ??= outgoing;
    this.flush();
  }

  /** Writes what fits. */
  flush(): void {
    const port = this.#port;
    for (let current; (current = this.#current);) {
      const piece = current.pieces[this.#piece];
      if (piece.length > port.space) return;
      port.write(piece);
      if (++this.#piece < current.pieces.length) continue;
      current.busy = false;
      this.#piece = 0;
      this.#current = this.#mostUrgent();
    }
  }

  #mostUrgent(): Outgoing | undefined {
    const queue = this.#queue;
    for (let i = 0; i < queue.length; i++) if (queue[i].busy) return queue[i];
    return undefined;
  }
}
