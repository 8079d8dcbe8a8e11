/** Fewer residuals than this say too little for a verdict. */
const FEWEST = 20;
const MOST_LAGS = 20;
/** The normal deviate that white residuals pass once in a thousand logs. */
const UNLIKELY = 3.09;

export interface Whiteness {
  /** At lags 1, 2 and so on, taken about 0 so that a bias shows too. */
  readonly autocorrelation: number[];
  /** By Ljung and Box's test. Null if there are too few residuals. */
  readonly white: boolean | null;
}

export function judgeWhiteness(values: readonly number[]): Whiteness {
  const n = values.length;
  const product = (lag: number): number => {
    let sum = 0;
    for (let i = lag; i < n; i++) sum += values[i] * values[i - lag];
    return sum;
  };
  const power = product(0);
  if (n < FEWEST || !(power > 0)) return { autocorrelation: [], white: null };
  const lags = Math.min(MOST_LAGS, Math.floor(n / 5));
  const autocorrelation = Array.from({ length: lags }, (_, k) => product(k + 1) / power);
  const statistic =
    n * (n + 2) * autocorrelation.reduce((sum, r, k) => sum + (r * r) / (n - k - 1), 0);
  // Wilson and Hilferty's quantile of the chi-squared distribution.
  const spread = 2 / (9 * lags);
  const limit = lags * (1 - spread + UNLIKELY * Math.sqrt(spread)) ** 3;
  return { autocorrelation, white: statistic <= limit };
}
