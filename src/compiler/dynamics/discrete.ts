import { LIMITS } from "../../model/limits.js";
import { linearise } from "../algebra/linearise.js";
import { STEP_NOTE, type BoundModel } from "../bind.js";
import { branch } from "../code/unit.js";
import type { Plan } from "./plan.js";

/** A model's `next`: applied once, or once for each nominal step. */
export function planDiscrete(bound: BoundModel): Plan {
  const { model, unit, x, step, dynamics, noises, linearDynamics } = bound;
  const g = unit.graph;
  const part = linearise(g, dynamics, x, noises, linearDynamics);
  if (model.stepping === "once") return { part };

  const count = unit.cell(STEP_NOTE, "stepCount");
  const left = unit.cell("The nominal steps still to take.", "left");
  // Dividing by the constant would multiply by its reciprocal, and could tip a gap of 1.5 steps.
  const nominal = g.variable("nominal");
  return {
    part,
    prepare: [
      unit.set(nominal, model.dt),
      unit.set(count, g.apply("floor", g.add(g.divide(step, nominal), 0.5))),
    ],
    repeat: {
      left,
      start: count,
      advance: (giveUp) => [
        branch(g.apply("less", LIMITS.parts, left), [giveUp]),
        unit.set(left, g.subtract(left, 1)),
      ],
    },
  };
}
