import { expect, test } from "vitest";
import { StoredRecord } from "../../firmware/stored-record.ts";
import { fingerprint } from "../../src/compiler/loop/fingerprint.ts";
import { loopModel } from "../support/loop.js";

/** Flash whose power may fail after some bytes, leaving the rest as `tear` says. */
function flash() {
  const keys = new Map();
  return {
    keys,
    cutAfter: Infinity,
    tear: (old) => old,
    read: (key, bytes) => keys.has(key) && (bytes.set(keys.get(key)), true),
    write(key, bytes) {
      keys.set(
        key,
        bytes.map((byte, i) => (i < this.cutAfter ? byte : this.tear(keys.get(key)?.[i] ?? 0xff))),
      );
      return this.cutAfter >= bytes.length;
    },
  };
}

function save(store, values, owner = 5) {
  const record = new StoredRecord(store, "gains", owner, 3);
  record.load();
  record.values.set(values);
  return record.save();
}

function load(store, owner = 5) {
  const record = new StoredRecord(store, "gains", owner, 3);
  return record.load() ? [...record.values] : undefined;
}

test.each([
  ["as it was", (old) => old],
  ["erased", () => 0xff],
  ["zeroed", () => 0],
])("a power cut at any byte, with the rest %s, leaves the old gains or the new", (_, tear) => {
  for (const earlier of [1, 2, 3]) {
    for (let cutAfter = 0; cutAfter <= 48; cutAfter++) {
      const store = flash();
      for (let i = 1; i <= earlier; i++) save(store, [i, 0.1, 0.2]);
      const whole = save(Object.assign(store, { cutAfter, tear }), [9, 8, 7]);
      expect(
        whole
          ? [[9, 8, 7]]
          : [
              [earlier, 0.1, 0.2],
              [9, 8, 7],
            ],
      ).toContainEqual(load(store));
      save(Object.assign(store, { cutAfter: Infinity }), [4, 5, 6]);
      expect(load(store)).toEqual([4, 5, 6]);
    }
  }
});

test("another model's gains are ignored, and not lost", () => {
  const store = flash();
  save(store, [1, 2, 3]);
  expect([load(store, 6), load(store, 5)]).toEqual([undefined, [1, 2, 3]]);
});

test("a record of format 1, with its model's fingerprint, still opens", () => {
  const store = flash();
  store.keys.set(
    "gains1",
    Buffer.from(
      "01000000598e219e01000000030000000000000000001240b81e85eb51b89e3f00000000000039400000000068739916",
      "hex",
    ),
  );
  expect(load(store, fingerprint(loopModel("heater")))).toEqual([4.5, 0.03, 25]);
});

test("the fingerprint follows the plant and the file's gains, but not the noise", () => {
  const prints = [
    {},
    { noises: { w: { sd: 1 } } },
    { parameters: { tau: 99 } },
    { control: { gains: { kp: 2 } } },
  ].map((change) => fingerprint(loopModel("heater", change)));
  expect(prints[1]).toBe(prints[0]);
  expect(new Set(prints).size).toBe(3);
});
