import type { Model } from "../model/model.js";
import { compileSimulation, type Outcome } from "../simulate/engine.js";
import type { RunPlan } from "../simulate/guest/simulation.js";
import { planRuns } from "../simulate/plan.js";
import { withSimulatedChannels } from "../simulate/raw-channels.js";
import type { TickCost } from "./guest/count-ticks.js";
import { deviceModule, runOnXs, type XsTarget } from "./xs/index.js";

const COUNTED_TICKS = 220;

/** Calls a guest function with a simulation's modules, and returns the JSON that it prints. */
async function callGuest<T>(
  file: string,
  name: string,
  model: Model,
  argument: unknown,
  target?: XsTarget,
): Promise<T> {
  const sources = compileSimulation(model, "xs");
  const main = `
    import { ${name} } from ${deviceModule(`src/device/guest/${file}.js`)};
    import * as model from "./model.js";
    import * as loop from "./loop.js";
    import * as plant from "./plant.js";
    ${name}({ model, loop, plant }, ${JSON.stringify(argument)});`;
  const modules = {
    "main.js": main,
    "model.js": sources.model,
    "loop.js": sources.loop,
    "plant.js": sources.plant,
  };
  return JSON.parse(await runOnXs({ modules, target }));
}

/** Runs simulations on the real XS engine. */
export function simulateOnXs(model: Model, plans: readonly RunPlan[]): Promise<Outcome> {
  return callGuest("run-simulations", "runSimulations", model, plans);
}

/** Counts the instructions of the firmware's whole tick on rv32imac, drivers left out. */
export function countTick(model: Model): Promise<TickCost> {
  const [plan] = planRuns(model, { duration: COUNTED_TICKS * model.dt });
  return callGuest("count-ticks", "countTicks", withSimulatedChannels(model), plan, "rv32imac");
}
