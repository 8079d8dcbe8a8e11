import { checksum } from "../checksum.js";
import { PROTOCOL_VERSION } from "./messages.js";

export const SYNC_FIRST = 0xa7;
export const SYNC_SECOND = 0x4b;
/** The two sync bytes, version, type, then the payload's length and a tag in 16 bits each. */
export const HEADER_BYTES = 8;
export const CHECKSUM_BYTES = 4;

/** An outgoing frame of one type and length, to be filled and sent again and again. */
export class Frame {
  readonly bytes: Uint8Array;
  private readonly words: Int32Array;
  private readonly payloadBytes: number;

  /** @param payloadBytes a multiple of 4 */
  constructor(type: number, payloadBytes: number) {
    this.bytes = new Uint8Array(HEADER_BYTES + payloadBytes + CHECKSUM_BYTES);
    this.words = new Int32Array(this.bytes.buffer);
    this.payloadBytes = payloadBytes;
    this.bytes.set([
      SYNC_FIRST,
      SYNC_SECOND,
      PROTOCOL_VERSION,
      type,
      payloadBytes,
      payloadBytes >> 8,
    ]);
  }

  // Each of these makes a view of the payload, so a tick uses only one that it has kept.
  get integers(): Int32Array {
    return new Int32Array(this.bytes.buffer, HEADER_BYTES, this.payloadBytes >> 2);
  }

  get floats(): Float32Array {
    return new Float32Array(this.bytes.buffer, HEADER_BYTES, this.payloadBytes >> 2);
  }

  get doubles(): Float64Array {
    return new Float64Array(this.bytes.buffer, HEADER_BYTES, this.payloadBytes >> 3);
  }

  /** Finishes the frame once its payload is written. */
  seal(tag = 0): void {
    const words = this.words;
    const last = (HEADER_BYTES + this.payloadBytes) >> 2;
    words[1] = this.payloadBytes | (tag << 16);
    words[last] = checksum(words, last);
  }
}
