import type { Expr, Graph } from "./graph.js";
import { calculate, type Operation } from "./operations.js";

/** Every node under `roots`, operands first. It does not recurse, so depth is no limit. */
export function reachable(roots: readonly Expr[]): Expr[] {
  const found = new Set(roots);
  for (const node of found) for (const operand of node.operands) found.add(operand);
  return [...found].sort((a, b) => a.id - b.id);
}

/** Gives each node a result from its operands' results, and returns those of the roots. */
export function fold<T>(roots: readonly Expr[], visit: (node: Expr, operands: T[]) => T): T[] {
  const results = new Map<Expr, T>();
  const resultOf = (node: Expr): T => results.get(node) as T;
  for (const node of reachable(roots)) results.set(node, visit(node, node.operands.map(resultOf)));
  return roots.map(resultOf);
}

export function dependsOn(roots: readonly Expr[], leaves: readonly Expr[]): boolean {
  const wanted = new Set(leaves);
  return reachable(roots).some((node) => wanted.has(node));
}

/** Replaces nodes, and simplifies what is above them. */
export function substitute(
  graph: Graph,
  roots: readonly Expr[],
  replacements: ReadonlyMap<Expr, Expr>,
): Expr[] {
  return fold<Expr>(roots, (node, operands) => {
    const replacement = replacements.get(node);
    if (replacement) return replacement;
    if (operands.every((operand, i) => operand === node.operands[i])) return node;
    return graph.apply(node.operation as Operation, ...operands);
  });
}

/** The roots, with each of `leaves` at 0. */
export function atZero(graph: Graph, roots: readonly Expr[], leaves: readonly Expr[]): Expr[] {
  return substitute(graph, roots, new Map(leaves.map((leaf) => [leaf, graph.zero])));
}

/** The value of each root. A variable that has no value is NaN. */
export function evaluate(roots: readonly Expr[], values: ReadonlyMap<Expr, number>): number[] {
  return fold<number>(roots, (node, operands) => {
    if (node.operation === "constant") return node.value;
    if (operands.length === 0) return values.get(node) ?? NaN;
    return calculate(node.operation as Operation, operands);
  });
}

/** A map from each key to the value at the same index. */
export function pairUp<T>(keys: readonly Expr[], values: readonly T[]): Map<Expr, T> {
  return new Map(keys.map((key, i) => [key, values[i]]));
}
