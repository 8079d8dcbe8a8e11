import { readFile } from "node:fs/promises";
import { Document, isCollection, isScalar, visit } from "yaml";
import { InputError } from "../../support/errors.js";
import { packagePath } from "../../support/package-root.js";
import { quote, suggest } from "../../support/suggest.js";
import { starterBoard, type StarterKind } from "../project/starter.js";

export const STARTERS = ["smoother", "tilt", "altitude", "tracker", "battery", "heater", "motor"];
export const DEFAULT_BOARD = "esp32/nodemcu";

const WIRING: Record<StarterKind, string> = {
  heater:
    "A TMP102 on I2C, and a MOSFET on the drive's pin. Pull that pin low, and fit a thermal fuse.",
  motor:
    "A speed sensor, with `scale` giving rpm, and a motor driver on the drive's pin. Pull that pin low.",
  tilt: "An MPU6050 on I2C.",
};

function isWired(name: string): name is StarterKind {
  return Object.hasOwn(WIRING, name);
}

/** The text of a starter model. Those with a known sensor get pins that suit the board. */
export async function starterModel(name: string, board = DEFAULT_BOARD): Promise<string> {
  if (!STARTERS.includes(name))
    throw new InputError(`there is no starter ${quote(name)}. ${suggest(name, STARTERS)}`);
  const text = await readFile(packagePath("examples/starters", `${name}.yaml`), "utf8");
  const wired = starterBoard(board, isWired(name) ? name : "heater");
  const section = new Document({ board: isWired(name) ? wired : { target: wired.target } });
  visit(section, {
    Map(_, map) {
      map.flow = map.items.length > 1 && map.items.every(({ value }) => !isCollection(value));
    },
    Pair(_, { key, value }) {
      if (isScalar(key) && ["i2c", "register"].includes(String(key.value)) && isScalar(value))
        value.format = "HEX";
    },
    Seq(_, list) {
      list.flow = true;
    },
  });
  const note = isWired(name)
    ? WIRING[name]
    : "To run it on a board, add each channel's sensor under `channels`.";
  return `${text}# ${note}\n${section.toString({ lineWidth: 0 })}`;
}
