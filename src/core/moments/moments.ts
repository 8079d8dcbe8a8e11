/** What is known of a function f of a normally distributed state. */
export class Moments {
  /** The mean of f(x): the estimate with the least mean square error. */
  mean = NaN;
  /** The variance of f(x) about that mean. */
  variance = NaN;
  /** f of the state's mean. */
  plugIn = NaN;

  /** A variance that rounding has taken below 0 becomes 0. */
  set(mean: number, variance: number, plugIn: number): this {
    this.mean = mean;
    this.variance = Math.max(variance, 0);
    this.plugIn = plugIn;
    return this;
  }
}
