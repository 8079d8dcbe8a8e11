import type { Gains } from "../../core/control/pid.js";
import type { Model } from "../../model/model.js";
import { traceRun } from "../trace.js";
import { planRuns } from "../plan.js";
import { episodeTicks } from "./request.js";
import { WARM_UP_EPISODES, type TuningSummary } from "./summary.js";

/** The true held value over one episode, with the old gains and with the new. */
export type Responses = Record<"times" | "setpoint" | "before" | "after", Float64Array>;

/** Both have the same noise, and come after the warm-up. */
export async function compareResponses(
  model: Model,
  { before }: TuningSummary,
  after: Gains,
  seed: number | undefined,
): Promise<Responses> {
  const length = episodeTicks(model);
  const hold = model.states.findIndex(({ name }) => name === model.data.control?.hold);
  const setpoint = new Float64Array(length);
  const respond = async (gains: Gains): Promise<Float64Array> => {
    const values = new Float64Array(length);
    const [plan] = planRuns(model, { seed, gains, episodes: WARM_UP_EPISODES + 1 });
    let tick = 0;
    await traceRun(model, plan, (sample) => {
      setpoint[tick % length] = sample.setpoint ?? NaN;
      values[tick++ % length] = sample.truth[hold];
    });
    return values;
  };
  const times = Float64Array.from({ length }, (_, tick) => tick * model.dt);
  return { times, setpoint, before: await respond(before), after: await respond(after) };
}
