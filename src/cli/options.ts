// What the commands share.
import { Command, InvalidArgumentError, Option } from "commander";
import { areGains, type Gains } from "../core/control/pid.js";
import { readNumber } from "../logs/cells.js";
import { loadModel } from "../model/load.js";
import type { Model } from "../model/model.js";

export interface ModelFlags {
  readonly set?: ReadonlyMap<string, number>;
}

/** An option that may be given many times, each as NAME=VALUE. */
export function pairsOption<T>(
  flags: string,
  description: string,
  read: (text: string) => T,
): Option {
  return new Option(flags, description).argParser((text: string, earlier?: Map<string, T>) => {
    const match = /^([^=]+)=(.*\S.*)$/s.exec(text);
    if (!match) throw new InvalidArgumentError(`Write it as ${/<(.*)>/.exec(flags)?.[1]}.`);
    return new Map(earlier).set(match[1].trim(), read(match[2].trim()));
  });
}

export function finiteNumber(text: string): number {
  const value = readNumber(text) ?? NaN;
  if (Number.isNaN(value)) throw new InvalidArgumentError("Expected a finite number.");
  return value;
}

export function positiveNumber(text: string): number {
  if (finiteNumber(text) > 0) return finiteNumber(text);
  throw new InvalidArgumentError("Expected a number above 0.");
}

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    const value = readNumber(text) ?? NaN;
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new InvalidArgumentError(`Expected a whole number from ${least} to ${most}.`);
  };
}

export function gainsOption(): Option {
  return new Option("--gains <KP,KI,KD>", "gains in place of the file's").argParser(
    (text): Gains => {
      const [kp, ki, kd, ...rest] = text.split(",").map((part) => readNumber(part.trim()) ?? NaN);
      if (areGains(kp, ki, kd) && rest.length === 0) return { kp, ki, kd };
      throw new InvalidArgumentError("Expected three numbers, none of them negative.");
    },
  );
}

export function engineOption(): Option {
  return new Option("--engine <engine>", "where the device code runs")
    .choices(["node", "xs"])
    .default("node");
}

/** A command whose first argument is a model file. */
export function modelCommand(name: string, description: string, example: string): Command {
  return new Command(name)
    .description(description)
    .argument("<model>", "the model file")
    .addOption(pairsOption("--set <NAME=VALUE>", "override a parameter", finiteNumber))
    .addHelpText("after", `\nExample:\n  ${example}`);
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) console.error(`warning: ${warning}`);
}

/** Loads the model and shows its warnings. */
export async function openModel(file: string, { set }: ModelFlags): Promise<Model> {
  const model = await loadModel(file, { set });
  warn(model.warnings);
  return model;
}
