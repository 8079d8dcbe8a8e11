import { isConstant, type Expr } from "../../model/graph/graph.js";
import type { Model } from "../../model/model.js";
import { assignFactors, columnsOf, covariance } from "../algebra/ld.js";
import { identity, table } from "../algebra/matrices.js";
import { bind } from "../bind.js";
import { assign, pairs, Unit, type Assignment } from "../code/unit.js";
import { Stepper } from "../dynamics/stepper.js";
import { factorCells, independentBlocks, type Estimate } from "./estimate.js";
import { predictBody } from "./predict.js";
import { sensorCells, type Sensor } from "./sensor.js";
import { updateBody } from "./update.js";

const MOMENTS_NOTE = "The state's own mean and covariance, which scale the multiplicative noise.";

function addReaders(unit: Unit, estimate: Estimate, sensors: readonly Sensor[]): void {
  const g = unit.graph;
  const n = estimate.mean.length;
  const columns = columnsOf(g, estimate);
  const P = table(n, n, (i, j) => covariance(g, columns, Math.max(i, j), Math.min(i, j)));
  const reader = (name: string, doc: string, values: readonly Expr[]): void =>
    unit.method({ name, doc, takes: { out: "vector" }, body: [assign(unit.store("out", values))] });
  reader("getState", "Writes the estimate.", estimate.mean);
  reader(
    "getDeviations",
    "Writes each state's standard deviation.",
    P.map((row, i) => g.apply("sqrt", row[i])),
  );
  reader("getCovariance", "Writes the whole covariance, row after row.", P.flat());
  const each = (array: string, cell: "status" | "residual" | "variance"): Assignment[] =>
    unit.store(
      array,
      sensors.map((sensor) => sensor[cell]),
    );
  unit.method({
    name: "getInnovations",
    doc: "Writes each measurement's status, residual and residual variance in the last update.",
    takes: { status: "bytes", residuals: "vector", variances: "vector" },
    body: [
      assign([
        ...each("status", "status"),
        ...each("residuals", "residual"),
        ...each("variances", "variance"),
      ]),
    ],
  });
}

/** The model's filter in LD form, with every loop unrolled: the core's `Kernel`. */
export function buildKernel(model: Model): Unit {
  const { graph: g, states } = model;
  const unit = new Unit(
    g,
    "Kernel",
    "The filter. Once it is created, nothing allocates or throws.",
  );
  const meanCells = (note: string, prefix: string): Expr[] =>
    states.map(({ name, initial }) =>
      unit.cell(note, prefix + name, isConstant(initial) ? initial.value : 0),
    );
  const bound = bind(model, unit, meanCells("The estimate.", "x_"));
  const stepper = new Stepper(bound);
  const { part } = stepper.plan;
  const blocks = independentBlocks(part, bound.measurements);
  const start = { L: identity(g, states.length), D: states.map(({ sd }) => g.square(sd)) };
  const variances = start.D.map(({ value }) => value);
  const estimate = {
    mean: bound.x,
    ...factorCells(unit, "The estimate's covariance, as L diag(d) Lᵀ.", "", blocks, variances),
  };
  const moments =
    part.scaledNoise.length + bound.measurements.scaledNoise.length > 0
      ? {
          mean: meanCells(MOMENTS_NOTE, "mean_"),
          ...factorCells(unit, MOMENTS_NOTE, "c", blocks, variances),
        }
      : undefined;
  const sensors = model.measurements.map((measurement) => sensorCells(unit, measurement));

  const restart = (moments ? [estimate, moments] : [estimate]).flatMap((cells) => [
    ...pairs(cells.mean, unit.elements("x", states.length)),
    ...assignFactors(cells, start),
  ]);
  const counts = sensors.flatMap(({ rejections }): Assignment[] =>
    rejections ? [[rejections, g.zero]] : [],
  );
  unit.method({
    name: "reset",
    doc: "Starts again from the state x, with the model's initial deviations.",
    takes: { x: "vector" },
    body: [assign([...restart, ...counts, ...stepper.reset()])],
  });
  unit.method({
    name: "predict",
    doc: "Moves dt seconds on, holding the inputs u. Returns a status.",
    takes: { dt: "number", u: "vector" },
    returns: "integer",
    body: predictBody(unit, stepper, estimate, moments),
  });
  unit.method({
    name: "update",
    doc: "Takes in the measurements z, where NaN means not measured. Returns a status.",
    takes: { z: "vector", u: "vector" },
    returns: "integer",
    body: updateBody(bound, sensors, estimate, moments),
  });
  addReaders(unit, estimate, sensors);
  return unit;
}
