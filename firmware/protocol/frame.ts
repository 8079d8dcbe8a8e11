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
  /** Three views of the payload. */
  readonly integers: Int32Array;
  readonly floats: Float32Array;
  readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private readonly payloadBytes: number;

  /** @param payloadBytes a multiple of 4 */
  constructor(type: number, payloadBytes: number) {
    this.bytes = new Uint8Array(HEADER_BYTES + payloadBytes + CHECKSUM_BYTES);
    const { buffer } = this.bytes;
    this.integers = new Int32Array(buffer, HEADER_BYTES, payloadBytes >> 2);
    this.floats = new Float32Array(buffer, HEADER_BYTES, payloadBytes >> 2);
    this.doubles = new Float64Array(buffer, HEADER_BYTES, payloadBytes >> 3);
    this.words = new Int32Array(buffer);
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

  /** Finishes the frame once its payload is written. */
  seal(tag = 0): void {
    const words = this.words;
    const last = (HEADER_BYTES + this.payloadBytes) >> 2;
    words[1] = this.payloadBytes | (tag << 16);
    words[last] = checksum(words, last);
  }
}
