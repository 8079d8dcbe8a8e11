import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";

/**
 * Keeps V8's heap near its present size. Left alone, V8 lets garbage pile up the longer a process
 * runs, so a long log would take more memory than a short one although nothing of it is kept.
 */
export function holdHeapSteady(): void {
  setFlagsFromString("--semi-space-growth-factor=1");
  setFlagsFromString("--heap-growing-percent=20");
  // The limit is set at a full collection, so run one now.
  setFlagsFromString("--expose-gc");
  runInNewContext("gc()");
}
