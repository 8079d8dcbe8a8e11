import type { Column, Model } from "../model/model.js";
import { InputError, type Place } from "../support/errors.js";
import { listNames, nearest, quote, suggest } from "../support/suggest.js";
import { detectSeparator, readNumber, splitCells } from "./cells.js";

/** A column that the model needs, under the name by which `--column` knows it. */
export interface Wanted {
  readonly name: string;
  readonly column: Column;
}

/** The columns that a model needs. */
export interface Request {
  readonly channels: readonly Wanted[];
  readonly clock: Wanted | undefined;
}

/** Where a log keeps them. */
export interface Layout {
  readonly separator: string;
  readonly hasHeader: boolean;
  readonly width: number;
  readonly channels: readonly number[];
  readonly clock: number | undefined;
}

/** @param choices columns that replace the model's, by channel; `time` names the clock */
export function requestColumns(model: Model, choices: ReadonlyMap<string, Column>): Request {
  const names = ["time", ...model.channels.map(({ name }) => name)];
  for (const name of choices.keys()) {
    if (names.includes(name)) continue;
    throw new InputError(
      `--column: the model reads no channel ${quote(name)}. ${suggest(name, names)}`,
    );
  }
  const clock = choices.get("time") ?? model.clock?.column;
  return {
    channels: model.channels.map(({ name, column }) => ({
      name,
      column: choices.get(name) ?? column,
    })),
    clock: clock === undefined ? undefined : { name: "time", column: clock },
  };
}

function findColumn({ name, column }: Wanted, cells: readonly string[], place: Place): number {
  if (typeof column === "number") {
    if (column <= cells.length) return column - 1;
    throw new InputError(`${name} is column ${column}, but the log has ${cells.length}.`, place);
  }
  const matching = (same: (cell: string) => boolean): number[] =>
    cells.flatMap((cell, i) => (same(cell) ? [i] : []));
  const exact = matching((cell) => cell === column.trim());
  const found =
    exact.length > 0
      ? exact
      : matching((cell) => cell.toLowerCase() === column.trim().toLowerCase());
  if (found.length === 1) return found[0];
  if (found.length > 1) {
    const cause = `${found.length} columns are called ${quote(column)}.`;
    throw new InputError(`${cause} Choose one, as in --column ${name}=${found[0] + 1}.`, place);
  }
  const near = nearest(column, cells);
  const fix = `--column ${name}=${near === undefined ? "HEADER_OR_NUMBER" : quote(near)}`;
  throw new InputError(
    `no column ${quote(column)}. The log has ${listNames(cells)}. Name one with ${fix}.`,
    place,
  );
}

/** Reads the layout from a log's first line. */
export function findLayout(line: string, { channels, clock }: Request, place: Place): Layout {
  const separator = detectSeparator(line);
  const cells = splitCells(line, separator);
  const wanted = clock ? [clock, ...channels] : channels;
  const isText = (cell: string): boolean => readNumber(cell) === undefined;
  const named = wanted.filter(({ column }) => typeof column === "string");
  if (named.length > 0 && !cells.some(isText) && !cells.includes(String(named[0].column))) {
    const flags = named.map(({ name }) => `--column ${name}=NUMBER`).join(" ");
    throw new InputError(`the log has no header. Say which column is which: ${flags}.`, place);
  }
  const indices = wanted.map((one) => findColumn(one, cells, place));
  return {
    separator,
    hasHeader: named.length > 0 || indices.some((index) => isText(cells[index])),
    width: cells.length,
    channels: clock ? indices.slice(1) : indices,
    clock: clock ? indices[0] : undefined,
  };
}
