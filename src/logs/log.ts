import type { Column, Model } from "../model/model.js";
import { InputError } from "../support/errors.js";
import { Tally } from "../support/tally.js";
import { quote } from "../support/suggest.js";
import { readNumber, splitCells } from "./cells.js";
import { LogClock } from "./clock.js";
import { findLayout, requestColumns, type Layout, type Request } from "./layout.js";
import { readLines } from "./lines.js";

/** The most rows in a batch. */
export const BATCH_ROWS = 256;

/** Some rows of a log. The arrays are reused for the next batch. */
export interface Batch {
  count: number;
  /** Each row's time, in seconds. */
  readonly times: Float64Array;
  /** Each row's line in the file. */
  readonly lines: Float64Array;
  /** For each row, the seconds since the row before, then the model's channels; NaN if missing. */
  readonly rows: Float64Array;
}

export interface LogOptions {
  /** Columns that replace the model's, by channel; `time` names the clock. */
  readonly columns?: ReadonlyMap<string, Column>;
}

/** A log file as a model's rows. It streams: memory does not grow with the file. */
export class Log {
  readonly file: string;
  /** Lines that gave no row. */
  readonly skipped = new Tally();
  /** Cells of text in rows that were kept. Each counts as missing. */
  readonly unreadable = new Tally();
  readonly #request: Request;
  readonly #clock: LogClock;
  readonly #batch: Batch;
  #layout: Layout | undefined;

  constructor(file: string, model: Model, { columns = new Map() }: LogOptions = {}) {
    this.file = file;
    this.#request = requestColumns(model, columns);
    this.#clock = new LogClock(model);
    this.#batch = {
      count: 0,
      times: new Float64Array(BATCH_ROWS),
      lines: new Float64Array(BATCH_ROWS),
      rows: new Float64Array(BATCH_ROWS * (1 + model.channels.length)),
    };
  }

  /** Reads the log, once. */
  async *batches(): AsyncGenerator<Batch> {
    const batch = this.#batch;
    let total = 0;
    let line = 0;
    let taken = 0;
    for await (const lines of readLines(this.file)) {
      for (const text of lines) {
        line++;
        if (text.trim() === "" && !text.includes(this.#layout?.separator ?? "\n")) continue;
        // In a log of one column, a blank line before a later row is a row with an empty cell.
        const first = this.#layout?.width === 1 ? taken + 1 : line;
        for (taken = first; taken <= line; taken++) {
          if (this.#take(taken < line ? "" : text, taken)) total++;
          if (batch.count < BATCH_ROWS) continue;
          yield batch;
          batch.count = 0;
        }
        taken = line;
      }
    }
    if (total === 0) {
      const why = this.skipped.count > 0 ? ` It skipped ${this.skipped.describe()}.` : "";
      throw new InputError(`the log has no rows.${why}`, this);
    }
    if (batch.count > 0) yield batch;
  }

  /** Adds a line to the batch, if it is a row. */
  #take(text: string, line: number): boolean {
    if (!this.#layout) {
      this.#layout = findLayout(text, this.#request, { file: this.file, line });
      if (this.#layout.hasHeader) return false;
    }
    const { separator, width, channels, clock } = this.#layout;
    const cells = splitCells(text, separator);
    while (cells.length > width && cells.at(-1) === "") cells.pop();
    const values = cells.length === width ? channels.map((index) => readNumber(cells[index])) : [];
    const stamp = clock === undefined ? 0 : (readNumber(cells[clock] ?? "") ?? NaN);
    const onlyText = clock === undefined && values.every((value) => value === undefined);
    if (cells.length !== width || Number.isNaN(stamp) || onlyText) {
      this.skipped.add(line, quote(text));
      return false;
    }
    if (clock === undefined) this.#clock.tick();
    else this.#clock.read(cells[clock], stamp, { file: this.file, line });

    const batch = this.#batch;
    const start = batch.count * (1 + channels.length);
    batch.rows[start] = this.#clock.step;
    values.forEach((value, i) => {
      if (value === undefined) this.unreadable.add(line, quote(cells[channels[i]]));
      batch.rows[start + 1 + i] = value ?? NaN;
    });
    batch.times[batch.count] = this.#clock.time;
    batch.lines[batch.count++] = line;
    return true;
  }
}
