import type { Model } from "../model/model.js";
import { compileSimulation, type Outcome } from "../simulate/engine.js";
import type { RunPlan } from "../simulate/guest/simulation.js";
import { deviceModule, runOnXs } from "./xs/index.js";

/** Runs simulations on the real XS engine. */
export async function simulateOnXs(model: Model, plans: readonly RunPlan[]): Promise<Outcome> {
  const sources = compileSimulation(model, "xs");
  const main = `
    import { runSimulations } from ${deviceModule("src/device/guest/run-simulations.js")};
    import * as model from "./model.js";
    import * as loop from "./loop.js";
    import * as plant from "./plant.js";
    runSimulations({ model, loop, plant }, ${JSON.stringify(plans)});`;
  const modules = {
    "main.js": main,
    "model.js": sources.model,
    "loop.js": sources.loop,
    "plant.js": sources.plant,
  };
  return JSON.parse(await runOnXs({ modules }));
}
