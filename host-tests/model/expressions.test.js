import fc from "fast-check";
import { expect, test } from "vitest";
import { jacobian } from "../../src/model/graph/derivative.ts";
import { Graph } from "../../src/model/graph/graph.ts";
import { evaluate, pairUp } from "../../src/model/graph/traverse.ts";
import { ExpressionError, parseExpression } from "../../src/model/parse-expression.ts";
import { expectClose } from "../support/dense.js";

const graph = new Graph();
const variables = ["a", "b"].map((name) => graph.variable(name));
const parse = (text) => parseExpression(graph, text, (name) => graph.variable(name));
const at = (roots, ...values) => evaluate(roots, pairUp(variables, values));

test.each([
  ["-a^2", -9],
  ["(-a)^2", 9],
  ["b^a^2", 512],
  ["-2^2", -4],
  ["b^-1", 0.5],
  ["b^-a * 8", 1],
  ["a - b - 1", 0],
  ["12 / a / b", 2],
  ["a - -b * +.5e1", 13],
  ["max(1, a, b) + min(a, b) + hypot(a, 4, 12)", 18],
  ["a^7 + a^-2 + 4^0.5", 2189 + 1 / 9],
])("%s is %f at a = 3, b = 2", (text, value) => {
  expectClose(at([parse(text)], 3, 2), [value], 1e-14);
});

test.each([
  ["a b", "operator is missing"],
  ["2a", "Write * for a product"],
  ["2(a)", "cannot read|operator is missing"],
  ["max(a b)", "operator is missing"],
  ["a ** 2", "with ^"],
  ["pow(a, 2)", "Write a ^ b"],
  ["sinn(a)", 'Did you mean "sin"'],
  ["atan2(a)", "takes 2 arguments"],
  ["(a + b", "Unclosed ("],
  ["a ^", "exponent"],
  ["Math.sin(a)", "dot|operator is missing"],
  ["a; process.exit()", '";" is not allowed'],
  ["(".repeat(2000) + "a", "nested too deeply|Unclosed"],
])("%s is refused", (text, hints) => {
  const escaped = hints.replace(/[*^()]/g, "\\$&");
  expect(() => parse(text)).toThrow(new RegExp(escaped));
});

test("any text either parses or is refused with an explanation", () => {
  const piece = fc.constantFrom(..."ab12.e+-*/^(), ", "sin", "max(", "this", "1e", "()");
  const property = fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
    try {
      expect(parse(pieces.join("")).id).toBeGreaterThanOrEqual(0);
    } catch (error) {
      expect(error).toBeInstanceOf(ExpressionError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});

test.each([
  ..."sqrt exp log sin cos tan asin acos atan tanh abs".split(" ").map((name) => `${name}(a * b)`),
  ..."atan2 min max hypot".split(" ").map((name) => `${name}(a, b^2)`),
  "abs(a - b)",
  "a^b",
  "(1 - a)^5.255 / b",
])("the derivatives of %s match central differences", (text) => {
  const root = parse(text);
  const [a, b, h] = [0.3, 0.7, 1e-6];
  const slope = (da, db) =>
    (at([root], a + da, b + db)[0] - at([root], a - da, b - db)[0]) / (2 * h);
  expectClose(at(jacobian(graph, [root], variables)[0], a, b), [slope(h, 0), slope(0, h)], 1e-8);
});
