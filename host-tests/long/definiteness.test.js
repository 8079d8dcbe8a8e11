import { expect, test } from "vitest";
import { loadProgram } from "../../src/replay/engine.ts";
import { expectClose } from "../support/dense.js";
import { modelOf, WAYS } from "../support/replay.js";

test.each(WAYS)(
  "with %s the covariance stays definite over ten million harsh steps",
  async (_, form) => {
    const model = modelOf({
      dt: 1,
      states: { x: { sd: 1e6 }, v: { sd: 1e6 } },
      noises: { a: { sd: 1e-9 } },
      next: { x: "x + v + a / 2", v: "v + a" },
      measurements: { z: { expect: "x", sd: 1e-6 } },
    });
    const { kernel } = await loadProgram({ model, form });
    const [u, z, P] = [0, 1, 4].map((length) => new Float64Array(length));
    let [status, definite] = [0, true];
    for (let step = 0; step < 10_000_000; step++) {
      z[0] = step;
      status |= kernel.predict(1, u) | kernel.update(z, u);
      if (step > 100 && step % 100 > 0) continue;
      kernel.getCovariance(P);
      definite &&= P[0] > 0 && P[0] * P[3] > P[1] * P[2];
    }
    expect([status, definite]).toEqual([0, true]);
    // Kalata's steady gain for a tracking index of 1e-3.
    const root = Math.sqrt(1e-6 + 8e-3);
    expectClose(P[0] / 1e-12, -(1e-6 + 8e-3 - (1e-3 + 4) * root) / 8, 1e-6, 0);
  },
);
