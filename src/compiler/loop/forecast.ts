import type { Model } from "../../model/model.js";
import { bind } from "../bind.js";
import { assign, loop, pairs, Unit } from "../code/unit.js";
import { Stepper } from "../dynamics/stepper.js";

/**
 * The model's mean alone, for the safety envelope: the core's `Forecast`.
 * @param hold the index of the state to report
 * @param stride the seconds that one `advance` will cover
 */
export function buildForecast(model: Model, hold: number, stride: number): Unit {
  const g = model.graph;
  const unit = new Unit(g, "Forecast", "The state's mean, moved on with no measurements.");
  const x = model.states.map(({ name }) => unit.cell("The state.", `x_${name}`));
  const quiet = model.noises.map((noise) => ({ ...noise, variance: g.zero }));
  // An integrator may then take the whole stride at once, where the model is slow enough.
  const dt = model.stepping === "rates" ? stride : model.dt;
  const stepper = new Stepper(bind({ ...model, dt, noises: quiet }, unit, x));
  const { part, repeat } = stepper.plan;
  const step = assign(stepper.hoist(pairs(x, part.value)));
  unit.method({
    name: "load",
    doc: "Starts from the state x.",
    takes: { x: "vector" },
    body: [assign(pairs(x, unit.elements("x", x.length)))],
  });
  unit.method({
    name: "advance",
    doc: "Moves dt seconds on, holding the inputs u, and returns the held state.",
    takes: { dt: "number", u: "vector" },
    returns: "number",
    body: [
      ...stepper.begin([]),
      repeat
        ? loop(g.apply("less", 0, repeat.left), [...repeat.advance(unit.leave(NaN)), step])
        : step,
      unit.leave(x[hold]),
    ],
  });
  return unit;
}
