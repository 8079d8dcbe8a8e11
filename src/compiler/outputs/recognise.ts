import { Shape } from "../../core/estimation/compiled-model.js";
import { jacobian } from "../../model/graph/derivative.js";
import { isConstant, type Expr, type Graph } from "../../model/graph/graph.js";
import { atZero, fold, reachable, substitute } from "../../model/graph/traverse.js";

/** An output as `offset + scale g(y)`, where each entry of y is linear in the states. */
export interface Recognised {
  /** The `Shape` of g. */
  readonly shape: number;
  readonly y: readonly Expr[];
  readonly offset: Expr;
  readonly scale: Expr;
}

const SHAPES = new Map<string, number>([
  ["sin", Shape.Sine],
  ["cos", Shape.Cosine],
  ["abs", Shape.Absolute],
  ["max", Shape.Maximum],
  ["min", Shape.Maximum],
  ["hypot", Shape.Norm],
  ["sqrt", Shape.Norm],
]);

/** The degree of each root as it is written, in `variables`. Infinity if it is no polynomial. */
export function degrees(roots: readonly Expr[], variables: readonly Expr[]): number[] {
  const counted = new Set(variables);
  return fold<number>(roots, (node, operands) => {
    if (counted.has(node)) return 1;
    const [a, b] = operands;
    const highest = Math.max(0, ...operands);
    if (["add", "subtract", "negate"].includes(node.operation)) return highest;
    if (node.operation === "multiply") return a + b;
    if (node.operation === "divide" && b === 0) return a;
    return highest === 0 ? 0 : Infinity;
  });
}

/** The most entries of a vector whose length gets a closed form. */
const LONGEST = 16;

/** The terms whose squares add up to `sum`, if it is written that way. */
function rootsOf(g: Graph, sum: Expr): Expr[] | undefined {
  const roots: Expr[] = [];
  const pending: [term: Expr, weight: number][] = [[sum, 1]];
  for (const [term, weight] of pending) {
    const [a, b] = term.operands;
    const product = term.operation === "multiply";
    if (pending.length > 4 * LONGEST) return undefined;
    if (term.operation === "add") pending.push([a, weight], [b, weight]);
    else if (product && a === b) roots.push(g.multiply(Math.sqrt(weight), a));
    else if (product && isConstant(a) && a.value > 0) pending.push([b, weight * a.value]);
    else if (isConstant(term) && term.value > 0) roots.push(g.of(Math.sqrt(weight * term.value)));
    else return undefined;
  }
  return roots;
}

/** The entries of the vector whose length `node` is, through any nesting of hypot and sqrt. */
function entriesOf(g: Graph, node: Expr, states: readonly Expr[]): Expr[] | undefined {
  const entries: Expr[] = [];
  const pending = [node];
  for (const part of pending) {
    if (pending.length > 2 * LONGEST) return undefined;
    if (degrees([part], states)[0] <= 1) entries.push(part);
    else if (part.operation === "hypot") pending.push(...part.operands);
    else {
      const roots = part.operation === "sqrt" ? rootsOf(g, part.operands[0]) : undefined;
      if (!roots) return undefined;
      pending.push(...roots);
    }
  }
  return entries;
}

/** Finds one function with a closed form inside `value`, with nothing around it but a scale and an offset. */
export function recognise(g: Graph, value: Expr, states: readonly Expr[]): Recognised | undefined {
  const nodes = reachable([value]).filter(({ operation }) => SHAPES.has(operation));
  const each = degrees(nodes, states);
  // Operands come before what uses them, so only the last can be the outermost.
  const node = nodes.findLast((_, i) => each[i] > 0);
  if (!node) return undefined;
  const shape = SHAPES.get(node.operation) as number;
  const y = shape === Shape.Norm ? entriesOf(g, node, states) : node.operands;
  if (!y || degrees(y, states).some((degree) => degree > 1)) return undefined;

  const inner = g.variable("inner");
  const outer = substitute(g, [value], new Map([[node, inner]]));
  if (degrees(outer, states)[0] > 0 || degrees(outer, [inner])[0] > 1) return undefined;
  const [offset] = atZero(g, outer, [inner]);
  const [[scale]] = jacobian(g, outer, [inner]);
  if (node.operation !== "min") return { shape, y, offset, scale };
  return { shape, y: y.map((entry) => g.negate(entry)), offset, scale: g.negate(scale) };
}
