import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { rewriteModel, setValues } from "../../src/model/rewrite.ts";
import { fixture, scratch } from "../support/files.js";

const set = (text, path, value) => setValues(text, "m.yaml", [{ path: path.split("."), value }]);

test.each([
  ["a flow map", "a: {b:   1, c: 2}  # why\n", "a.b", "a: {b:   7, c: 2}  # why\n"],
  ["Windows lines", "# top\r\na:\r\n  b: 1 # x\r\n", "a.b", "# top\r\na:\r\n  b: 7 # x\r\n"],
  ["a list", "a: [1, 2]\n", "a.1", "a: [1, 7]\n"],
  ["a new key in a flow map", "a: { b: 1 }\n", "a.c", "a: { b: 1, c: 7 }\n"],
  ["a new key in an empty map", "a: {}\n", "a.c", "a: { c: 7 }\n"],
  ["new keys", "a:\n  b: 1 # x\nz: 1\n", "a.c.d", "a:\n  b: 1 # x\n  c: { d: 7 }\nz: 1\n"],
  ["a new key after a block", "a:\n  b: 1\n", "c", "a:\n  b: 1\nc: 7\n"],
  ["an empty entry", "a:\nz: 1\n", "a.b", "a: { b: 7 }\nz: 1\n"],
  ["JSON", '{"a": {"b": 1}}', "a.c", '{"a": {"b": 1, "c": 7}}'],
  ["an alias", "a: &x { b: 1 }\nc: *x\n", "c.b", "a: &x { b: 1 }\nc: { <<: *x, b: 7 }\n"],
])("sets a value in %s and changes nothing else", (_, before, path, after) => {
  expect(set(before, path, 7)).toBe(after);
});

test("text stays text", () => {
  expect(set("a: 1\n", "a", "x\nb: 2 # y")).toBe('a: "x\\nb: 2 # y"\n');
});

test("refuses a value that others share, and one that is not finite", () => {
  expect(() => set("a: &x 1\nb: *x\n", "a", 7)).toThrow(/m.yaml:1: a: .*anchor/);
  expect(() => set("a: 1\n", "a", NaN)).toThrow(/not finite/);
});

test("replaces the file only with a sound model", async () => {
  const text = `\uFEFF${readFileSync(fixture("models/line.yaml"), "utf8")}`;
  const folder = scratch({ "m.yaml": text });
  const file = join(folder, "m.yaml");
  const path = ["parameters", "theta", "value"];
  await expect(rewriteModel(file, [{ path, value: 5 }])).rejects.toThrow(/not between/);
  expect(readFileSync(file, "utf8")).toBe(text);
  await rewriteModel(file, [{ path, value: 0.25 }]);
  expect(readFileSync(file, "utf8")).toBe(text.replace("value: 0.6", "value: 0.25"));
  expect(readdirSync(folder)).toEqual(["m.yaml"]);
});
