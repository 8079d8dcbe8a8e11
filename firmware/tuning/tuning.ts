import { Episode } from "../../src/core/control/episode.js";
import { areGains, type AnyPid, type Gains } from "../../src/core/control/pid.js";
import type { Store } from "../hardware.js";
import { Ending, MOST_EPISODES, Result } from "../protocol/messages.js";
import type { TuneSettings } from "../settings.js";
import { Agenda } from "./agenda.js";
import { Checkpoint } from "./checkpoint.js";

/** Runs an agenda's episodes tick by tick, and holds the safe drive while there is a warning. */
export class Tuning {
  readonly episode: Episode;
  readonly agenda: Agenda;
  /** The drive must be safe while this is above 0. */
  holding = 0;
  /** How many warnings have stopped the drive. */
  cuts = 0;
  private readonly pid: AnyPid;
  private readonly checkpoint: Checkpoint;
  private readonly calmTicks: number;
  /** The ticks in a row with the safe drive, and this episode's last such tick. */
  private heldFor = 0;
  private heldAt = 0;

  constructor(settings: TuneSettings, pid: AnyPid, store: Store, fingerprint: number) {
    this.episode = new Episode(settings);
    this.agenda = new Agenda(settings.bounds);
    this.pid = pid;
    this.calmTicks = settings.calmTicks;
    this.checkpoint = new Checkpoint(store, fingerprint);
    this.checkpoint.read(this.agenda);
  }

  /** Begins a search from the PID's gains, which may be far from the best. */
  begin(budget: number, seed: number): Result {
    const { kp, ki, kd } = this.pid;
    return this.beginNear(budget, seed, kp, ki, kd, -1);
  }

  /** Begins a search from gains that are thought to be near the best. */
  beginNear(budget: number, seed: number, kp: number, ki: number, kd: number, steps = 0): Result {
    if (!isBudget(budget, 0) || seed !== seed >>> 0 || !areGains(kp, ki, kd))
      return Result.BadValue;
    const { agenda } = this;
    agenda.episodes = 0;
    agenda.seed = seed;
    agenda.steps = steps;
    agenda.gains.kp = kp;
    agenda.gains.ki = ki;
    agenda.gains.kd = kd;
    return this.run(budget, agenda.gains);
  }

  /** Goes on from where the last tuning came to, until `budget` episodes have been spent in all. */
  resume(budget: number): Result {
    if (this.agenda.ending === Ending.None) return Result.NothingToResume;
    if (!isBudget(budget, this.agenda.episodes)) return Result.BadValue;
    return this.run(budget, this.checkpoint);
  }

  /** Takes a tick whose drive the PID chose. True if the tuning has ended. */
  add(value: number, drive: number, dt: number): boolean {
    const { episode } = this;
    if (!episode.add(value, drive, dt)) return false;
    const settled = 2 * this.heldAt <= episode.length;
    return this.advance(episode.cost, settled);
  }

  /** Takes a tick with the safe drive. True if the tuning has ended. */
  hold(warned: boolean, value: number, drive: number, dt: number): boolean {
    const { agenda, episode } = this;
    const fresh = this.holding === 0;
    this.holding = warned ? this.calmTicks : this.holding - 1;
    this.pid.reset(drive);
    if (fresh) {
      this.cuts++;
      this.heldFor = 0;
      if (agenda.measuring) return this.advance(Infinity, false);
      agenda.retreat();
      this.applyGains();
    }
    this.heldAt = episode.ticks + 1;
    if (++this.heldFor < episode.length) return this.add(value, drive, dt);
    agenda.episodes++;
    agenda.lastCost = Infinity;
    this.abandon(Ending.Unsafe);
    return true;
  }

  /** Ends the tuning, and gives the PID back the gains that it had. */
  abandon(ending: Ending): void {
    this.agenda.abandon(ending);
    this.follow();
  }

  private run(budget: number, start: Gains): Result {
    this.agenda.budget = budget;
    this.agenda.begin(this.pid, start);
    this.holding = this.cuts = 0;
    this.follow();
    return Result.Done;
  }

  private advance(cost: number, settled: boolean): boolean {
    this.agenda.advance(cost, settled);
    this.follow();
    return this.agenda.ending !== Ending.None;
  }

  /** Takes up what the agenda has decided. */
  private follow(): void {
    const { agenda } = this;
    this.applyGains();
    this.episode.begin();
    this.heldAt = 0;
    this.checkpoint.write(agenda, agenda.reached);
  }

  private applyGains(): void {
    const { kp, ki, kd } = this.agenda.gains;
    this.pid.setGains(kp, ki, kd);
  }
}

function isBudget(budget: number, spent: number): boolean {
  return Number.isInteger(budget) && budget > spent && budget <= MOST_EPISODES;
}
