import { expect, test } from "vitest";
import { FixedPid, Pid, Status } from "../../../src/core/index.ts";
import { allocatedOnXs } from "../../support/xs.js";

const OPTIONS = { kp: 4, ki: 0.3, kd: 2, limits: [0, 100], range: 200, dt: 0.1 };

test.each([{}, { reverse: true, filter: 0.5 }, { limits: [-1, 1], kp: 0.05, ki: 0.001, kd: 0.01 }])(
  "it follows the float PID with %o",
  (more) => {
    const options = { ...OPTIONS, ...more };
    const [fixed, float] = [new FixedPid(options), new Pid(options)];
    let largest = 0;
    for (let i = 0; i < 3000; i++) {
      for (const pid of [fixed, float]) {
        if (i === 1000) pid.setGains(options.kp * 2, options.ki * 3, options.kd / 2);
        if (i === 2000) pid.reset(0.5);
        pid.step(i % 500 < 250 ? 30 : 10, 20 + 15 * Math.sin(i / 40), i % 7 ? 0.1 : 0.13);
      }
      largest = Math.max(largest, Math.abs(fixed.drive - float.drive));
    }
    expect(largest).toBeLessThan(2e-5 * options.limits[1]);
    expect(fixed.saturations).toBe(0);
  },
);

test("an error too small to move the drive in one step is still integrated", () => {
  const pid = new FixedPid({ ...OPTIONS, kp: 0, kd: 0, ki: 1e-3 });
  for (let i = 0; i <= 100_000; i++) pid.step(1e-3, 0, 0.1);
  expect(pid.drive).toBeCloseTo(1e-3 * 1e-3 * 1e4, 3);
});

test("a wild value saturates in the right direction, and a bad one is undone", () => {
  const pid = new FixedPid(OPTIONS);
  expect([pid.step(20, 1e30, 0.1), pid.drive, pid.saturations]).toEqual([Status.Ok, 0, 1]);
  expect([pid.step(20, -1e30, 0.1), pid.drive]).toEqual([Status.Ok, 100]);
  expect([pid.step(20, NaN, 0.1), pid.step(20, 1, 0), pid.drive]).toEqual([8, 8, 100]);
  expect([pid.setGains(-1, 0, 0), pid.kp]).toEqual([false, 4]);
});

test.each(["range", "dt", "kp"])("a bad %s is named", (name) => {
  expect(() => new FixedPid({ ...OPTIONS, [name]: -1 })).toThrow(name);
});

test("it allocates nothing on XS", async () => {
  const setUp = `const pid = new core.FixedPid(${JSON.stringify(OPTIONS)});`;
  const step = `pid.step(20, i % 50 ? i % 31 : 1e9, 0.1 + (i % 3) / 100);
    if (i % 99 === 0) pid.reset(1), pid.setGains(i % 5, 1, 1);`;
  expect(await allocatedOnXs({ setUp, step })).toBe(0);
});
