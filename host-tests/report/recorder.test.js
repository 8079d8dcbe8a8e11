import fc from "fast-check";
import { expect, test } from "vitest";
import { Recorder } from "../../src/report/recorder.ts";
import { unpack } from "./helpers.js";

function record(values, role, capacity) {
  const recorder = new Recorder([role], capacity);
  values.forEach((value, time) => recorder.add(time, [value]));
  const table = recorder.pack();
  const [times, kept] = unpack(table);
  return { times, kept, groupRows: table.groupRows };
}

test("rows that fit are all kept, with the small changes of a large value", () => {
  const values = [1e9 + 0.25, NaN, 1e9 + 0.5, Infinity, 1e9 - 0.125];
  expect(record(values, "reading", 8)).toMatchObject({
    times: [0, 1, 2, 3, 4],
    kept: values.with(3, NaN),
  });
});

test("each pair of points holds the extremes of its rows", () => {
  const value = fc.oneof(fc.integer({ min: -999, max: 999 }), fc.constant(NaN));
  const property = fc.property(fc.array(value, { maxLength: 200, size: "max" }), (values) => {
    const { times, kept, groupRows } = record(values, "reading", 12);
    const extremes = (list) =>
      [Math.min, Math.max].map((pick) => pick(...list.filter(Number.isFinite)));
    expect(times.length).toBeLessThanOrEqual(12);
    for (let row = 0, at = 0; row < values.length; row += groupRows, at += 2) {
      expect(times[at]).toBe(row);
      expect(extremes(kept.slice(at, at + 2))).toEqual(
        extremes(values.slice(row, row + groupRows)),
      );
    }
  });
  fc.assert(property, { seed: 8 });
});

test("a falling line still falls, and a band never narrows", () => {
  const falling = [8, 7, 6, 5, 4, 3, 2, 1];
  expect(record(falling, "estimate", 4).kept).toEqual([8, 5, 4, 1]);
  expect(record(falling, "low", 4).kept).toEqual([5, 5, 1, 1]);
  expect(record(falling, "high", 4).kept).toEqual([8, 8, 4, 4]);
});
