import { isZero, type Expr, type Graph } from "./graph.js";
import { fold } from "./traverse.js";

/** The derivative of one node, from the derivatives of its operands. */
function chain(g: Graph, node: Expr, [da, db, dc]: Expr[]): Expr {
  const [a, b] = node.operands;
  switch (node.operation) {
    case "add":
    case "subtract":
      return g.apply(node.operation, da, db);
    case "negate":
      return g.negate(da);
    case "lift":
      return da;
    case "multiply":
      return g.dot([da, a], [b, db]);
    case "divide":
      return g.divide(g.subtract(da, g.multiply(node, db)), b);
    case "pow": {
      const byBase = g.multiply(b, g.pow(a, g.subtract(b, 1)));
      return g.dot([da, db], [byBase, isZero(db) ? db : g.multiply(node, g.apply("log", a))]);
    }
    case "sqrt":
      // Lifted, so that where the operand is flat at 0, as max(x, 0) is, the slope is 0 and not NaN.
      return g.divide(g.multiply(0.5, da), g.apply("lift", node));
    case "exp":
      return g.multiply(da, node);
    case "log":
      return g.divide(da, a);
    case "sin":
      return g.multiply(da, g.apply("cos", a));
    case "cos":
      return g.negate(g.multiply(da, g.apply("sin", a)));
    case "tan":
      return g.multiply(da, g.add(1, g.square(node)));
    case "tanh":
      return g.multiply(da, g.subtract(1, g.square(node)));
    case "asin":
    case "acos": {
      const slope = g.divide(da, g.apply("sqrt", g.subtract(1, g.square(a))));
      return node.operation === "asin" ? slope : g.negate(slope);
    }
    case "atan":
      return g.divide(da, g.add(1, g.square(a)));
    case "atan2":
      return g.divide(g.dot([da, db], [b, g.negate(a)]), g.dot([a, b], [a, b]));
    case "hypot":
      return g.divide(g.dot([da, db], [a, b]), g.apply("lift", node));
    case "abs":
      return g.apply("select", g.apply("less", a, 0), g.negate(da), da);
    case "min":
      return g.apply("select", g.apply("less", b, a), db, da);
    case "max":
      return g.apply("select", g.apply("less", a, b), db, da);
    case "select":
      return g.apply("select", a, db, dc);
    default:
      return g.zero;
  }
}

/** The derivative of each root along a direction, given as the derivative of some leaves. */
export function differentiate(
  graph: Graph,
  roots: readonly Expr[],
  direction: ReadonlyMap<Expr, Expr>,
): Expr[] {
  return fold<Expr>(
    roots,
    (node, slopes) =>
      direction.get(node) ?? (slopes.every(isZero) ? graph.zero : chain(graph, node, slopes)),
  );
}

/** One row for each root, and one column for each variable. */
export function jacobian(g: Graph, roots: readonly Expr[], variables: readonly Expr[]): Expr[][] {
  const columns = variables.map((by) => differentiate(g, roots, new Map([[by, g.one]])));
  return roots.map((_, row) => columns.map((column) => column[row]));
}
