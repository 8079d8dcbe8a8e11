import { expect, test } from "vitest";
import { packagePath } from "../../src/support/package-root.ts";
import { kalmite } from "../support/cli.js";
import { NO_EMULATOR } from "../support/xs.js";

test.skipIf(NO_EMULATOR)("a track4 step takes at most 28,000 instructions", async () => {
  const flags = ["--json", "--isa", "rv32imac", "--precision", "f64"];
  const { stdout } = await kalmite(["bench", packagePath("benchmarks/track4.yaml"), ...flags]);
  const { rows } = JSON.parse(stdout);
  const common = { precision: "f64", isa: "rv32imac", gain: "full", heapBytes: 0 };
  const [core, ts] = ["core", "ts"].map((kernel) => rows.find((row) => row.kernel === kernel));
  expect([core, ts]).toMatchObject([common, common]);
  expect(ts.instructions).toBeLessThanOrEqual(28_000);
  expect(ts.instructions).toBeGreaterThan(1000);
  expect(core.instructions).toBeGreaterThan(ts.instructions);
  const c = rows.find((row) => row.kernel === "c");
  expect(c).toMatchObject(common);
  expect(c.kernelInstructions).toBeGreaterThan(1000);
  expect(c.instructions).toBeGreaterThan(c.kernelInstructions);
});
