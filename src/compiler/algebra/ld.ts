// The core's LD algorithms, unrolled over expressions.
import { isConstant, isZero, type Expr, type Graph } from "../../model/graph/graph.js";
import { TINY } from "../../model/graph/operations.js";
import { pairs, type Assignment } from "../code/unit.js";
import { column, identity, range, support, transform, type Table } from "./matrices.js";

/** `L diag(D) Lᵀ`, with L a unit lower triangle. */
export interface Factors {
  readonly L: Table;
  readonly D: readonly Expr[];
}

/** One independent noise: what it adds to each row, and its variance. */
export interface Column {
  readonly entries: readonly Expr[];
  readonly weight: Expr;
}

export function isPositive(expr: Expr): boolean {
  return isConstant(expr) && expr.value > TINY;
}

/** The columns of `matrix L`, or of L itself, with D as their weights. */
export function columnsOf(g: Graph, { L, D }: Factors, matrix?: Table): Column[] {
  return D.map((weight, j) => ({
    entries: matrix ? transform(g, matrix, column(L, j)) : column(L, j),
    weight,
  }));
}

/** Entry (i, j) of the covariance that the columns add up to. */
export function covariance(g: Graph, columns: readonly Column[], i: number, j: number): Expr {
  return g.sum(
    columns.map(({ entries, weight }) =>
      isZero(entries[i]) ? g.zero : g.multiply(g.multiply(weight, entries[j]), entries[i]),
    ),
  );
}

export function assignFactors(cells: Factors, values: Factors): Assignment[] {
  return pairs([...cells.L.flat(), ...cells.D], [...values.L.flat(), ...values.D]);
}

/** Modified weighted Gram-Schmidt: the factors of the covariance that the columns add up to. */
export function mwgs(g: Graph, size: number, columns: readonly Column[]): Factors {
  const W = range(size).map((i) => columns.map(({ entries }) => entries[i]));
  const L = identity(g, size);
  const D = W.map((row, j) => {
    const weighted = row.map((entry, k) => g.multiply(columns[k].weight, entry));
    const used = support(weighted);
    const terms = (i: number): Expr[] => used.map((k) => g.multiply(weighted[k], W[i][k]));
    const pivot = g.sum(terms(j));
    const divisor = terms(j).some(isPositive) ? pivot : g.apply("lift", pivot);
    const below = range(size).filter((i) => i > j && used.some((k) => !isZero(W[i][k])));
    for (const i of below) {
      const sum = g.sum(terms(i));
      L[i][j] = below.length > 1 ? g.multiply(sum, g.divide(1, divisor)) : g.divide(sum, divisor);
      for (const k of used) W[i][k] = g.subtract(W[i][k], g.multiply(L[i][j], row[k]));
    }
    return pivot;
  });
  return { L, D };
}

export interface ScalarUpdate {
  readonly factors: Factors;
  /** `P hᵀ`: the gain, times `variance`. */
  readonly spread: readonly Expr[];
  /** `h P hᵀ + r`. */
  readonly variance: Expr;
}

/** Bierman's update with one measurement of slope `h` and noise variance `r`. */
export function scalarUpdate(g: Graph, prior: Factors, h: readonly Expr[], r: Expr): ScalarUpdate {
  const L = prior.L.map((row) => [...row]);
  const D = [...prior.D];
  const spread = D.map(() => g.zero);
  const f = D.map((_, j) => g.dot(h, column(L, j)));
  let variance = isPositive(r) ? r : g.apply("lift", r);
  for (const j of support(f).reverse()) {
    const before = variance;
    const v = g.multiply(D[j], f[j]);
    const slope = g.multiply(f[j], g.divide(1, before));
    variance = g.add(before, g.multiply(f[j], v));
    D[j] = g.multiply(D[j], g.multiply(before, g.divide(1, variance)));
    spread[j] = v;
    for (let i = j + 1; i < D.length; i++) {
      const old = L[i][j];
      L[i][j] = g.subtract(old, g.multiply(spread[i], slope));
      spread[i] = g.add(spread[i], g.multiply(old, v));
    }
  }
  return { factors: { L, D }, spread, variance };
}
