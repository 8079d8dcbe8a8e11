import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { runOnXs } from "../../../src/device/xs/index.js";

/** A folder that lasts for one test. Its name is awkward on purpose. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "kalmite tëst, $x 🎯 "));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export function runMain(source, target) {
  return runOnXs({ modules: { "main.js": source }, target });
}
