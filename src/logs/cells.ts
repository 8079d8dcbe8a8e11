import { parse } from "csv-parse/sync";

const SEPARATORS = [",", ";", "\t"];
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const MISSING = /^[+-]?(|nan|inf|infinity|ovf|na|n\/a|null|none)$/i;

/** A line's cells, trimmed. There are none if its quotes are broken. */
export function splitCells(line: string, separator: string): string[] {
  if (!line.includes('"')) return line.split(separator).map((cell) => cell.trim());
  try {
    return parse(line, { delimiter: separator, trim: true, relax_quotes: true })[0] ?? [];
  } catch {
    return [];
  }
}

/** The separator that splits the line into the most cells. */
export function detectSeparator(line: string): string {
  const count = (separator: string): number => splitCells(line, separator).length;
  return SEPARATORS.reduce((best, other) => (count(other) > count(best) ? other : best));
}

/** A cell's number; NaN if it says that there is none; undefined if it is other text. */
export function readNumber(cell: string): number | undefined {
  if (!NUMBER.test(cell)) return MISSING.test(cell) ? NaN : undefined;
  const value = Number(cell);
  return Number.isFinite(value) ? value : NaN;
}
