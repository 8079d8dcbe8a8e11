import { asColumn, build, invert, plus, sandwich, times, transposed } from "./dense.js";

/** The conventional Kalman filter, with multiplicative noise, written straight from its equations. */
export class PlainFilter {
  nll = 0;

  constructor({ x0, P0 }) {
    this.x = this.mean = asColumn(x0);
    this.P = this.C = P0;
  }

  #withScaled(additive, noises = []) {
    return noises.reduce((sum, { matrix, variance, offset }) => {
      const centre = plus(times(matrix, this.mean), asColumn(offset ?? matrix.map(() => 0)));
      return plus(sum, plus(sandwich(matrix, this.C), sandwich(centre, [[1]])), variance);
    }, additive);
  }

  predict({ F, B, G, Q, stateNoises }, u) {
    const noise = this.#withScaled(sandwich(G, Q), stateNoises);
    const push = times(B, asColumn(u));
    [this.x, this.mean] = [this.x, this.mean].map((x) => plus(times(F, x), push));
    [this.P, this.C] = [this.P, this.C].map((P) => plus(sandwich(F, P), noise));
  }

  update({ H: allH, R: allR, measurementNoises }, z) {
    const used = [...z.keys()].filter((i) => Number.isFinite(z[i]));
    if (used.length === 0) return;
    const whole = this.#withScaled(allR, measurementNoises);
    const H = used.map((i) => allH[i]);
    const R = build(used.length, used.length, (i, j) => whole[used[i]][used[j]]);
    const residual = plus(asColumn(used.map((i) => z[i])), times(H, this.x), -1);
    const { inverse, determinant } = invert(plus(sandwich(H, this.P), R));
    const K = times(this.P, transposed(H), inverse);
    this.x = plus(this.x, times(K, residual));
    const shrunk = plus(this.P, times(K, H, this.P), -1);
    this.P = shrunk.map((row, i) => row.map((value, j) => (value + shrunk[j][i]) / 2));
    const squared = sandwich(transposed(residual), inverse)[0][0];
    this.nll += (used.length * Math.log(2 * Math.PI) + Math.log(determinant) + squared) / 2;
  }
}
