import { z } from "zod";
import { interval, positive } from "./values.js";

const gain = z.number().min(0);
const gainBounds = z
  .tuple([gain, gain], { error: "expected [low, high]" })
  .refine(([low, high]) => low === high || (0 < low && low < high), {
    error: "expected [low, high] with low above 0, or the same value twice to fix the gain",
  });

const safe = z.strictObject({
  range: interval,
  drive: z.number(),
  lag: z.number().min(0).optional(),
  missing: z.int().min(1).optional(),
  frozen: z
    .union([positive, z.literal(false)], { error: "expected deviations, or false" })
    .optional(),
  sensors: z.array(z.string()).min(1).optional(),
});

const tune = z.strictObject({
  setpoints: z.array(z.number()).min(1).max(16),
  dwell: positive,
  bounds: z.strictObject({
    kp: gainBounds.optional(),
    ki: gainBounds.optional(),
    kd: gainBounds.optional(),
  }),
  weights: z.strictObject({ overshoot: gain.optional(), effort: gain.optional() }).optional(),
});

export const controlSchema = z.strictObject({
  hold: z.string(),
  drive: z.string(),
  limits: interval,
  setpoint: z.number(),
  gains: z.strictObject({ kp: gain.optional(), ki: gain.optional(), kd: gain.optional() }),
  filter: z.number().min(0).optional(),
  reverse: z.boolean().optional(),
  autostart: z.boolean().optional(),
  silence: z
    .strictObject({ after: positive, then: z.enum(["continue", "stop", "trip"]) })
    .optional(),
  safe,
  tune: tune.optional(),
});

export type ControlData = z.infer<typeof controlSchema>;
