// A lane is the model's filter with its derivative by one parameter. The core's `Estimator` drives it,
// so it sees rows exactly as `run` does: to the estimator, a derivative is just one more signal.
import { compileParametric, type ParametricModule } from "../../compiler/sensitivity/parametric.js";
import type { Kernel, Signals } from "../../core/estimation/compiled-model.js";
import { FORMS } from "../../core/estimation/create-kernel.js";
import { Estimator } from "../../core/estimation/estimator.js";
import { FormKernel } from "../../core/estimation/form-kernel.js";
import type { Vector } from "../../core/linalg/vector.js";
import type { Model } from "../../model/model.js";
import { importSource } from "../../support/import-source.js";
import type { Unknowns } from "../unknowns.js";
import { AdaptiveKernel } from "./adaptive-kernel.js";

/** Starts a filter at θ. A differentiated one is told the index of its parameter. */
export type LaneFactory = (theta: Vector, index: number) => Estimator;

/** The signals, and after them their derivatives, each missing whenever its signal is. */
function doubled(signals: Signals): Signals {
  const { stateCount, measurementCount: m, delays, starters } = signals;
  return {
    ...signals,
    stateCount: 2 * stateCount,
    measurementCount: 2 * m,
    delays: [...delays, ...delays],
    starters: [...starters, ...starters.map((i) => m + i)],
    read(u, z, channels, dt) {
      signals.read(u, z, channels, dt);
      for (let i = 0; i < delays.length; i++) u[delays.length + i] += 0 * u[i];
      for (let i = 0; i < m; i++) z[m + i] += 0 * z[i];
    },
  };
}

/** @param model that of the unknowns, or a variant of it */
export async function loadLanes(
  unknowns: Unknowns,
  model: Model,
  form: string | undefined,
  differentiated: boolean,
): Promise<LaneFactory> {
  const { symbols } = unknowns;
  const filter = form === undefined ? "kernel" : "equations";
  const module = await importSource<ParametricModule>(
    compileParametric(model, symbols, { filter, differentiated }),
  );
  const deviations = model.states.map(({ sd }) => sd);
  const variances = deviations.map((sd) => model.graph.square(sd));

  const createKernel = (theta: Vector, parameters: Vector, index: number): Kernel => {
    const compiled = form === undefined ? module.createKernel() : module.createEquations();
    compiled.setParameters(parameters);
    if ("predict" in compiled) return compiled;
    const equations = { ...compiled, deviations: unknowns.evaluate(deviations, theta) };
    if (!differentiated) return new FormKernel(equations, FORMS[form as string]);
    return new AdaptiveKernel(equations, unknowns.slopes(variances, theta, index));
  };
  return (theta, index) => {
    const parameters = Float64Array.of(...theta, ...theta.map((_, i) => Number(i === index)));
    const signals = { ...module.createSignals(), delays: unknowns.delays(theta) };
    signals.setParameters(parameters);
    return new Estimator(
      differentiated ? doubled(signals) : signals,
      createKernel(theta, parameters, index),
    );
  };
}
