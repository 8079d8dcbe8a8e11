import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { compileC } from "../../src/compiler/compile.ts";
import { packagePath } from "../../src/support/package-root.ts";
import { runC } from "../support/cli.js";
import { expectClose } from "../support/dense.js";
import { scratch } from "../support/files.js";
import { modelOf } from "../support/replay.js";

/** The flags raised, the steps on which some entry of D was not above 0, and the last variance. */
async function tenMillionSteps(model) {
  const { name, states } = model;
  const main = `${compileC(model, "f32")}
    #include <stdio.h>
    int main(void) {
      ${name}_kernel kernel;
      float z[2], P[${states.length ** 2}];
      int status = 0, bad = 0;
      ${name}_kernel_init(&kernel);
      for (int step = 0; step < 10000000; step++) {
        z[0] = step % 17 - 8.5f, z[1] = step % 5 * 0.3f;
        status |= ${name}_predict(&kernel, ${model.dt}, NULL);
        status |= ${name}_update(&kernel, z, NULL);
        bad += !(${states.map((_, j) => `kernel.d${j} > 0`).join(" && ")});
      }
      ${name}_get_covariance(&kernel, P);
      printf("[%d, %d, %.9g]", status, bad, P[0]);
    }`;
  return JSON.parse(await runC(scratch({ "main.c": main }), ["-O2", "main.c"]));
}

test("float32 keeps D positive over ten million harsh steps", async () => {
  const [status, bad, variance] = await tenMillionSteps(
    modelOf({
      name: "harsh",
      dt: 1,
      states: { x: { sd: 1e6 }, v: { sd: 1e6 } },
      noises: { a: { sd: 1e-9 } },
      next: { x: "x + v + a / 2", v: "v + a" },
      measurements: { z: { expect: "x", sd: 1e-6 } },
    }),
  );
  expect([status, bad]).toEqual([0, 0]);
  // Kalata's steady gain for a tracking index of 1e-3.
  expectClose(variance / 1e-12, -(1e-6 + 8e-3 - (1e-3 + 4) * Math.sqrt(1e-6 + 8e-3)) / 8, 1e-4, 0);
});

test.each(["track4", "dense4"])("and over ten million steps of %s", async (name) => {
  const model = modelOf(readFileSync(packagePath(`benchmarks/${name}.yaml`), "utf8"));
  expect((await tenMillionSteps(model)).slice(0, 2)).toEqual([0, 0]);
});
