import { checksum } from "../checksum.js";
import { CHECKSUM_BYTES, HEADER_BYTES, SYNC_FIRST, SYNC_SECOND } from "./frame.js";

/**
 * Finds frames in a stream of bytes. After anything else, such as boot text, noise or a frame that
 * was cut short, it searches again from the very next byte, so no sound frame is lost.
 */
export class Decoder {
  /** How many frames began well but failed their checksum. */
  badFrames = 0;
  /** The payload of the frame that `next` found. */
  readonly doubles: Float64Array;
  readonly #bytes: Uint8Array;
  readonly #words: Int32Array;
  readonly #longest: number;
  #count = 0;
  /** The size of the frame that was last found, which still lies at the start. */
  #found = 0;

  /** @param longest the longest payload to accept, a multiple of 8 */
  constructor(longest: number) {
    this.#longest = longest;
    this.#bytes = new Uint8Array(HEADER_BYTES + longest + CHECKSUM_BYTES);
    const { buffer } = this.#bytes;
    this.#words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer, HEADER_BYTES, longest >> 3);
  }

  // These two views of the payload are for the host. They allocate.
  get integers(): Int32Array {
    return new Int32Array(this.#bytes.buffer, HEADER_BYTES, this.#longest >> 2);
  }

  get floats(): Float32Array {
    return new Float32Array(this.#bytes.buffer, HEADER_BYTES, this.#longest >> 2);
  }

  get version(): number {
    return this.#bytes[2];
  }

  get type(): number {
    return this.#bytes[3];
  }

  /** Of the payload, in bytes. */
  get length(): number {
    return this.#words[1] & 0xffff;
  }

  get tag(): number {
    return this.#words[1] >>> 16;
  }

  /** Takes one byte. Call `next` until it is false before giving another. */
  push(byte: number): void {
    if (this.#count > 0 || byte === SYNC_FIRST) this.#bytes[this.#count++] = byte;
  }

  /** Moves to the next whole frame, if there is one. */
  next(): boolean {
    if (this.#found > 0) this.#drop(this.#found);
    this.#found = 0;
    while (this.#count >= HEADER_BYTES) {
      const length = this.length;
      if (this.#bytes[1] === SYNC_SECOND && length <= this.#longest && (length & 3) === 0) {
        const last = (HEADER_BYTES + length) >> 2;
        if (this.#count < 4 * last + CHECKSUM_BYTES) return false;
        if (this.#words[last] === checksum(this.#words, last)) {
          this.#found = 4 * last + CHECKSUM_BYTES;
          return true;
        }
        this.badFrames++;
      }
      this.#drop(1);
    }
    return false;
  }

  /**
   * Gives up waiting for the rest of a frame, as when the line has gone quiet. A whole frame may lie
   * inside it, so call `next` afterwards. False if nothing was waiting.
   */
  skip(): boolean {
    if (this.#count === 0) return false;
    this.#drop(1);
    return true;
  }

  /** Removes `count` bytes, and those after them that cannot begin a frame. */
  #drop(count: number): void {
    let start = count;
    while (start < this.#count && this.#bytes[start] !== SYNC_FIRST) start++;
    this.#bytes.copyWithin(0, start, this.#count);
    this.#count -= start;
  }
}
