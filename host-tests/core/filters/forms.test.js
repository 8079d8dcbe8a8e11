import { describe, expect, test } from "vitest";
import { createFilter, FORM_NAMES, LdFilter, Matrix, Status } from "../../../src/core/index.ts";
import { Random } from "../../../src/core/random.ts";
import {
  asColumn,
  build,
  diagonal,
  expectClose,
  eye,
  invert,
  plus,
  randomCovariance,
  randomRows,
  sandwich,
  times,
  transposed,
} from "../../support/dense.js";
import { fixture, readJson } from "../../support/files.js";
import { PlainFilter } from "../../support/plain-filter.js";
import { allocatedOnXs } from "../../support/xs.js";
import { covarianceError, illConditioned, summaryOf, SYSTEM, TRACKER } from "./helpers.js";

const named = (pattern) => FORM_NAMES.filter((name) => pattern.test(name));

test("there are 24 forms, and no others", () => {
  expect([new Set(FORM_NAMES).size, named(/^e?[lu]d-/).length]).toEqual([24, 16]);
  expect(() => createFilter("sr-cf", TRACKER)).toThrow('no form "sr-cf": choose from ld-cf-tm');
});

describe.each(FORM_NAMES)("%s", (form) => {
  test("matches the plain filter on random systems that change at every step", () => {
    for (let seed = 0; seed < 24; seed++) {
      const random = new Random(seed);
      const [n, m] = [1 + (seed % 4), 1 + (seed % 3)];
      const p = form === "if1" ? n : 1 + (seed % 5);
      const small = (rows, columns) => build(rows, columns, () => 0.2 * random.normal());
      const noises = (length, rows) =>
        Array.from({ length }, () => ({
          matrix: small(rows, n),
          variance: 0.3,
          offset: randomRows(random, 1, rows)[0],
        }));
      const fixed = { stateNoises: noises(seed % 2, n), measurementNoises: noises(seed >> 3, m) };
      const draw = () => ({
        F: plus(small(n, n), eye(n).reverse(), 0.9),
        B: randomRows(random, n, 2),
        G: plus(
          small(n, p),
          build(n, p, (i, j) => Number(i === j)),
        ),
        Q: randomCovariance(random, p, form === "if1" ? p + 3 : Math.max(p - 1, 1)),
        H: randomRows(random, m, n),
        R: randomCovariance(random, m, m + 3),
      });
      const start = { x0: randomRows(random, 1, n)[0], P0: randomCovariance(random, n) };
      const filter = createFilter(form, { ...draw(), ...fixed, ...start });
      const plain = new PlainFilter(start);
      for (let step = 0; step < 6; step++) {
        const system = draw();
        for (const [name, rows] of Object.entries(system))
          filter.system[name].data.set(rows.flat());
        const u = [random.normal(), 1];
        const z = system.H.map(() => (random.uniform() < 0.3 ? NaN : random.normal()));
        const status = step % 3 ? filter.step(z, u) : filter.update(z) | filter.predict(u);
        expect(status).toBe(z.some(Number.isNaN) ? Status.Missing : Status.Ok);
        plain.update({ ...system, ...fixed }, z);
        plain.predict({ ...system, ...fixed }, u);
        expectClose(summaryOf(filter), [plain.x, plain.P, plain.nll], 1e-8);
      }
    }
  });

  test("rejects, recovers, wraps and undoes as the LD filter does", () => {
    const options = { ...TRACKER, gate: 3, patience: 2, period: 360 };
    const [filter, wanted] = [createFilter(form, options), new LdFilter(options)];
    let seen = 0;
    [1, 362, 90, 91, 92, 93, NaN, 95, 96].forEach((z, k) => {
      const u = [k === 7 ? NaN : 0.1];
      const status = filter.step([z], u);
      expect([status, filter.fault]).toEqual([wanted.step([z], u), undefined]);
      expectClose(summaryOf(filter), summaryOf(wanted), 1e-8);
      if (k !== 6) expectClose(filter.innovations.residuals, wanted.innovations.residuals, 1e-8);
      seen |= status;
    });
    expect(seen).toBe(15);
  });
});

describe.each([
  ["F", { F: build(2, 2, () => 0.3) }, /-if|if[13]/],
  ["P", { P0: diagonal([1, 0]) }, /^e|if/],
  ["Q̃", { G: [[0.3], [0.7]], Q: [[1]] }, /if1/],
  ["R̃", { R: [[0]] }, /^e|if/],
])("a singular %s", (matrix, change, refusing) => {
  test.each(FORM_NAMES)("is refused by name, or works, in %s", (form) => {
    const options = { ...TRACKER, ...change };
    if (refusing.test(form)) {
      const message = new RegExp(`^the form ${form} needs .* ${matrix} is singular$`);
      expect(() => createFilter(form, options)).toThrow(message);
      return;
    }
    const filters = [createFilter(form, options), new LdFilter(options)];
    for (const filter of filters) expect(filter.step([1]) | filter.step([3])).toBe(Status.Ok);
    expectClose(...filters.map(summaryOf));
  });
});

