import { expect, test } from "vitest";
import { PUBLISHED, study } from "../../scripts/bench-fit-study.ts";

test.each(PUBLISHED)("each optimiser repeats the published error at sigma $sigma", async (row) => {
  const [gradient, ...others] = await study(row, 20);
  expect(Math.abs(gradient.discrepancy)).toBeLessThan(3);
  for (const { rmse } of others) expect(Math.abs(rmse / gradient.rmse - 1)).toBeLessThan(0.02);
});
