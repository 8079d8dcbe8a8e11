import type { Vector } from "../core/linalg/vector.js";
import { jacobian } from "../model/graph/derivative.js";
import { isConstant, type Expr } from "../model/graph/graph.js";
import { dependsOn, evaluate, pairUp } from "../model/graph/traverse.js";
import { LIMITS } from "../model/limits.js";
import { buildModel, withParameters } from "../model/load.js";
import { symbolsOf, type Model, type Parameter } from "../model/model.js";
import { Scope } from "../model/scope.js";
import type { Box } from "./optimise/objective.js";

/** The deviation whose square a variance is; or else the variance, which has the same sign. */
function deviationOf(variance: Expr): Expr {
  const [a, b] = variance.operands;
  return variance.operation === "multiply" && a === b ? a : variance;
}

/** The symbol that an expression is a positive multiple of. */
function unscaled(expr: Expr): Expr {
  const [a, b] = expr.operands;
  if (expr.operation === "sqrt") return unscaled(a);
  return expr.operation === "multiply" && isConstant(a) && a.positive ? unscaled(b) : expr;
}

/** The parameters that a model marks with `fit: true`. A vector of their values is called θ. */
export class Unknowns {
  /** The model with them left as symbols. */
  readonly model: Model;
  readonly parameters: readonly Parameter[];
  readonly symbols: readonly Expr[];
  readonly start: Vector;
  /** Their `min` and `max`. One that is a deviation or a dead time is also held to 0 or more. */
  readonly box: Box;
  /** Each input's dead time, in seconds. */
  readonly deadTimes: readonly Expr[];
  readonly #notNegative: readonly Expr[];

  constructor(given: Model) {
    const { source } = given;
    const free = given.parameters.filter(({ fit }) => fit).map(({ name }) => name);
    if (free.length === 0) {
      const cause = "none is marked to be fitted. Write one as { value: 1, fit: true }.";
      throw source.error(["parameters"], cause);
    }
    const set = new Map(given.parameters.map(({ name, value }) => [name, value]));
    const model = (this.model = buildModel(source, { set, free }));
    this.parameters = model.parameters.filter(({ fit }) => fit);
    this.symbols = symbolsOf(this.parameters);
    this.start = Float64Array.from(this.parameters, ({ value }) => value);

    const scope = new Scope(source, model.data, model.graph, model.parameters);
    this.deadTimes = model.inputs.map(({ name }) =>
      scope.parse(["inputs", name, "delay"], model.data.inputs?.[name]?.delay ?? 0),
    );
    this.#notNegative = [
      ...this.deadTimes,
      ...model.states.map(({ sd }) => sd),
      ...[...model.noises, ...model.measurements].map(({ variance }) => deviationOf(variance)),
    ];
    const signed = new Set(this.#notNegative.map(unscaled));
    this.box = {
      lower: Float64Array.from(this.parameters, ({ symbol, min }) =>
        signed.has(symbol) ? Math.max(min, 0) : min,
      ),
      upper: Float64Array.from(this.parameters, ({ max }) => max),
    };
    this.#check();
  }

  #check(): void {
    const { source, graph, measurements, channels } = this.model;
    for (const { name, value, min, max } of this.parameters) {
      if (min <= value && value <= max) continue;
      const cause = `a fit cannot start from ${value}, which is not between min ${min} and max ${max}.`;
      throw source.error(["parameters", name], cause);
    }
    for (const { name, read } of measurements) {
      const [slopes] = jacobian(graph, [read], symbolsOf(channels));
      const scale = this.parameters.find(({ symbol }) => dependsOn(slopes, [symbol]));
      if (!scale) continue;
      const cause = `${scale.name} scales the reading, so a fit would shrink every reading to nothing.`;
      throw source.error(["measurements", name, "read"], `${cause} Move it into "expect".`);
    }
  }

  /** The values of expressions of the parameters, at the nominal step; NaN if one needs more. */
  evaluate(roots: readonly Expr[], theta: Vector): number[] {
    const { step, dt } = this.model;
    return evaluate(roots, pairUp([...this.symbols, step], [...theta, dt]));
  }

  /** Their derivatives by one parameter. */
  slopes(roots: readonly Expr[], theta: Vector, index: number): number[] {
    return this.evaluate(jacobian(this.model.graph, roots, [this.symbols[index]]).flat(), theta);
  }

  /** Each input's dead time, in steps. */
  delays(theta: Vector): number[] {
    return this.evaluate(this.deadTimes, theta).map((seconds) =>
      Math.round(seconds / this.model.dt),
    );
  }

  /** Whether a model file could hold these values. */
  allows(theta: Vector): boolean {
    return (
      !this.evaluate(this.#notNegative, theta).some((value) => value < 0) &&
      this.delays(theta).every((steps) => steps <= LIMITS.delay)
    );
  }

  /** The model as `run` would load it with these values. */
  modelAt(theta: Vector): Model {
    return withParameters(
      this.model,
      this.parameters.map(({ name }, i) => [name, theta[i]]),
    );
  }
}
