import type { Application } from "../../../firmware/application.js";
import type { Controller } from "../../../firmware/controller.js";
import { Mode, type Ending } from "../../../firmware/protocol/messages.js";
import type { Settings } from "../../../firmware/settings.js";
import type { Tuning } from "../../../firmware/tuning/tuning.js";
import { Episode } from "../../core/control/episode.js";
import type { Gains } from "../../core/control/pid.js";
import type { Vector } from "../../core/linalg/vector.js";

export interface EpisodePlan {
  readonly count: number;
  /** Whether the firmware is told to tune. If not, the episodes run on its gains. */
  readonly tune: boolean;
}

/** A cost is null if its episode was cut short, or if it was never measured. */
export interface EpisodeResult {
  readonly costs: readonly (number | null)[];
  readonly tuning?: {
    readonly ending: Ending;
    readonly cuts: number;
    readonly before: Gains;
    readonly start: Gains;
    readonly costBefore: number | null;
    readonly costAfter: number | null;
  };
}

function finite(cost: number): number | null {
  return Number.isFinite(cost) ? cost : null;
}

/** Notes each episode's cost: those of a tuning, or of episodes that it runs on fixed gains. */
export class EpisodeLog {
  done = false;
  readonly #plan: EpisodePlan;
  readonly #controller: Controller;
  readonly #tuning: Tuning;
  readonly #state: Vector;
  readonly #hold: number;
  readonly #episode: Episode;
  readonly #costs: Vector;
  #count = 0;

  constructor({ controller, observer }: Application, { control }: Settings, plan: EpisodePlan) {
    if (!controller?.tuning || !control?.tune) throw new RangeError("episodes need control.tune");
    this.#plan = plan;
    this.#controller = controller;
    this.#tuning = controller.tuning;
    this.#state = observer.state;
    this.#hold = control.envelope.hold;
    this.#episode = new Episode(control.tune);
    this.#costs = new Float64Array(plan.count);
  }

  beforeTick(): void {
    if (!this.#plan.tune) this.#controller.setSetpoint(this.#episode.setpoint);
  }

  afterTick(dt: number): void {
    const episode = this.#episode;
    if (this.#plan.tune) {
      const { episodes, lastCost } = this.#tuning.agenda;
      if (episodes > this.#count) this.#costs[this.#count++] = lastCost;
      this.done = this.#controller.mode !== Mode.Tuning;
    } else if (episode.add(this.#state[this.#hold], this.#controller.drive, dt)) {
      this.#costs[this.#count++] = episode.cost;
      this.done = this.#count === this.#plan.count;
      episode.begin();
    }
  }

  result(): EpisodeResult {
    const costs = Array.from(this.#costs.subarray(0, this.#count), finite);
    if (!this.#plan.tune) return { costs };
    const { agenda, cuts } = this.#tuning;
    const tuning = {
      ending: agenda.ending,
      cuts,
      before: { ...agenda.old },
      start: { ...agenda.start },
      costBefore: finite(agenda.oldCost),
      costAfter: finite(agenda.bestCost),
    };
    return { costs, tuning };
  }
}
