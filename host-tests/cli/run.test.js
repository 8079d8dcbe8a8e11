import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { packagePath } from "../../src/support/package-root.ts";
import { CLI, execute, kalmite, parseResults } from "../support/cli.js";
import { fixture, readJson, scratch } from "../support/files.js";
import { expectReference } from "../support/replay.js";

const PLANE = [fixture("models/plane.yaml"), fixture("data/plane.csv")];

test.each(["node", "xs"])("run prints the CSV, or a summary, on %s", async (engine) => {
  const [csv, json] = await Promise.all(
    [[], ["--json"]].map((more) => kalmite(["run", ...PLANE, "--engine", engine, ...more])),
  );
  const summary = JSON.parse(json.stdout);
  expect([csv.status, json.status]).toEqual([0, 0]);
  expect(summary).toMatchObject({
    rows: 1001,
    skipped: 0,
    rejected: 0,
    heapBytes: engine === "xs" ? 0 : null,
  });
  expectReference(
    { rows: parseResults(csv.stdout), summary },
    readJson(fixture("reference/run-plane.json")),
  );
});

test.each([
  [["run", "absent.yaml", PLANE[1]], "absent.yaml: no such file"],
  [["run", PLANE[0], "absent.csv"], "absent.csv: no such file"],
  [["run", PLANE[0], fixture("data")], "this is a folder"],
  [["run", PLANE[0], fixture("data/boxbod.csv")], 'boxbod.csv:1: no column "zx"'],
  [["run", ...PLANE, "--form", "nope"], "ld-cf-tm"],
  [["run", ...PLANE, "--set", "q"], "NAME=VALUE"],
  [["run", ...PLANE, "--set", "q=1"], 'no parameter "q"'],
  [["run", ...PLANE, "--column", "zz=1"], 'no channel "zz"'],
  [["run", PLANE[0]], "missing required argument"],
])("bad usage %# exits with 2 and one line", async (args, message) => {
  const { status, stdout, stderr } = await kalmite(args);
  expect([status, stdout]).toEqual([2, ""]);
  expect(stderr).toContain(message);
  expect(stderr.trimEnd().split("\n")).toHaveLength(1);
});

test("--out replaces a file only on success, and never an input", async () => {
  const log = "zx,zy\n1,2\n";
  const cwd = scratch({ "old.csv": "precious", "log.csv": log, "bad.csv": "a,b\n1,2\n" });
  const read = (name) => readFileSync(join(cwd, name), "utf8");
  const run = async (from, to) =>
    (await kalmite(["run", PLANE[0], from, "--out", to], { cwd })).status;
  expect([await run("bad.csv", "old.csv"), read("old.csv")]).toEqual([2, "precious"]);
  expect([await run("log.csv", "./log.csv"), read("log.csv")]).toEqual([2, log]);
  expect([await run("log.csv", "old.csv"), parseResults(read("old.csv")).length]).toEqual([0, 1]);
  expect(readdirSync(cwd).sort()).toEqual(["bad.csv", "log.csv", "old.csv"]);
});

test("a missing C compiler is explained", async () => {
  const env = { KALMITE_CACHE: scratch(), CC: "no-such-compiler" };
  const { status, stderr } = await kalmite(["run", ...PLANE, "--engine", "xs"], { env });
  expect(status).toBe(1);
  expect(stderr).toMatch(/needs:\s+a C compiler/);
});

test("a million rows need no more memory than a hundred thousand", async () => {
  const cwd = scratch({
    "small.csv": "zx,zy\n" + "0.25,1.5\n0.5,1.25\n".repeat(50_000),
    "large.csv": "zx,zy\n" + "0.25,1.5\n0.5,1.25\n".repeat(500_000),
    "peak.cjs": 'process.on("exit", () => console.log(process.resourceUsage().maxRSS));',
  });
  const peak = async (log) => {
    const args = [
      "-r",
      "./peak.cjs",
      CLI,
      "run",
      packagePath("benchmarks/track4.yaml"),
      log,
      "--out",
      "/dev/null",
    ];
    const { status, stdout } = await execute(process.execPath, args, { cwd });
    expect(status).toBe(0);
    return Number(stdout);
  };
  expect((await peak("large.csv")) / (await peak("small.csv"))).toBeLessThan(1.1);
});

test("compile prints the kernel", async () => {
  const { status, stdout } = await kalmite(["compile", PLANE[0]]);
  expect(status).toBe(0);
  expect(stdout).toContain("export function createKernel(): Kernel {");
});

test("--out does not replace the file that is on standard input", async () => {
  const cwd = scratch({ "log.csv": "zx,zy\n1,2\n" });
  const script = '"$0" "$1" run "$2" - --out log.csv < log.csv';
  const { status } = await execute("sh", ["-c", script, process.execPath, CLI, PLANE[0]], { cwd });
  expect([status, readFileSync(join(cwd, "log.csv"), "utf8")]).toEqual([2, "zx,zy\n1,2\n"]);
});
