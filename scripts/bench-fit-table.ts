// Repeats the published table of identification errors with each optimiser. Takes a count of runs.
import { formatTable } from "../src/support/table.js";
import { PUBLISHED, study } from "./bench-fit-study.js";

const runs = Number(process.argv[2] ?? 100);
const rows: string[][] = [];
for (const published of PUBLISHED) {
  const sigma = published.sigma.toFixed(1);
  rows.push([sigma, "published", published.rmse.toFixed(4), published.mape.toFixed(2), "", ""]);
  for (const { method, rmse, mape, discrepancy, iterations } of await study(published, runs)) {
    rows.push([
      sigma,
      method,
      rmse.toFixed(4),
      mape.toFixed(2),
      discrepancy.toFixed(1),
      iterations?.toFixed(1) ?? "",
    ]);
    if (!(Math.abs(discrepancy) < 3)) process.exitCode = 1;
  }
}
process.stdout.write(
  formatTable(["sigma", "method", "RMSE", "MAPE, %", "standard errors off", "iterations"], rows),
);
