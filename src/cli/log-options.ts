// The flags of every command that reads a log.
import { InvalidArgumentError, Option, type Command } from "commander";
import { readNumber } from "../logs/cells.js";
import { DATE_ORDERS, DECIMAL_MARKS, SEPARATORS, type LogOptions } from "../logs/options.js";
import type { Column } from "../model/model.js";

export interface LogFlags extends Omit<LogOptions, "columns"> {
  readonly column?: ReadonlyMap<string, Column>;
}

function addColumn(text: string, earlier?: Map<string, Column>): Map<string, Column> {
  const [name, column] =
    /^([^=]+)=(.+)$/s
      .exec(text)
      ?.slice(1)
      .map((part) => part.trim()) ?? [];
  if (!column) throw new InvalidArgumentError("Write it as CHANNEL=HEADER_OR_NUMBER.");
  const isNumber = /^\d+$/.test(column);
  if (isNumber && Number(column) < 1) throw new InvalidArgumentError("Columns count from 1.");
  return new Map(earlier).set(name, isNumber ? Number(column) : column);
}

function positiveNumber(text: string): number {
  const value = readNumber(text) ?? NaN;
  if (!(value > 0)) throw new InvalidArgumentError("Expected a number above 0.");
  return value;
}

/** Adds the flags that say how to read a log. */
export function withLogOptions(command: Command): Command {
  const options = [
    new Option(
      "--column <CHANNEL=HEADER_OR_NUMBER>",
      "where a channel is in the log, by header or from 1; `time` names the clock",
    ).argParser(addColumn),
    new Option(
      "--time-scale <seconds>",
      "one count of the log's clock: 0.001 for milliseconds",
    ).argParser(positiveNumber),
    new Option("--separator <name>", "what parts the cells").choices(Object.keys(SEPARATORS)),
    new Option("--decimal <mark>", "the decimal mark").choices(DECIMAL_MARKS),
    new Option("--date-order <order>", "whether dates have the day or the month first").choices(
      DATE_ORDERS,
    ),
  ];
  for (const option of options) command.addOption(option.helpGroup("Reading the log:"));
  return command;
}

export function logOptions(flags: LogFlags): LogOptions {
  const { column, timeScale, separator, decimal, dateOrder } = flags;
  return { columns: column, timeScale, separator, decimal, dateOrder };
}
