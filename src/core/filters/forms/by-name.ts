import type { FormFactory } from "../form.js";
import { Conventional } from "./conventional.js";
import { CovarianceArray } from "./covariance-array.js";
import { InformationArray } from "./information-array.js";
import { InvertingInformation, ReversingInformation } from "./information-matrix.js";
import { SingularValues } from "./singular-values.js";
import { LD, SQUARE_ROOT, UD, type Triangle } from "./triangle.js";

export type FormName =
  | `${"" | "e"}${"ld" | "ud"}-${"cf" | "if"}${"-tm" | ""}`
  | `esr-${"cf" | "if"}-tm`
  | "cf"
  | "joseph"
  | "if1"
  | "if2"
  | "if3"
  | "svd";

/** Each part of an array form's name is one choice. */
const TRIANGLES: Readonly<Record<string, Triangle>> = Object.freeze({
  ld: LD,
  ud: UD,
  sr: SQUARE_ROOT,
});
const ARRAYS = Object.freeze({ cf: CovarianceArray, if: InformationArray });

const OTHERS: Readonly<Record<string, FormFactory>> = Object.freeze({
  cf: (sizes) => new Conventional(sizes, false),
  joseph: (sizes) => new Conventional(sizes, true),
  if1: (sizes) => new ReversingInformation(sizes, true),
  if2: (sizes) => new InvertingInformation(sizes),
  if3: (sizes) => new ReversingInformation(sizes, false),
  svd: (sizes) => new SingularValues(sizes),
});

export const FORM_NAMES = Object.freeze([
  ...["ld", "ud", "eld", "eud"]
    .flatMap((factors) => [`${factors}-cf`, `${factors}-if`])
    .flatMap((name) => [`${name}-tm`, name]),
  "esr-cf-tm",
  "esr-if-tm",
  ...Object.keys(OTHERS),
]) as readonly FormName[];

export const DEFAULT_FORM: FormName = "ld-cf-tm";

/** Whether a form goes from one prediction to the next in one pass. */
export function isCombined(name: string): boolean {
  return name.endsWith("-cf") || name.endsWith("-if");
}

export function formFactory(name: string): FormFactory {
  if (!FORM_NAMES.includes(name as FormName)) {
    throw new RangeError(`there is no form "${name}": choose from ${FORM_NAMES.join(", ")}`);
  }
  if (name in OTHERS) return OTHERS[name];
  const [factors, kept] = name.split("-");
  const choices = {
    triangle: TRIANGLES[factors.slice(-2)],
    extended: factors.startsWith("e"),
    combined: isCombined(name),
  };
  return (sizes) => new ARRAYS[kept as "cf" | "if"](sizes, choices);
}
