// A model's generated code with some parameters left open, so that a fit compiles it only once.
import type { Equations, Kernel, Signals } from "../../core/estimation/compiled-model.js";
import type { Vector } from "../../core/linalg/vector.js";
import type { Expr } from "../../model/graph/graph.js";
import type { Model } from "../../model/model.js";
import { printModule } from "../code/print-module.js";
import { assign, pairs, type Unit } from "../code/unit.js";
import { buildEquations } from "../equations.js";
import { buildKernel } from "../kernel/kernel.js";
import { buildSignals } from "../signals.js";
import { addTangents } from "./tangent.js";

/** Set the parameters before anything else, and `reset` after changing them. */
export type Parametric<T> = T & { setParameters(parameters: Vector): void };

/**
 * Where it is differentiated, each vector of states, inputs, measurements, residuals, variances or
 * parameters is twice as long, and so is each matrix of `Equations`: the second half holds the
 * derivative of the first, along the direction that the parameters' second half gives.
 */
export interface ParametricModule {
  createSignals(): Parametric<Signals>;
  createKernel(): Parametric<Kernel>;
  createEquations(): Parametric<Equations>;
}

export interface ParametricOptions {
  /** Which of the two factories the module has, beside `createSignals`. */
  readonly filter?: "kernel" | "equations";
  readonly differentiated?: boolean;
}

function open(unit: Unit, free: readonly Expr[]): Unit {
  for (const { name } of free) unit.cell("The free parameters.", name);
  unit.method({
    name: "setParameters",
    doc: "Sets the free parameters.",
    takes: { parameters: "vector" },
    body: [assign(pairs(free, unit.elements("parameters", free.length)))],
  });
  return unit;
}

/** `scaled` differs in length between the two routines that write it, so both get the larger. */
export function scaledLength(
  {
    stateNoiseCount,
    measurementNoiseCount,
  }: Pick<Equations, "stateNoiseCount" | "measurementNoiseCount">,
  n: number,
  m: number,
): number {
  return Math.max(stateNoiseCount * (1 + n + n * n), measurementNoiseCount * (1 + m + m * n));
}

function lengthsOf(model: Model, unit: Unit, parameters: number): Map<string, number> {
  const [n, m] = [model.states.length, model.measurements.length];
  const vectors = { x: n, u: model.inputs.length, z: m, residuals: m, variances: m, parameters };
  if (unit.name !== "Equations") return new Map(Object.entries(vectors));
  const counts = unit.members as unknown as Equations;
  const noises = counts.processNoiseCount;
  const matrices = { F: n * n, G: n * noises, Q: noises * noises, H: m * n, R: m * m };
  // As with `scaled`, two routines write `offset`.
  const shared = { offset: Math.max(n, m), scaled: scaledLength(counts, n, m) };
  return new Map(Object.entries({ ...vectors, ...matrices, ...shared }));
}

/**
 * The source of a `ParametricModule`, for Node.
 * @param free the symbols of the parameters that the model was built with free
 */
export function compileParametric(
  model: Model,
  free: readonly Expr[],
  { filter, differentiated }: ParametricOptions = {},
): string {
  const builders = filter ? [filter === "kernel" ? buildKernel : buildEquations] : [];
  const units = [...builders, buildSignals]
    .map((build) => open(build(model), free))
    .map((unit) =>
      differentiated ? addTangents(unit, lengthsOf(model, unit, free.length)) : unit,
    );
  return printModule([], units, "node");
}
