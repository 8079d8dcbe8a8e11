import { checkVector } from "../checks.js";
import { checkCovariance, LdFactors } from "../linalg/ld-factors.js";
import type { Matrix, MatrixLike } from "../linalg/matrix.js";
import { multiplyVector } from "../linalg/products.js";
import { Snapshot } from "../linalg/snapshot.js";
import { allFinite, copyRange, type Vector } from "../linalg/vector.js";
import { Status } from "../status.js";
import type { Form, FormFactory } from "./form.js";
import { Innovations } from "./innovations.js";
import { LinearSystem, type SystemOptions } from "./linear-system.js";
import { Observation } from "./observation.js";
import { Screen, type ScreenOptions } from "./screen.js";
import { SystemNoise } from "./system-noise.js";

export interface FilterOptions extends SystemOptions, ScreenOptions {
  readonly x0: ArrayLike<number>;
  /** The covariance of `x0`. */
  readonly P0: MatrixLike;
}

/**
 * The interface of every vector filter, and all that their forms share: inputs, multiplicative
 * noise, missing and gated measurements, the likelihood, and undoing a step that fails. The
 * constructor checks, allocates and may throw; no method does.
 */
export abstract class Filter {
  readonly system: LinearSystem;
  /** The estimate. Read it; change it with `reset`. */
  readonly state: Vector;
  readonly innovations: Innovations;
  #negativeLogLikelihood = 0;
  readonly #form: Form;
  readonly #noise: SystemNoise;
  readonly #screen: Screen;
  readonly #observation: Observation;
  readonly #x0: Vector;
  readonly #P0: Matrix;
  readonly #prior: LdFactors;
  readonly #offset: Vector;
  readonly #expected: Vector;
  readonly #explained: Vector;
  readonly #beforeStep: Snapshot;
  readonly #beforeForecast: Snapshot;

  protected constructor(options: FilterOptions, createForm: FormFactory) {
    this.system = new LinearSystem(options);
    const { rows: m, columns: n } = this.system.H;
    this.#x0 = checkVector("x0", options.x0, n);
    this.#P0 = checkCovariance("P0", options.P0, n);
    this.#prior = new LdFactors(n);
    this.state = new Float64Array(n);
    this.innovations = new Innovations(m);
    this.#offset = new Float64Array(n);
    this.#expected = new Float64Array(m);
    this.#explained = new Float64Array(m);
    this.#screen = new Screen(m, options);
    this.#noise = new SystemNoise(this.system);
    const { process, measurement, moments } = this.#noise;
    this.#observation = new Observation(n, measurement);
    this.#form = createForm({
      states: n,
      measurements: m,
      processNoises: process.weights.length,
      measurementNoises: measurement.weights.length,
    });

    const carried = [this.state, ...this.#form.carried];
    if (moments) carried.push(moments.mean, moments.covariance.L.data, moments.covariance.D);
    this.#beforeStep = new Snapshot(carried);
    this.#beforeForecast = new Snapshot(carried);
    this.reset();
  }

  /** Summed over every measurement used since the start. */
  get negativeLogLikelihood(): number {
    return this.#negativeLogLikelihood;
  }

  /** Starts again, by default from the constructor's values. Unusable values change nothing. */
  reset(x0: ArrayLike<number> = this.#x0, P0: Matrix = this.#P0): Status {
    const usable = x0.length === this.state.length && allFinite(x0) && this.#prior.factor(P0);
    if (!usable) return Status.Undone;
    copyRange(this.state, x0);
    this.#form.load(this.state, this.#prior);
    this.#noise.moments?.mean.set(this.state);
    this.#noise.moments?.covariance.copyFrom(this.#prior);
    this.#screen.reset();
    this.#negativeLogLikelihood = 0;
    return Status.Ok;
  }

  /** Moves one step on. `u` has an entry for each column of B; left out, it is zero. */
  predict(u?: ArrayLike<number>): Status {
    const { F, B, stateOffset } = this.system;
    const offset = u ? multiplyVector(this.#offset, B, u, stateOffset) : stateOffset;
    const noise = this.#noise.process;
    this.#beforeStep.save();
    const done = this.#noise.advance(offset) && this.#form.predict(this.state, F, offset, noise);
    return this.#beforeStep.keep(done) ? Status.Ok : Status.Undone;
  }

  /** Takes in one entry for each row of H. A non-finite entry means "not measured". */
  update(z: ArrayLike<number>): Status {
    const { innovations, system } = this;
    if (z.length !== system.H.rows) {
      innovations.status.fill(Status.Undone);
      return Status.Undone;
    }
    multiplyVector(this.#expected, system.H, this.state, system.measurementOffset);
    this.#form.project(this.#explained, system.H);
    innovations.variances.set(this.#explained);
    this.#noise.addMeasurementVariances(innovations.variances);
    const inflation = this.#screen.judge(innovations, z, this.#expected, this.#explained);
    if (this.#observation.select(system.H, innovations)) this.#fuse(inflation);

    let status: Status = Status.Ok;
    for (let i = 0; i < z.length; i++) status |= innovations.status[i];
    return status;
  }

  #fuse(inflation: number): void {
    const observation = this.#observation;
    this.#beforeStep.save();
    if (inflation > 1) this.#form.inflate(this.state, inflation);
    const done =
      this.#noise.select(this.innovations) &&
      this.#form.update(this.state, observation) &&
      observation.isSound();
    observation.report(this.innovations, this.#beforeStep.keep(done));
    this.#negativeLogLikelihood += this.innovations.negativeLogLikelihood();
  }

  /**
   * Writes the state expected `steps` steps on, with `u` and the system held, and its covariance
   * if asked. The filter itself does not move.
   */
  forecast(out: Vector, steps: number, u?: ArrayLike<number>, covariance?: Matrix): Status {
    let status: Status = Status.Ok;
    this.#beforeForecast.save();
    for (let step = 0; step < steps && status === Status.Ok; step++) status = this.predict(u);
    copyRange(out, this.state);
    if (covariance) this.getCovariance(covariance);
    this.#beforeForecast.restore();
    return status;
  }

  /** Writes the estimate's covariance, n by n. */
  getCovariance(out: Matrix): Matrix {
    this.#form.getCovariance(out);
    return out;
  }

  /** Writes each state's standard deviation, in the state's unit. */
  getDeviations(out: Vector): Vector {
    this.#form.getVariances(out);
    for (let i = 0; i < out.length; i++) out[i] = Math.sqrt(Math.max(out[i], 0));
    return out;
  }
}
