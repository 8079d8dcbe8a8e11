// The core's Q-format arithmetic, as statements. A local holds 64 bits, and a cell 32.
import { CARRY_BITS, Coefficient, Q_MAX, Q_MIN } from "../../core/fixed/q-format.js";
import type { Expr } from "../../model/graph/graph.js";
import { branch, type Statement, type Unit } from "../code/unit.js";

export class FixedCode {
  /** Counts one saturation. */
  readonly count: Statement;
  readonly #unit: Unit;
  readonly #saturations: Expr;

  constructor(unit: Unit) {
    const g = unit.graph;
    unit.arithmetic = "q32";
    this.#unit = unit;
    const count = unit.cell("How many times a number has not fitted.", "saturations", 0, true);
    this.#saturations = count;
    const routine = unit.define({
      name: `saturated${unit.name}`,
      doc: "Counts one saturation.",
      takes: {},
      body: [branch(g.apply("less", count, Q_MAX), [unit.set(count, g.add(count, 1))])],
    });
    this.count = { kind: "call", routine };
  }

  addReader(): void {
    this.#unit.method({
      name: "getSaturations",
      doc: "Returns how many times a number has not fitted its format.",
      takes: {},
      returns: "integer",
      body: [this.#unit.leave(this.#saturations)],
    });
  }

  /** A Q number times a constant, to the nearest step. */
  times(q: Expr, constant: number): Expr {
    const g = this.#unit.graph;
    let { factor, shift } = new Coefficient(constant);
    for (; factor % 2 === 0 && shift > 1; shift--) factor /= 2;
    return factor === 0 ? g.zero : g.apply("scale", q, factor, shift);
  }

  /** Sets `target` to the sum of `terms`, or to the end of the range that is nearest to it. */
  saturate(target: Expr, ...terms: Expr[]): Statement[] {
    const unit = this.#unit;
    const g = unit.graph;
    const wide = g.variable("wide");
    const end = (value: number): Statement[] => [unit.set(target, value), this.count];
    return [
      ...this.#sum(wide, terms),
      branch(g.apply("less", Q_MAX, wide), end(Q_MAX), [
        branch(g.apply("less", wide, Q_MIN), end(Q_MIN), [unit.set(target, wide)]),
      ]),
    ];
  }

  /** C adds two cells in 32 bits, so a first term that is one goes to the local on its own. */
  #sum(local: Expr, terms: readonly Expr[]): Statement[] {
    const unit = this.#unit;
    const g = unit.graph;
    const [first, ...others] = terms;
    if (first.operation !== "variable") return [unit.set(local, g.sum(terms))];
    return [unit.set(local, first), unit.set(local, g.sum([local, ...others]))];
  }

  /** Sets `target` to a finite real number in Q format. */
  quantise(target: Expr, value: Expr, scale: number): Statement[] {
    return this.saturate(target, this.#unit.graph.apply("quantise", value, scale));
  }

  /** Adds `terms`, which have `CARRY_BITS` more bits than `target`. `carry` keeps what is left. */
  accumulate(target: Expr, carry: Expr, terms: readonly Expr[]): Statement[] {
    const unit = this.#unit;
    const g = unit.graph;
    const [sum, whole] = [g.variable("sum"), g.variable("whole")];
    return [
      ...this.#sum(sum, [...terms, carry]),
      unit.set(whole, g.apply("quantise", sum, 2 ** -CARRY_BITS)),
      unit.set(carry, g.subtract(sum, g.multiply(2 ** CARRY_BITS, whole))),
      ...this.saturate(target, g.add(target, whole)),
    ];
  }
}
