import fc from "fast-check";
import { expect, test } from "vitest";
import {
  Coefficient,
  FixedArithmetic,
  fractionBits,
  Q_MAX,
  Q_MIN,
} from "../../../src/core/index.ts";

test("a range gets the most bits that hold it", () => {
  expect([0.999, 1, 100, 2 ** 31 - 1, 2 ** 31].map(fractionBits)).toEqual([31, 30, 24, 0, -1]);
  for (const range of [0, -1, NaN, Infinity]) expect(() => fractionBits(range)).toThrow("range");
});

test("a product is that of exact integers, and within 21 bits of the real one", () => {
  const q = fc.integer({ min: Q_MIN, max: Q_MAX });
  const property = fc.property(q, q, fc.integer({ min: 12, max: 80 }), (a, digits, exponent) => {
    const value = digits * 2 ** -exponent;
    const coefficient = new Coefficient(value);
    const [factor, shift] = [coefficient.factor, coefficient.shift].map(BigInt);
    expect(BigInt(coefficient.times(a))).toBe((BigInt(a) * factor + (1n << (shift - 1n))) >> shift);
    expect(Math.abs(coefficient.times(a) - a * value)).toBeLessThanOrEqual(
      0.51 + Math.abs(a * value) / 2 ** 21,
    );
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
});

test("results stop at the ends of the range, and each stop is counted", () => {
  const fixed = new FixedArithmetic();
  expect([fixed.add(Q_MAX, -1), fixed.quantise(-0.3, 4), fixed.saturations]).toEqual([
    Q_MAX - 1,
    -2,
    0,
  ]);
  const results = [
    fixed.add(Q_MAX, 1),
    fixed.subtract(Q_MIN, 1),
    fixed.multiply(Q_MIN, new Coefficient(-1)),
    fixed.quantise(-Infinity, 2),
    fixed.quantise(NaN, 2),
  ];
  expect([...results, fixed.saturations]).toEqual([Q_MAX, Q_MIN, Q_MAX, Q_MIN, 0, 5]);
  expect(() => new Coefficient(1e6)).toThrow("value");
});
