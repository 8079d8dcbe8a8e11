import { Status } from "../../core/status.js";
import { isConstant, type Expr, type Graph } from "../../model/graph/graph.js";
import { TINY } from "../../model/graph/operations.js";
import {
  assignFactors,
  columnsOf,
  covariance,
  isPositive,
  mwgs,
  scalarUpdate,
  type Column,
} from "../algebra/ld.js";
import { addVectors } from "../algebra/matrices.js";
import type { BoundModel } from "../bind.js";
import {
  assign,
  branch,
  guard,
  note,
  pairs,
  type Assignment,
  type Statement,
  type Unit,
} from "../code/unit.js";
import { averagedNoise, noiseRows, type Estimate } from "./estimate.js";
import { screenPresence, screenResidual, wrap } from "./screen.js";
import { isUsed, type Sensor } from "./sensor.js";

/** A measurement as the line `target = slope x + noise`, fixed before any update moves x. */
interface Row {
  readonly target: Expr;
  readonly slope: readonly Expr[];
  readonly variance: Expr;
}

/** Keeps values in local variables, so that they last beyond their block. */
class Locals {
  readonly assignments: Assignment[] = [];
  readonly #graph: Graph;
  readonly #prefix: string;
  readonly #held = new Map<Expr, Expr>();

  constructor(graph: Graph, prefix: string) {
    this.#graph = graph;
    this.#prefix = prefix;
  }

  hold(value: Expr, name: string): Expr {
    let local = isConstant(value) ? value : this.#held.get(value);
    if (!local) {
      local = this.#graph.variable(this.#prefix + name);
      this.#held.set(value, local);
      this.assignments.push([local, value]);
    }
    return local;
  }

  holdRow({ target, slope, variance }: Row, j: number): Row {
    return {
      target: this.hold(target, `target${j}`),
      slope: slope.map((entry, i) => this.hold(entry, `h${j}_${i}`)),
      variance: this.hold(variance, `r${j}`),
    };
  }
}

/** Takes from each row what the earlier ones explain of its noise. An unused row explains nothing. */
function decorrelate(g: Graph, rows: Row[], noise: Column[], masks: (Expr | undefined)[]): Row[] {
  const masked = (value: Expr, j: number): Expr =>
    masks[j] ? g.apply("select", masks[j], value, 0) : value;
  const columns = noise.map(({ entries, weight }) => ({ entries: entries.map(masked), weight }));
  const { L, D } = mwgs(g, rows.length, columns);
  const lines: Expr[][] = [];
  return rows.map((row, j) => {
    if (!masks[j]) return (lines.push([row.target, ...row.slope]), row);
    const own = [row.target, ...row.slope].map((value) =>
      isConstant(value) ? value : masked(value, j),
    );
    lines.push(lines.reduce((rest, line, k) => addVectors(g, rest, line, g.negate(L[j][k])), own));
    const [target, ...slope] = lines[j];
    return { target, slope, variance: D[j] };
  });
}

function fuse(unit: Unit, estimate: Estimate, sensor: Sensor, row: Row): Statement[] {
  const g = unit.graph;
  const residual = g.subtract(row.target, g.dot(row.slope, estimate.mean));
  const { factors, spread, variance } = scalarUpdate(g, estimate, row.slope, row.variance);
  const scaled = g.multiply(residual, g.divide(1, variance));
  const checks = [g.multiply(residual, scaled)];
  // With no noise and no uncertainty, the variance is the lift alone, and there is no likelihood.
  if (!isPositive(row.variance)) checks.push(g.divide(1, g.subtract(variance, TINY)));
  const assignments: Assignment[] = [
    ...pairs(estimate.mean, addVectors(g, estimate.mean, spread, scaled)),
    ...assignFactors(estimate, factors),
    [sensor.residual, residual],
    [sensor.variance, variance],
  ];
  return [
    note(`Bierman's update with ${sensor.measurement.name}, kept only if all is finite.`),
    branch(isUsed(g, sensor), [
      guard(assignments, checks, [unit.set(sensor.status, Status.Undone)]),
    ]),
  ];
}

/** The body of `update(z, u)`. */
export function updateBody(
  { unit, measurements }: BoundModel,
  sensors: readonly Sensor[],
  estimate: Estimate,
  moments: Estimate | undefined,
): Statement[] {
  const g = unit.graph;
  const { value, slopes, offset } = measurements;
  const noise = averagedNoise(g, measurements, moments);
  const correlated = new Set(
    noiseRows(measurements)
      .filter((rows) => new Set(rows).size > 1)
      .flat(),
  );
  const inflation = g.variable("inflation");
  const locals = new Locals(g, "");
  const screening: Statement[] = [];

  let rows = sensors.map((sensor, j) => {
    const { period } = sensor.measurement;
    const z = g.element("z", j);
    const reading = locals.hold(z, `z${j}`);
    const residual = wrap(g, g.subtract(z, value[j]), period);
    const target =
      period < Infinity
        ? g.add(residual, g.dot(slopes[j], estimate.mean))
        : g.subtract(z, offset[j]);
    const variance = covariance(g, noise, j, j);
    if (sensor.rejections || correlated.has(j)) {
      const explained = covariance(g, columnsOf(g, estimate, [slopes[j]]), 0, 0);
      const held = sensor.rejections ? locals.hold(explained, `explained${j}`) : explained;
      locals.assignments.push(
        [sensor.residual, residual],
        [sensor.variance, g.add(explained, variance)],
      );
      screening.push(...screenResidual(unit, sensor, reading, held, inflation));
    } else {
      screening.push(screenPresence(unit, sensor, reading));
    }
    return locals.holdRow({ target, slope: slopes[j], variance }, j);
  });

  const body = [
    note("Every measurement is linearised and judged at the prediction."),
    assign(locals.assignments),
  ];
  if (sensors.some(({ rejections }) => rejections)) {
    const inflated = pairs(
      estimate.D,
      estimate.D.map((d) => g.multiply(inflation, d)),
    );
    body.push(
      unit.set(inflation, 1),
      ...screening,
      branch(g.apply("less", 1, inflation), [guard(inflated, [], [])]),
    );
  } else {
    body.push(...screening);
  }
  if (correlated.size > 0) {
    const own = new Locals(g, "own_");
    const masks = sensors.map((sensor, j) => (correlated.has(j) ? isUsed(g, sensor) : undefined));
    rows = decorrelate(g, rows, noise, masks).map((row, j) =>
      masks[j] ? own.holdRow(row, j) : row,
    );
    body.push(
      note("Make the noises of the measurements that are used independent."),
      assign(own.assignments),
    );
  }
  const status = sensors.map((sensor) => sensor.status).reduce((a, b) => g.apply("flags", a, b));
  return [
    ...body,
    ...sensors.flatMap((sensor, j) => fuse(unit, estimate, sensor, rows[j])),
    unit.leave(status),
  ];
}
