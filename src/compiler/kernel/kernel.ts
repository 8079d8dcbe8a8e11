import { isConstant, type Expr } from "../../model/graph/graph.js";
import { evaluate } from "../../model/graph/traverse.js";
import type { Model } from "../../model/model.js";
import { assignFactors, columnsOf, covariance, mwgs } from "../algebra/ld.js";
import { identity, transform } from "../algebra/matrices.js";
import { bind } from "../bind.js";
import { assign, pairs, Unit, type Assignment } from "../code/unit.js";
import { Stepper } from "../dynamics/stepper.js";
import { arrange } from "./arrange.js";
import type { Arrangement, Estimate } from "./estimate.js";
import { predictBody } from "./predict.js";
import { sensorCells, type Sensor } from "./sensor.js";
import { updateBody } from "./update.js";

function addReaders(
  unit: Unit,
  { order, basis, estimate }: Arrangement,
  sensors: readonly Sensor[],
): void {
  const g = unit.graph;
  const places = order.map((_, i) => order.indexOf(i));
  const columns = columnsOf(g, estimate, basis?.back);
  const mean = basis ? transform(g, basis.back, estimate.mean) : estimate.mean;
  const P = places.map((i) =>
    places.map((j) => covariance(g, columns, Math.max(i, j), Math.min(i, j))),
  );
  const reader = (name: string, doc: string, values: readonly Expr[]): void =>
    unit.method({ name, doc, takes: { out: "vector" }, body: [assign(unit.store("out", values))] });
  reader(
    "getState",
    "Writes the estimate.",
    places.map((i) => mean[i]),
  );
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

/** Declares the cells of a mean and its factors, and returns what restarts them from `x`. */
function declare(
  unit: Unit,
  model: Model,
  { order, basis }: Arrangement,
  cells: Estimate,
  what: string,
): Assignment[] {
  const g = unit.graph;
  const states = order.map((i) => model.states[i]);
  const kept = (x: Expr[]): Expr[] => (basis ? transform(g, basis.forward, x) : x);
  const own = { L: identity(g, order.length), D: states.map(({ sd }) => g.square(sd)) };
  const start = basis ? mwgs(g, order.length, columnsOf(g, own, basis.forward)) : own;
  const initial = kept(states.map(({ initial }) => (isConstant(initial) ? initial : g.zero)));
  cells.mean.forEach(({ name }, k) => unit.cell(`The ${what}.`, name, initial[k].value));
  const factors = assignFactors(cells, start);
  for (const [{ name }, entry] of factors) {
    const value = evaluate([entry], new Map())[0];
    unit.cell(`The covariance of the ${what} in that order, as L diag(d) Lᵀ.`, name, value);
  }
  return [
    ...pairs(
      cells.mean,
      kept(order.map((i) => g.element("x", i))),
    ),
    ...factors,
  ];
}

/** The model's filter in LD form, with every loop unrolled: the core's `Kernel`. */
export function buildKernel(model: Model): Unit {
  const { graph: g, states } = model;
  const unit = new Unit(
    g,
    "Kernel",
    "The filter. Once it is created, nothing allocates or throws.",
  );
  const bound = bind(
    model,
    unit,
    states.map(({ name }) => g.variable(`x_${name}`)),
  );
  const stepper = new Stepper(bound);
  const arrangement = arrange(bound, stepper.plan.part);
  const { estimate, moments } = arrangement;
  const restart = [
    ...declare(unit, model, arrangement, estimate, "estimate"),
    ...(moments ? declare(unit, model, arrangement, moments, "state with no measurements") : []),
  ];
  const sensors = model.measurements.map((measurement) => sensorCells(unit, measurement));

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
    body: predictBody(unit, stepper, arrangement),
  });
  unit.method({
    name: "update",
    doc: "Takes in the measurements z, where NaN means not measured. Returns a status.",
    takes: { z: "vector", u: "vector" },
    returns: "integer",
    body: updateBody(unit, sensors, arrangement),
  });
  addReaders(unit, arrangement, sensors);
  return unit;
}
