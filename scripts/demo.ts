// `npm start`: simulates a noisy IMU, filters its log on the compiled kernel, and shows the result.
import { mkdirSync, writeFileSync } from "node:fs";
import { Random } from "../src/core/random.js";
import { Log } from "../src/logs/log.js";
import { loadModel } from "../src/model/load.js";
import { layoutOf, startNodeEngine } from "../src/replay/engine.js";
import { replay } from "../src/replay/replay.js";
import { packagePath } from "../src/support/package-root.js";
import { formatTable } from "../src/support/table.js";

const SECONDS = 30;
const BIAS = 1.5;
const DEGREE = Math.PI / 180;

const model = await loadModel(packagePath("examples/starters/tilt.yaml"));
const random = new Random(1);
const samples = Array.from({ length: SECONDS / model.dt + 1 }, (_, i) => {
  const roll = (time: number): number => 30 * Math.sin(0.8 * time);
  const t = i * model.dt;
  const knock = random.uniform() < 0.01 ? 40 : 0;
  const gyro = (roll(t + model.dt) - roll(t)) / model.dt + BIAS + 0.5 * random.normal();
  return { t, truth: roll(t), gyro, gravity: roll(t) + 3 * random.normal() + knock };
});
const lines = samples.map(({ t, gyro, gravity }) =>
  [t, gyro, Math.sin(gravity * DEGREE), Math.cos(gravity * DEGREE)].map((v) => v.toFixed(4)).join(),
);
mkdirSync(packagePath("demo"), { recursive: true });
writeFileSync(packagePath("demo/imu.csv"), ["t,gx,ay,az", ...lines, ""].join("\n"));

const { estimates: first, width } = layoutOf(model);
const estimates: number[][] = [];
const { summary } = await replay(
  { model },
  new Log(packagePath("demo/imu.csv"), model),
  startNodeEngine,
  [
    ({ count }, results) => {
      for (let row = 0; row < count; row++) {
        estimates.push([...results.subarray(row * width + first, row * width + first + 4)]);
      }
    },
  ],
);

const shown = samples.flatMap(({ t, truth, gravity }, i) => {
  if (i % 500 !== 0) return [];
  const [roll, rollDeviation, bias, biasDeviation] = estimates[i].map((value) => value.toFixed(2));
  return [
    [
      t.toFixed(0),
      truth.toFixed(2),
      gravity.toFixed(2),
      `${roll} ± ${rollDeviation}`,
      `${bias} ± ${biasDeviation}`,
    ],
  ];
});
const error = (values: number[]): string =>
  (
    Math.hypot(...values.map((value, i) => value - samples[i].truth)) / Math.sqrt(values.length)
  ).toFixed(2);
console.log(`A simulated IMU rocks for ${SECONDS} s. Its gyroscope is off by ${BIAS} °/s, and it gets knocked.
Filtered with examples/starters/tilt.yaml on the compiled kernel:

${formatTable(["time, s", "true roll", "accelerometer", "estimated roll", "estimated bias"], shown)}
RMS error of the accelerometer: ${error(samples.map(({ gravity }) => gravity))}°
RMS error of the estimate:      ${error(estimates.map(([roll]) => roll))}°
Knocks rejected by the gate:    ${summary.rejected} of ${summary.rows} readings

For every row: npx kalmite run examples/starters/tilt.yaml demo/imu.csv`);
