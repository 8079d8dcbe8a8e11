import { Status } from "../../core/status.js";
import type { Expr } from "../../model/graph/graph.js";
import { assignFactors, columnsOf, mwgs } from "../algebra/ld.js";
import { addVectors, transform } from "../algebra/matrices.js";
import {
  branch,
  guard,
  loop,
  note,
  pairs,
  type Assignment,
  type Statement,
  type Unit,
} from "../code/unit.js";
import type { Stepper } from "../dynamics/stepper.js";
import { averagedNoise, type Estimate } from "./estimate.js";

/** The body of `predict(dt, u)`. */
export function predictBody(
  unit: Unit,
  stepper: Stepper,
  estimate: Estimate,
  moments: Estimate | undefined,
): Statement[] {
  const g = unit.graph;
  const { part, repeat } = stepper.plan;
  const noise = averagedNoise(g, part, moments);
  const advance = (cells: Estimate, mean: readonly Expr[]): Assignment[] => [
    ...pairs(cells.mean, mean),
    ...assignFactors(cells, mwgs(g, mean.length, [...columnsOf(g, cells, part.slopes), ...noise])),
  ];
  const assignments = advance(estimate, part.value).concat(
    moments
      ? advance(moments, addVectors(g, transform(g, part.slopes, moments.mean), part.offset))
      : [],
  );

  const undone = unit.leave(Status.Undone);
  const step = [
    note("The new state, and MWGS over [F L, noise]. They are kept only if all is finite."),
    guard(stepper.hoist(assignments), [], [undone]),
  ];
  const dt = g.variable("dt");
  const unusable = g.apply("or", g.apply("less", dt, 0), g.apply("not", g.apply("finite", dt)));
  return [
    ...stepper.begin([
      branch(g.apply("equal", dt, 0), [unit.leave(Status.Ok)]),
      branch(unusable, [undone]),
    ]),
    ...(repeat
      ? [loop(g.apply("less", 0, repeat.left), [...repeat.advance(undone), ...step])]
      : step),
    unit.leave(Status.Ok),
  ];
}
