import { isFunction, TINY } from "../../model/graph/operations.js";
import type { Term } from "./schedule.js";

/** How tightly each kind of expression binds, loosest first. */
const [CHOICE, OR, FLAGS, EQUALITY, ORDER, SUM, PRODUCT, UNARY, ATOM] = [0, 1, 2, 3, 4, 5, 6, 7, 8];

const INFIX = new Map<string, readonly [sign: string, binding: number]>([
  ["add", ["+", SUM]],
  ["subtract", ["-", SUM]],
  ["multiply", ["*", PRODUCT]],
  ["divide", ["/", PRODUCT]],
  ["less", ["<", ORDER]],
  ["atMost", ["<=", ORDER]],
  ["equal", ["===", EQUALITY]],
  ["or", ["||", OR]],
  ["flags", ["|", FLAGS]],
]);

/** The same term with its leading minus taken off, if it has one. */
function unsigned(term: Term): Term | undefined {
  if (term.operation === "constant" && term.value < 0) return { ...term, value: -term.value };
  const factor = term.operation === "multiply" ? unsigned(term.operands[0]) : undefined;
  return factor && { ...term, operands: [factor, term.operands[1]] };
}

/** Prints terms as TypeScript, and remembers the names that they use. */
export class TermPrinter {
  readonly functions = new Set<string>();
  readonly names = new Set<string>();
  /** The variables that are not kept under their own names. */
  places = new Map<string, string>();

  print(term: Term, least = CHOICE): string {
    const [text, binding] = this.#print(term);
    return binding < least ? `(${text})` : text;
  }

  #print(term: Term): readonly [text: string, binding: number] {
    const { operation, operands, name, value } = term;
    const [a, b, c] = operands;
    if (isFunction(operation)) {
      this.functions.add(operation);
      return [`${operation}(${operands.map((operand) => this.print(operand)).join(", ")})`, ATOM];
    }
    switch (operation) {
      case "constant":
        return [String(value), value < 0 ? UNARY : ATOM];
      case "variable":
      case "element":
        this.names.add(name);
        return [
          operation === "element" ? `${name}[${value}]` : (this.places.get(name) ?? name),
          ATOM,
        ];
      case "negate":
        return [`-${this.print(a, ATOM)}`, UNARY];
      case "lift":
        return [`${this.print(a, SUM)} + ${TINY}`, SUM];
      case "select":
        return [`${this.print(a, OR)} ? ${this.print(b, OR)} : ${this.print(c)}`, CHOICE];
      // On XS this is far cheaper than a call to Number.isFinite.
      case "finite":
        return [`${this.print(a, PRODUCT)} * 0 === 0`, EQUALITY];
      case "not":
        if (a.operation !== "equal") return [`!${this.print(a, ATOM)}`, UNARY];
        return this.#infix("!==", EQUALITY, a.operands[0], a.operands[1]);
    }
    const subtracted = operation === "add" ? unsigned(b) : undefined;
    if (subtracted) return this.#infix("-", SUM, a, subtracted);
    const [sign, binding] = INFIX.get(operation) as readonly [string, number];
    return this.#infix(sign, binding, a, b);
  }

  /** The right side keeps its parentheses even under + and *, since rounding depends on order. */
  #infix(sign: string, binding: number, a: Term, b: Term): readonly [string, number] {
    return [`${this.print(a, binding)} ${sign} ${this.print(b, binding + 1)}`, binding];
  }
}