test.each(named(/-if|if[13]/))("%s undoes a step that F no longer allows, and says why", (form) => {
  const filter = createFilter(form, TRACKER);
  const before = summaryOf(filter);
  for (const [entry, reason] of [
    [0, "F is singular"],
    [1e-14, "F is nearly singular"],
  ]) {
    filter.system.F.set(1, 1, entry);
    expect([filter.predict(), summaryOf(filter)]).toEqual([Status.Undone, before]);
    expect(filter.fault).toContain(reason);
  }
  expect([filter.reset([1, 1], new Matrix(2, 2)), summaryOf(filter)]).toEqual([
    Status.Undone,
    before,
  ]);
  expect([filter.update([1]), filter.fault]).toEqual([Status.Ok, undefined]);
});

describe("with no prior", () => {
  const NONE = { ...SYSTEM, prior: "none", gate: 3 };

  test.each(named(/-if|if[13]/))("%s gives the least-squares estimate", (form) => {
    const filter = createFilter(form, NONE);
    const { F, B, Q } = SYSTEM;
    for (let run = 0; run < 2; run++, filter.reset()) {
      expect(filter.predict([3])).toBe(Status.Ok);
      expect(filter.step([1000], [2])).toBe(Status.Waiting);
      expect([...filter.getDeviations(new Float64Array(2))]).toEqual([Infinity, Infinity]);
      expect(filter.update([1007])).toBe(Status.Ok);
      // The first reading sees the present state through F⁻¹, and so the step's noise too.
      const back = times([[1, 0]], invert(F).inverse);
      const inverse = [
        [0, 1],
        [-1, 1],
      ];
      const z = asColumn([1000 + 2 * times(back, B)[0][0], 1007]);
      const P = sandwich(inverse, diagonal([4 + times(back, Q, transposed(back))[0][0], 4]));
      expectClose(summaryOf(filter), [times(inverse, z), P, 0], 1e-9);
    }
  });

  test("the other forms, and multiplicative noise, are refused", () => {
    for (const form of named(/cf|joseph|if2|svd/)) {
      expect(() => createFilter(form, NONE)).toThrow(`${form} needs a prior`);
    }
    const stateNoises = [{ matrix: eye(2), variance: 1 }];
    expect(() => createFilter("if3", { ...NONE, stateNoises })).toThrow("multiplicative noise");
  });
});

test("the conventional form fails the rounding test where the factored ones hold", () => {
  const errorOf = (form, { delta, P }) => {
    const filter = createFilter(form, illConditioned(delta));
    filter.update([0, 0]);
    return covarianceError(filter, P);
  };
  const cases = readJson(fixture("reference/ill-conditioned.json"));
  const worst = (form, least) =>
    Math.max(...cases.filter(({ delta }) => delta >= least).map((one) => errorOf(form, one)));
  expect(worst("cf", 1e-4)).toBeLessThan(1e-7);
  expect(worst("cf", 1e-9)).toBeGreaterThan(1e-2);
  for (const form of named(/^e?ld-cf/)) expect(worst(form, 1e-11), form).toBeLessThan(1e-8);
});

test("no form allocates on XS, on any path", async () => {
  const setUp = `
    const I = [[1, 0], [0, 1]], noises = [{ matrix: I, variance: 0.01 }];
    const system = { F: [[0.9, 0.1], [0, 0.9]], B: [[0], [1]], Q: I, H: I, R: [[1, 0.5], [0.5, 1]], gate: 3, patience: 2 };
    const whole = { ...system, x0: [0, 0], P0: I, stateNoises: noises, measurementNoises: noises };
    const filters = core.FORM_NAMES.map((form) => core.createFilter(form, whole));
    for (const form of ["if1", "ud-if", "esr-if-tm"]) filters.push(core.createFilter(form, { ...system, prior: "none" }));
    const u = new Float64Array(1), z = new Float64Array(2), out = new Float64Array(2), P = new core.Matrix(2, 2);
    let seen = 0, faults = 0;`;
  const step = `
    u[0] = i % 31 === 30 ? NaN : 0.1; z[0] = i % 20 < 10 ? 0 : 500; z[1] = i % 5 ? Math.sin(i) : NaN;
    for (let k = 0; k < filters.length; k++) {
      const filter = filters[k];
      filter.system.F.set(1, 1, i % 17 === 16 ? 0 : 0.9);
      seen |= filter.update(z) | filter.predict(u) | filter.step(z, u);
      if (filter.fault) faults++;
      filter.forecast(out, 1, u, P); filter.getDeviations(out);
      if (i % 40 === 39) filter.reset();
    }
    if (i === 44 && !(seen === 31 && faults > 0)) throw new Error("some path never came up");`;
  expect(await allocatedOnXs({ setUp, step, steps: 45 })).toBe(0);
});
