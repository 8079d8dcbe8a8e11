// What `sim` and `tune` share.
import { Option } from "commander";
import { MOST_EPISODES } from "../../firmware/protocol/messages.js";
import { DEFAULT_EPISODES } from "../simulate/tuning/request.js";
import { wholeNumber } from "./options.js";

export function episodesOption(description: string): Option {
  const { model, gains } = DEFAULT_EPISODES;
  const defaults = `(default: ${model} from the model, ${gains} from the gains)`;
  return new Option("--episodes <n>", `${description} ${defaults}`).argParser(
    wholeNumber(1, MOST_EPISODES),
  );
}

export function startOption(): Option {
  return new Option(
    "--start <from>",
    "search from the best gains for the model (the default), or from the gains in use",
  ).choices(Object.keys(DEFAULT_EPISODES));
}
