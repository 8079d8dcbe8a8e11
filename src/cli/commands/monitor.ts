import { Option } from "commander";
import { monitor, type MonitorOptions } from "../../device/link/monitor.js";
import { interruption, numberBetween, portOption } from "../board-options.js";
import {
  finiteNumber,
  gainsOption,
  modelCommand,
  openModel,
  wholeNumber,
  type ModelFlags,
} from "../options.js";

type Flags = ModelFlags & MonitorOptions;

async function watch(file: string, flags: Flags): Promise<void> {
  const model = await openModel(file, flags);
  const desk = {
    input: process.stdin,
    signal: interruption(),
    show: console.log,
    say: console.error,
  };
  await monitor(model, flags, desk);
}

export default modelCommand(
  "monitor",
  "watch, command and record a board that runs the model",
  "kalmite monitor heater.yaml --port /dev/ttyUSB0 --setpoint 45 --start --out run.csv",
)
  .addOption(portOption())
  .option("--baud <rate>", "the port's speed (default: the model's)", wholeNumber(1200, 2_000_000))
  .option("--setpoint <value>", "change the setpoint", finiteNumber)
  .addOption(gainsOption())
  .addOption(new Option("--start", "start the loop").conflicts("stop"))
  .option("--stop", "stop the loop")
  .option("--clear", "end a trip")
  .option("--out <file>", "record a log in this new file")
  .option("--duration <seconds>", "leave after this long", numberBetween(0, 2e6))
  .option("--json", "print every sample, as a line of JSON")
  .action(watch);
