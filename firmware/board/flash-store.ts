import type { Store } from "../hardware.js";
import type { KeyValueStorage } from "./io.js";

/** Stored gains and trips are found by this name, so it must never change. */
const DOMAIN = "kalmite";

/** Key-value storage, which overwrites without first erasing. Preference does not. */
export class FlashStore implements Store {
  readonly #domain: ReturnType<KeyValueStorage["open"]> | undefined;

  constructor(storage: KeyValueStorage) {
    try {
      this.#domain = storage.open({ path: DOMAIN, format: "buffer" });
    } catch {
      // The loop can run without flash. Each write then says that it failed.
    }
  }

  read(key: string, bytes: Uint8Array): boolean {
    try {
      return this.#domain?.read(key, bytes) === bytes.length;
    } catch {
      return false;
    }
  }

  write(key: string, bytes: Uint8Array): boolean {
    try {
      this.#domain?.write(key, bytes);
      return this.#domain !== undefined;
    } catch {
      return false;
    }
  }
}
