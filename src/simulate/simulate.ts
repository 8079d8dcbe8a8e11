import type { Model } from "../model/model.js";
import { Failure } from "../support/errors.js";
import { simulateOnNode, type SimulationEngine } from "./engine.js";
import { planRuns, type SimulateOptions } from "./plan.js";
import { withSimulatedChannels } from "./raw-channels.js";
import { summarise, type SimulationSummary } from "./summary.js";
import { bestForModel } from "./tuning/best-gains.js";

/** Runs the firmware against the model's true plant. */
export async function simulate(
  model: Model,
  options: SimulateOptions = {},
  engine: SimulationEngine = simulateOnNode,
): Promise<SimulationSummary> {
  const from = options.tune && options.start !== "gains" ? await bestForModel(model) : undefined;
  const outcome = await engine(withSimulatedChannels(model), planRuns(model, options, from));
  const lost = outcome.results.find(({ diverged }) => diverged);
  if (lost) {
    const cause = `the simulated plant's state was no longer finite after ${lost.ticks} ticks.`;
    throw new Failure(`${model.source.file}: ${cause} Check the dynamics, and "simulate.initial".`);
  }
  return summarise(model, outcome);
}
