import type { Filter, FilterOptions } from "../filters/filter.js";
import type { MultiplicativeNoise, MultiplicativeNoiseOptions } from "../filters/linear-system.js";
import { Matrix } from "../linalg/matrix.js";
import { copyRange, type Vector } from "../linalg/vector.js";
import { Status } from "../status.js";
import type { Equations, Kernel } from "./compiled-model.js";

function blankNoises(count: number, rows: number, columns: number): MultiplicativeNoiseOptions[] {
  return Array.from({ length: count }, () => ({ matrix: new Matrix(rows, columns), variance: 0 }));
}

function unpack(noises: readonly MultiplicativeNoise[], packed: Vector): void {
  for (let i = 0, at = 0; i < noises.length; i++) {
    const noise = noises[i];
    noise.variance = packed[at++];
    at += copyRange(noise.offset, packed, at).length;
    at += copyRange(noise.matrix.data, packed, at).length;
  }
}

/** Runs a model on a filter of the core, in place of a straight-line kernel. */
export class FormKernel implements Kernel {
  readonly #equations: Equations;
  readonly #filter: Filter;
  readonly #stateNoises: Vector;
  readonly #measurementNoises: Vector;
  readonly #covariance: Matrix;

  constructor(equations: Equations, createFilter: (options: FilterOptions) => Filter) {
    const { deviations, processNoiseCount, stateNoiseCount, measurementNoiseCount } = equations;
    const n = deviations.length;
    const m = equations.gates.length;
    this.#equations = equations;
    this.#filter = createFilter({
      F: Matrix.identity(n),
      G: new Matrix(n, processNoiseCount),
      Q: new Matrix(processNoiseCount, processNoiseCount),
      H: new Matrix(m, n),
      R: new Matrix(m, m),
      x0: new Float64Array(n),
      P0: Matrix.diagonal(deviations.map((deviation) => deviation * deviation)),
      stateNoises: blankNoises(stateNoiseCount, n, n),
      measurementNoises: blankNoises(measurementNoiseCount, m, n),
      gate: equations.gates,
      patience: equations.patience,
      period: equations.periods,
    });
    this.#filter.system.F.fill(0);
    this.#stateNoises = new Float64Array(stateNoiseCount * (1 + n + n * n));
    this.#measurementNoises = new Float64Array(measurementNoiseCount * (1 + m + m * n));
    this.#covariance = new Matrix(n, n);
  }

  reset(x: Vector): void {
    this.#equations.reset();
    this.#filter.reset(x);
  }

  predict(dt: number, u: Vector): Status {
    if (!(dt > 0)) return dt === 0 ? Status.Ok : Status.Undone;
    const { system, state } = this.#filter;
    const { F, stateOffset, G, Q } = system;
    const scaled = this.#stateNoises;
    this.#equations.begin(dt, u);
    for (;;) {
      const more = this.#equations.nextPart(F.data, stateOffset, G.data, Q.data, scaled, state, u);
      if (more <= 0) return more === 0 ? Status.Ok : Status.Undone;
      unpack(system.stateNoises, scaled);
      if (this.#filter.predict() !== Status.Ok) return Status.Undone;
    }
  }

  update(z: Vector, u: Vector): Status {
    const { system, state } = this.#filter;
    const { H, measurementOffset, R } = system;
    this.#equations.observe(H.data, measurementOffset, R.data, this.#measurementNoises, state, u);
    unpack(system.measurementNoises, this.#measurementNoises);
    return this.#filter.update(z);
  }

  getState(out: Vector): void {
    out.set(this.#filter.state);
  }

  getDeviations(out: Vector): void {
    this.#filter.getDeviations(out);
  }

  getCovariance(out: Vector): void {
    out.set(this.#filter.getCovariance(this.#covariance).data);
  }

  getInnovations(status: Uint8Array, residuals: Vector, variances: Vector): void {
    const { innovations } = this.#filter;
    status.set(innovations.status);
    residuals.set(innovations.residuals);
    variances.set(innovations.variances);
  }
}
