import type { Vector } from "../../core/linalg/vector.js";
import type { Expr, Graph } from "../../model/graph/graph.js";
import { pairUp, substitute } from "../../model/graph/traverse.js";
import { printModule } from "../code/print-module.js";
import { assign, Unit } from "../code/unit.js";
import { ChainRule } from "./chain-rule.js";

/** A function from one vector to another, with its derivative at `point` in both directions. */
export interface Mapping {
  value(out: Vector, point: Vector): void;
  /** `out = J given`. */
  tangent(out: Vector, point: Vector, given: Vector): void;
  /** `out = Jᵀ given`. */
  adjoint(out: Vector, point: Vector, given: Vector): void;
}

/** The source of a module, for Node, whose `createMapping` takes `leaves` to `results`. */
export function compileMapping(
  g: Graph,
  results: readonly Expr[],
  leaves: readonly Expr[],
): string {
  const unit = new Unit(g, "Mapping", "A function and its derivatives.");
  const point = unit.elements("point", leaves.length);
  const given = unit.elements("given", Math.max(leaves.length, results.length));
  const roots = substitute(g, results, pairUp(leaves, point));
  const rule = new ChainRule(g);
  const routines = {
    value: roots,
    tangent: rule.forward(roots, [
      (leaf) => (leaf.operation === "element" ? given[leaf.value] : g.zero),
    ])[0],
    adjoint: rule.backward(roots, given, point),
  };
  for (const [name, values] of Object.entries(routines)) {
    const takes = { out: "vector", point: "vector", given: "vector" } as const;
    unit.method({
      name,
      doc: `Writes the ${name}.`,
      takes,
      body: [assign(unit.store("out", values))],
    });
  }
  return printModule([], [unit], "node");
}
