import { expect, test } from "vitest";
import { logFile } from "../support/files.js";
import { modelOf } from "../support/replay.js";
import { HOSTILE, levelLog, levelModel, plotsOf, reportOn, unpack } from "./helpers.js";

const constant = (sensor) =>
  modelOf({
    dt: 2,
    states: { x: { sd: 3 } },
    next: { x: "x" },
    measurements: { z: { sd: 4, gate: 5, ...sensor } },
  });
const near = (rows) =>
  rows.map((row) => row.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 5))));

test("a state that is read directly is drawn with its readings, band and rejected points", async () => {
  const [state, residuals] = plotsOf(
    await reportOn(constant({ expect: "x" }), logFile(["z", "10", "500", "nan"])),
  );
  // The gain is 9 / 25, which leaves a deviation of 2.4.
  const held = (value) => [value, value, value];
  expect(unpack(state.table)).toEqual(
    near([[0, 2, 4], [10, NaN, NaN], held(-1.2), held(8.4), held(3.6)]),
  );
  expect(unpack(state.rejected)).toEqual([[2], [500]]);
  expect(unpack(residuals.table)[1]).toEqual([2, NaN, NaN]);
});

test("any other measurement is drawn with what the filter expected", async () => {
  const plots = plotsOf(await reportOn(constant({ expect: "x + 1" }), logFile(["z", "10"])));
  expect(plots).toHaveLength(3);
  expect(unpack(plots[0].table)).toEqual(near([[0], [10], [-9], [11], [1]]));
});

test("a model's text is no markup, and the page refers to no other file", async () => {
  const html = await reportOn(levelModel(HOSTILE), levelLog(30));
  expect(html).not.toMatch(/<img|<!--/);
  expect(html.match(/<\/script>/g)).toHaveLength(2);
  expect(html.match(/(src|href)="[^"]*"/g)).toEqual(['href="data:,"']);
});
