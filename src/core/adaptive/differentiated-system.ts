import type { LinearSystem } from "../filters/linear-system.js";
import type { Matrix } from "../linalg/matrix.js";
import type { Vector } from "../linalg/vector.js";
import { DifferentiatedNoise } from "./differentiated-estimate.js";
import type { Layers } from "./differentiated.js";
import type { SystemDerivative } from "./system-derivative.js";

/** A system and its derivatives, entry by entry. It shares their arrays. */
export interface DifferentiatedSystem extends Record<
  "F" | "B" | "G" | "Q" | "H" | "R",
  Layers<Matrix>
> {
  readonly stateOffset: Layers<Vector>;
  readonly measurementOffset: Layers<Vector>;
  readonly stateNoises: readonly DifferentiatedNoise[];
  readonly measurementNoises: readonly DifferentiatedNoise[];
}

export function gather(
  system: LinearSystem,
  derivatives: readonly SystemDerivative[],
): DifferentiatedSystem {
  const all = [system, ...derivatives];
  const each = <Key extends keyof DifferentiatedSystem>(key: Key): LinearSystem[Key][] =>
    all.map((layer) => layer[key] as LinearSystem[Key]);
  const noises = (key: "stateNoises" | "measurementNoises"): DifferentiatedNoise[] =>
    system[key].map((_, i) => new DifferentiatedNoise(all.map((layer) => layer[key][i])));
  return {
    F: each("F"),
    B: each("B"),
    G: each("G"),
    Q: each("Q"),
    H: each("H"),
    R: each("R"),
    stateOffset: each("stateOffset"),
    measurementOffset: each("measurementOffset"),
    stateNoises: noises("stateNoises"),
    measurementNoises: noises("measurementNoises"),
  };
}
