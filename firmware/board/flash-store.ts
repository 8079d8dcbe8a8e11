/* eslint-disable @typescript-eslint/no-unused-vars -- the XS host cannot load a catch with no binding */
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
    } catch (_) {
      // The loop can run without flash. Each write then says that it failed.
    }
  }

  read(key: string, bytes: Uint8Array): boolean {
    try {
      return this.#domain?.read(key, bytes) === bytes.length;
    } catch (_) {
      return false;
    }
  }

  write(key: string, bytes: Uint8Array): boolean {
    try {
      this.#domain?.write(key, bytes);
      return this.#domain !== undefined;
    } catch (_) {
      return false;
    }
  }
}
