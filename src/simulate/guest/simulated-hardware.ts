import type { Hardware, Port, Store } from "../../../firmware/hardware.js";
import type { Vector } from "../../core/linalg/vector.js";
import type { World } from "./world.js";

/** The clock starts this close to its wrap, in microseconds, so that every simulation crosses it. */
const BEFORE_WRAP = 50_000;
/** A string literal allocates on XS each time that it is reached, so this one is made once. */
const UNUSED = "";
const MOST_KEYS = 8;
const LONGEST_VALUE = 512;

/** A port with a host that takes everything at once. */
export class MemoryPort implements Port {
  readonly space = 128;
  /** What the next `read` gets. */
  incoming: Uint8Array | undefined;
  /** Sees all that the firmware writes. */
  listener: ((bytes: Uint8Array) => void) | undefined = undefined;

  write(bytes: Uint8Array): void {
    this.listener?.(bytes);
  }

  read(bytes: Uint8Array): number {
    const { incoming } = this;
    this.incoming = undefined;
    if (incoming) bytes.set(incoming);
    return incoming?.length ?? 0;
  }
}

/** Flash with room set aside for a few keys, so that a write allocates nothing. */
export class MemoryStore implements Store {
  readonly #entries = Array.from({ length: MOST_KEYS }, () => ({
    key: UNUSED,
    length: 0,
    bytes: new Uint8Array(LONGEST_VALUE),
  }));

  #find(key: string): number {
    for (let i = 0; i < MOST_KEYS; i++) if (this.#entries[i].key === key) return i;
    return -1;
  }

  read(key: string, bytes: Uint8Array): boolean {
    const index = this.#find(key);
    if (index < 0 || this.#entries[index].length !== bytes.length) return false;
    for (let i = 0; i < bytes.length; i++) bytes[i] = this.#entries[index].bytes[i];
    return true;
  }

  write(key: string, bytes: Uint8Array): boolean {
    const index = this.#find(key) >= 0 ? this.#find(key) : this.#find(UNUSED);
    if (index < 0 || bytes.length > LONGEST_VALUE) return false;
    const entry = this.#entries[index];
    entry.key = key;
    entry.length = bytes.length;
    entry.bytes.set(bytes);
    return true;
  }
}

/** A board whose pins are wired to a simulated world. */
export class SimulatedHardware implements Hardware {
  readonly port = new MemoryPort();
  readonly store: Store;
  /** Seconds since the start. */
  time = 0;
  output = 0;
  readonly #world: World;

  constructor(world: World, store: Store = new MemoryStore()) {
    this.#world = world;
    this.store = store;
  }

  microseconds(): number {
    return (Math.round(this.time * 1e6) - BEFORE_WRAP) | 0;
  }

  sense(channels: Vector): void {
    this.#world.sense(channels, this.time);
  }

  drive(value: number): number {
    return (this.output = value);
  }

  feedWatchdog(): void {}
}
