// Counts the firmware's whole tick for each model file that is named.
import { countTick } from "../src/device/xs-simulation.js";
import { loadModel } from "../src/model/load.js";
import { formatTable } from "../src/support/table.js";

const rows: string[][] = [];
for (const file of process.argv.slice(2)) {
  const { mean, worst, dataBytes } = await countTick(await loadModel(file));
  rows.push([file, ...[mean, worst, dataBytes].map((count) => count.toLocaleString("en"))]);
}
process.stdout.write(formatTable(["model", "mean instructions", "worst", "bytes of data"], rows));
