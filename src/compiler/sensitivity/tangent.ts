// Differentiates generated code alongside itself, statement by statement, along one direction.
import type { Expr } from "../../model/graph/graph.js";
import { isCondition } from "../../model/graph/operations.js";
import { fold } from "../../model/graph/traverse.js";
import type { Assignment, Statement, Unit } from "../code/unit.js";
import { ChainRule } from "./chain-rule.js";

/** The length of each array argument that gets a second half, which holds its derivative. */
export type Lengths = ReadonlyMap<string, number>;

const STEPPED = new Set(["floor", "ceil", "flags"]);

function* blocksOf(statements: readonly Statement[]): Generator<readonly Assignment[]> {
  for (const statement of statements) {
    if ("assignments" in statement) yield statement.assignments;
    if ("regardless" in statement) yield statement.regardless ?? [];
    if ("then" in statement) yield* blocksOf(statement.then);
    if ("otherwise" in statement) yield* blocksOf(statement.otherwise);
    if ("body" in statement) yield* blocksOf(statement.body);
  }
}

/** The variables whose values can move with the arrays. The rest need no derivative. */
function movingVariables({ routines }: Unit, lengths: Lengths): Set<Expr> {
  const all = routines.flatMap(({ body }) => [...blocksOf(body)].flat());
  const values = all.map(([, value]) => value);
  const moving = new Set<Expr>();
  for (let before = -1; before < moving.size;) {
    before = moving.size;
    const moves = fold<boolean>(values, (node, operands) => {
      if (node.operation === "element") return lengths.has(node.name);
      if (isCondition(node.operation) || STEPPED.has(node.operation)) return false;
      return moving.has(node) || operands.includes(true);
    });
    all.forEach(([target], i) => moves[i] && target.operation === "variable" && moving.add(target));
  }
  return moving;
}

/** Makes each assignment in a unit also assign its derivative. No value and no branch changes. */
export function addTangents(unit: Unit, lengths: Lengths): Unit {
  const g = unit.graph;
  const rule = new ChainRule(g);
  const moving = movingVariables(unit, lengths);
  const slopeOf = (leaf: Expr): Expr => {
    if (moving.has(leaf)) return g.variable(`slope_${leaf.name}`);
    const length = leaf.operation === "element" ? lengths.get(leaf.name) : undefined;
    return length === undefined ? g.zero : g.element(leaf.name, length + leaf.value);
  };
  const extend = (assignments: readonly Assignment[]): Assignment[] => {
    const moved = assignments.filter(([target]) => slopeOf(target) !== g.zero);
    const slopes = rule.forward(
      moved.map(([, value]) => value),
      slopeOf,
    );
    return [
      ...moved.map(([target], i): Assignment => [slopeOf(target), slopes[i]]),
      ...assignments,
    ];
  };
  const rewrite = (statement: Statement): Statement => {
    switch (statement.kind) {
      case "assign":
        return { ...statement, assignments: extend(statement.assignments) };
      case "guard":
        return {
          ...statement,
          assignments: extend(statement.assignments),
          regardless: extend(statement.regardless ?? []),
          otherwise: statement.otherwise.map(rewrite),
        };
      case "if":
        return {
          ...statement,
          then: statement.then.map(rewrite),
          otherwise: statement.otherwise.map(rewrite),
        };
      case "while":
        return { ...statement, body: statement.body.map(rewrite) };
      default:
        return statement;
    }
  };
  for (const { variable } of unit.cellGroups.flatMap(({ cells }) => cells)) {
    if (moving.has(variable)) unit.cell("Their derivatives.", slopeOf(variable).name);
  }
  for (const { body } of unit.routines) body.splice(0, body.length, ...body.map(rewrite));
  return unit;
}
