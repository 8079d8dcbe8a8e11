import { jacobian } from "./graph/derivative.js";
import type { Expr, Graph } from "./graph/graph.js";
import { dependsOn } from "./graph/traverse.js";

/** Whether each root is linear in the states and linear in the noises. One may multiply the other. */
export function isLinear(
  graph: Graph,
  roots: readonly Expr[],
  states: readonly Expr[],
  noises: readonly Expr[],
): boolean {
  return [states, noises].every((group) => !dependsOn(jacobian(graph, roots, group).flat(), group));
}
