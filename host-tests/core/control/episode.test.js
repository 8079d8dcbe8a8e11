import { expect, test } from "vitest";
import { Episode } from "../../../src/core/control/episode.ts";

const VALUES = [4, 12, 7, 4];
const DRIVES = [1, 5, 2, 2];

function run(episode) {
  episode.begin();
  return VALUES.map((value, i) => [episode.setpoint, episode.add(value, DRIVES[i], 0.5)]);
}

const create = (weights) =>
  new Episode({ setpoints: [10, 5], dwellTicks: 2, overshoot: 0, effort: 0, ...weights });

test("an episode holds each setpoint in turn, and costs the integral of the error", () => {
  const episode = create();
  for (let again = 0; again < 2; again++) {
    expect(run(episode).flat()).toEqual([10, false, 10, false, 5, false, 5, true]);
    expect(episode.cost).toBe((6 + 2 + 2 + 1) * 0.5);
  }
});

test.each([
  [{ overshoot: 3 }, 5.5 + 3 * (2 + 1) * 0.5],
  [{ effort: 0.25 }, 5.5 + 0.25 * (4 + 3)],
])("the weights %o add to it", (weights, cost) => {
  const episode = create(weights);
  run(episode);
  expect(episode.cost).toBe(cost);
});
