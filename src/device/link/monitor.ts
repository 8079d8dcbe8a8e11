import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { Mode } from "../../../firmware/protocol/messages.js";
import { Trip } from "../../core/control/trip.js";
import type { Model } from "../../model/model.js";
import { Failure, InputError } from "../../support/errors.js";
import { Link } from "./link.js";
import { ordersOfFlags, parseOrder, TYPED_HELP, type Order, type OrderFlags } from "./orders.js";
import { choosePort } from "./ports.js";
import { Recording, shortest } from "./recording.js";
import type { BoardStatus, Sample } from "./reports.js";
import { describeStatus, describeTrip, modeName } from "./words.js";

/** The least time between two lines for a person to read. */
const LINE_MILLISECONDS = 500;
const LONGEST_TIMER = 2 ** 31 - 1;

export interface MonitorOptions extends OrderFlags {
  readonly port?: string;
  readonly baud?: number;
  /** The file to record in. */
  readonly out?: string;
  /** In this computer's seconds. */
  readonly duration?: number;
  /** Whether to print every sample, as a line of JSON. */
  readonly json?: boolean;
}

/** The monitor's user. */
export interface Desk {
  /** Typed commands. Their end is not the monitor's. */
  readonly input: Readable & { isTTY?: boolean };
  /** Ends the monitor in order. */
  readonly signal: AbortSignal;
  show(line: string): void;
  say(line: string): void;
  /** Sees every sample. */
  watch?(sample: Sample): void;
}

function describeSample({ dt, channels, states }: Model, sample: Sample): string {
  const figure = (value: number, digits = 5): string =>
    Number.isNaN(value) ? "missing" : String(Number(value.toPrecision(digits)));
  return [
    `${figure(sample.tick * dt, 9)} s`,
    ...(sample.mode === Mode.Estimating
      ? []
      : [modeName(sample.mode), `setpoint ${figure(sample.setpoint)}`]),
    ...channels.map(({ name }, i) => `${name} ${figure(sample.channels[i])}`),
    ...states.map(
      ({ name }, i) => `${name} ${figure(sample.state[i])} ±${figure(sample.deviations[i], 2)}`,
    ),
    `nis ${figure(sample.nis, 2)}`,
  ].join("  ");
}

function sampleJson({ channels, states }: Model, sample: Sample): string {
  const byName = (entries: readonly { name: string }[], values: readonly number[]): object =>
    Object.fromEntries(entries.map(({ name }, i) => [name, shortest(values[i]) ?? null]));
  const { tick, mode, trip, setpoint, nis, dropped } = sample;
  return JSON.stringify({
    tick,
    mode: modeName(mode),
    trip: trip === Trip.None ? null : describeTrip(trip),
    setpoint: shortest(setpoint) ?? null,
    nis: shortest(nis) ?? null,
    dropped,
    channels: byName(channels, sample.channels),
    states: byName(states, sample.state),
    deviations: byName(states, sample.deviations),
  });
}

/** Says what happens to the board, once each. */
function narrate(link: Link, { say }: Desk): void {
  let known: Pick<BoardStatus, "mode" | "trip"> | undefined;
  let overruns = 0;
  link.on("disconnect", () => say(`Lost the board on ${link.path}. Waiting for it.`));
  link.on("reconnect", () => (say("The board is back."), (known = undefined)));
  link.on("reset", () => (say("The board was reset."), (known = undefined)));
  link.on("status", (status) => {
    if (!known) say(`The board is ${describeStatus(status)}.`);
    else if (status.trip !== known.trip && status.trip !== Trip.None) tripped(status);
    else if (status.mode !== known.mode) say(`The board is now ${modeName(status.mode)}.`);
    known = status;
    if (status.overruns > 2 * overruns)
      say(`Ticks that came late: ${(overruns = status.overruns)}.`);
  });
  // A trip is told at once, and not at the next status.
  link.on("telemetry", (sample) => {
    if (
      known?.trip === Trip.None &&
      sample.trip !== Trip.None &&
      sample.tick >= (link.status?.ticks ?? 0)
    )
      tripped(sample);
  });

  function tripped(news: Pick<BoardStatus, "mode" | "trip">): void {
    known = news;
    say(`The board tripped: ${describeTrip(news.trip)}. The drive stays safe until you clear it.`);
  }
}

function describeLeaving({ data }: Model, { mode }: BoardStatus): string | undefined {
  const silence = data.control?.silence;
  if (mode < Mode.Running || mode === Mode.Tripped) return undefined;
  if (!silence || silence.then === "continue") return "The board is still running.";
  return `The board is still running, and will ${silence.then} after ${silence.after} s of silence.`;
}

/** Watches a board, and passes on commands, until its time is up or the user ends it. */
export async function monitor(model: Model, options: MonitorOptions, desk: Desk): Promise<void> {
  const orders = ordersOfFlags(model, options);
  const link = new Link(model, await choosePort(options.port), options);
  const recording = options.out === undefined ? undefined : new Recording(model, options.out);
  let finish: (failure?: unknown) => void = () => undefined;
  const finished = new Promise<unknown>((settle) => (finish = settle));
  let shownAt = -Infinity;
  narrate(link, desk);
  link.on("mismatch", finish).on("reset", () => recording?.noteReset());
  link.on("telemetry", (sample) => {
    try {
      recording?.add(sample);
    } catch (error) {
      return finish(error);
    }
    desk.watch?.(sample);
    if (options.json) return desk.show(sampleJson(model, sample));
    if (performance.now() - shownAt < LINE_MILLISECONDS) return;
    shownAt = performance.now();
    desk.show(describeSample(model, sample));
  });
  desk.signal.addEventListener("abort", () => finish());
  if (desk.signal.aborted) finish();

  const obey = async ({ name, type, values }: Order): Promise<void> =>
    desk.say(`${name}: ${describeStatus(await link.require(`"${name}"`, type, values))}.`);
  const lines = createInterface({ input: desk.input });
  const typed = lines[Symbol.asyncIterator]();
  let timer: NodeJS.Timeout | undefined;
  let over = false;

  async function converse(): Promise<void> {
    await link.open();
    for (const order of orders) await obey(order);
    if (options.duration !== undefined)
      timer = setTimeout(finish, Math.min(1000 * options.duration, LONGEST_TIMER));
    if (desk.input.isTTY) desk.say(TYPED_HELP);
    for await (const line of typed) {
      if (/^\s*(quit|exit)\s*$/i.test(line)) return finish();
      try {
        if (/^\s*(help|\?)\s*$/i.test(line)) desk.say(TYPED_HELP);
        else if (line.trim() !== "") await obey(parseOrder(model, line));
      } catch (error) {
        if (!(error instanceof InputError || error instanceof Failure)) throw error;
        if (!over) desk.say(`error: ${error.message}`);
      }
    }
  }

  converse().catch(finish);
  const failure = await finished;
  over = true;
  const leaving = link.status && describeLeaving(model, link.status);
  clearTimeout(timer);
  lines.close();
  await link.close();
  recording?.close();
  if (recording?.rows) desk.say(`Recorded ${recording.rows} rows in ${recording.file}.`);
  if (leaving) desk.say(leaving);
  if (failure) throw failure;
}
