import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { packagePath } from "../../src/support/package-root.ts";

export const fixture = (...parts) => packagePath("host-tests/fixtures", ...parts);

/** Recorded logs and their references, which are kept beside the repository. */
export const recorded = (...parts) => packagePath("../shared", ...parts);

export const readJson = (file) => JSON.parse(readFileSync(file, "utf8"));

/** The fixture and benchmark models. */
export const MODEL_FILES = [fixture("models"), packagePath("benchmarks")].flatMap((folder) =>
  readdirSync(folder)
    .filter((name) => name.endsWith(".yaml"))
    .map((name) => join(folder, name)),
);

/** A folder that holds `files`, and is removed when the test ends. Its name has a space by default. */
export function scratch(files = {}, prefix = "kalmite test ") {
  const folder = mkdtempSync(join(tmpdir(), prefix));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

/** The same with a plain name, because the SDK's makefiles cannot take a path with a space. */
export const sdkScratch = (files) => scratch(files, "kalmite-sdk-");

/** Saves a log, given as bytes, as text or as its lines, until the test ends. */
export function logFile(log) {
  return join(scratch({ "log.csv": Array.isArray(log) ? `${log.join("\n")}\n` : log }), "log.csv");
}
