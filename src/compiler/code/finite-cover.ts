import type { Expr } from "../../model/graph/graph.js";
import { reachable } from "../../model/graph/traverse.js";

const CARRY_ALL = new Set(["add", "subtract", "multiply", "negate", "lift", "sqrt", "abs"]);

/**
 * The few of `values` that must be tested to know that all are finite. A sum or a product is never
 * finite unless its operands are, so a value that feeds another needs no test of its own.
 */
export function finiteCover(values: readonly Expr[]): Expr[] {
  const wanted = new Set(values);
  const covered = new Set<Expr>();
  const cover: Expr[] = [];
  for (const node of reachable(values).reverse()) {
    if (!covered.has(node)) {
      if (!wanted.has(node)) continue;
      if (node.operation === "constant" && Number.isFinite(node.value)) continue;
      cover.push(node);
    }
    if (node.operation === "divide") covered.add(node.operands[0]);
    if (CARRY_ALL.has(node.operation)) for (const operand of node.operands) covered.add(operand);
  }
  return cover.reverse();
}
