import { compileEquations, compileKernel } from "../compiler/compile.js";
import { createKernel, type CompiledModule } from "../core/estimation/create-kernel.js";
import { resultLayout, RowFilter, type ResultLayout } from "../core/estimation/row-filter.js";
import { BATCH_ROWS, type Batch } from "../logs/log.js";
import type { Model } from "../model/model.js";

/** A model, compiled for one way of filtering. */
export interface FilterProgram {
  readonly model: Model;
  /** A JavaScript `CompiledModule`. */
  readonly source: string;
  /** The core's form that runs it. Without one, it has a straight-line kernel. */
  readonly form: string | undefined;
}

/** Runs the core's `RowFilter`, here or on another engine. */
export interface Engine {
  /** The batch's results, which last until the next call. */
  filter(batch: Batch): Promise<Float64Array>;
  /** What the engine has allocated since set-up, or null if it cannot tell. */
  readonly heapBytes: number | null;
  close(): Promise<void>;
}

export type EngineFactory = (program: FilterProgram) => Promise<Engine>;

export function compileProgram(model: Model, form?: string): FilterProgram {
  const compile = form === undefined ? compileKernel : compileEquations;
  return { model, source: compile(model, "javascript"), form };
}

export function layoutOf({ states, outputs, measurements }: Model): ResultLayout {
  return resultLayout(states.length, outputs.length, measurements.length);
}

/** Loads generated JavaScript into this process. */
export function importModule(source: string): Promise<CompiledModule> {
  return import(`data:text/javascript;base64,${Buffer.from(source).toString("base64")}`);
}

export async function startNodeEngine({ source, form }: FilterProgram): Promise<Engine> {
  const module = await importModule(source);
  const filter = new RowFilter(module.createSignals(), createKernel(module, form));
  const results = new Float64Array(BATCH_ROWS * filter.layout.width);
  return {
    async filter({ rows, count }) {
      filter.filter(results, rows, count);
      return results;
    },
    heapBytes: null,
    async close() {},
  };
}
