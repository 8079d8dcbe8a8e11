import { z } from "zod";

/** The version of the model file's format. A file without `format` is version 1. */
export const MODEL_FORMAT = 1;

export const expression = z.union([z.number(), z.string()], {
  error: "expected a number or an expression",
});
const positive = z.number().positive();
const bound = z.union([expression, z.literal([Infinity, -Infinity])], {
  error: "expected a number, an expression, .inf or -.inf",
});
const column = z.union([z.string().min(1), z.int().min(1)], {
  error: "expected a header, or a column number from 1",
});

/** A section of named entries. It may be empty. */
function section<T extends z.ZodType>(entry: T): z.ZodRecord<z.ZodString, T> {
  return z.record(z.string(), entry);
}

const parameter = z.strictObject({
  value: z.number(),
  fit: z.boolean().optional(),
  min: z.number().optional(),
  max: z.number().optional(),
});
const clock = z.strictObject({ column, scale: positive.optional(), wrap: positive.optional() });
const state = z.strictObject({
  initial: expression.optional(),
  sd: expression,
  unit: z.coerce.string().optional(),
});
const input = z.strictObject({ read: expression.optional(), delay: expression.optional() });
const measurement = z.strictObject({
  expect: expression,
  sd: expression.optional(),
  read: expression.optional(),
  period: expression.optional(),
  gate: expression.optional(),
  patience: z.int().min(1).optional(),
  valid: z.tuple([bound, bound], { error: "expected [low, high]" }).optional(),
});

export const modelSchema = z.strictObject({
  format: z
    .literal(MODEL_FORMAT, { error: `this Kalmite reads format ${MODEL_FORMAT}. Upgrade it` })
    .optional(),
  name: z.union([z.string(), z.number()], { error: "expected text" }).optional(),
  dt: positive,
  time: z
    .union([column, clock], { error: "expected a header, or {column, scale, wrap}" })
    .optional(),
  channels: section(column).nullish(),
  parameters: section(
    z.union([z.number(), parameter], { error: "expected a number, or {value, fit, min, max}" }),
  ).nullish(),
  states: section(state),
  inputs: section(input.nullable()).nullish(),
  noises: section(z.strictObject({ sd: expression })).nullish(),
  next: section(expression).optional(),
  rates: section(expression).optional(),
  measurements: section(measurement),
  outputs: section(expression).nullish(),
  control: z.unknown().optional(),
  simulate: z.unknown().optional(),
  board: z.unknown().optional(),
});

export type ModelData = z.infer<typeof modelSchema>;
