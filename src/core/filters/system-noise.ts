import { LdFactors } from "../linalg/ld-factors.js";
import { Matrix } from "../linalg/matrix.js";
import { WeightedColumns } from "../linalg/mwgs.js";
import { multiply, weightedRowSquare } from "../linalg/products.js";
import type { Vector } from "../linalg/vector.js";
import type { Innovations } from "./innovations.js";
import type { LinearSystem } from "./linear-system.js";
import { StateMoments } from "./state-moments.js";

/** Gives measurement i a unit noise that it shares with no other. */
export function isolate(R: Matrix, i: number): void {
  for (let j = 0; j < R.rows; j++) {
    R.set(i, j, i === j ? 1 : 0);
    R.set(j, i, i === j ? 1 : 0);
  }
}

/** Turns a system's additive and multiplicative noises into the columns that every form takes. */
export class SystemNoise {
  /** Q̃, the whole noise of one step. */
  readonly process: WeightedColumns;
  /** R̃, the whole noise of the measurements. */
  readonly measurement: WeightedColumns;
  /** Present only where a noise is multiplicative. */
  readonly moments: StateMoments | undefined;
  readonly #system: LinearSystem;
  readonly #Q: LdFactors;
  readonly #GL: Matrix;
  readonly #usedR: Matrix;
  readonly #R: LdFactors;

  constructor(system: LinearSystem) {
    const { G, H, stateNoises, measurementNoises } = system;
    const { rows: m, columns: n } = H;
    this.#system = system;
    this.process = new WeightedColumns(n, G.columns + stateNoises.length * (n + 1));
    this.measurement = new WeightedColumns(m, m + measurementNoises.length * (n + 1));
    if (stateNoises.length + measurementNoises.length > 0) {
      this.moments = new StateMoments(n, this.process.weights.length);
    }
    this.#Q = new LdFactors(G.columns);
    this.#GL = new Matrix(n, G.columns);
    this.#usedR = new Matrix(m, m);
    this.#R = new LdFactors(m);
  }

  /** Fills `process` and moves the moments one step on. False if Q is not a covariance. */
  advance(offset: Vector): boolean {
    const { F, G, Q, stateNoises } = this.#system;
    if (!this.#Q.factor(Q)) return false;
    this.process.place(multiply(this.#GL, G, this.#Q.L), this.#Q.D, 0, 0);
    this.moments?.average(this.process, G.columns, stateNoises);
    this.moments?.advance(F, offset, this.process);
    return true;
  }

  /** Adds each measurement's own noise variance to `out`. Call it before `select`. */
  addMeasurementVariances(out: Vector): void {
    const { R, measurementNoises } = this.#system;
    const { W, weights } = this.measurement;
    W.fill(0);
    weights.fill(0);
    this.moments?.average(this.measurement, R.rows, measurementNoises);
    for (let i = 0; i < R.rows; i++) {
      const additive = R.get(i, i);
      out[i] += additive >= 0 ? additive + weightedRowSquare(W, weights, i) : NaN;
    }
  }

  /**
   * Fills `measurement`. A channel that is not used gets a unit noise of its own, so that no array
   * changes size. False if R is not a covariance.
   */
  select(innovations: Innovations): boolean {
    const { R } = this.#system;
    const { W } = this.measurement;
    this.#usedR.place(R);
    for (let i = 0; i < R.rows; i++) {
      if (innovations.isUsed(i)) continue;
      for (let k = 0; k < W.columns; k++) W.set(i, k, 0);
      isolate(this.#usedR, i);
    }
    if (!this.#R.factor(this.#usedR)) return false;
    this.measurement.place(this.#R.L, this.#R.D, 0, 0);
    return true;
  }
}
