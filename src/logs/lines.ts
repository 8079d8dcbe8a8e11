import { createReadStream, fstatSync, statSync } from "node:fs";
import { stripVTControlCharacters } from "node:util";
import { binaryKind, decodeEightBit, detectEncoding } from "../support/encoding.js";
import { fileError, InputError } from "../support/errors.js";

/** The most characters on one line of a log. */
export const LONGEST_LINE = 65_536;

const LINE_END = /\r{0,2}\n\r?|\r/;
const LAST_LINE_END = /(\r{0,2}\n\r?|\r)$/;
const NOT_PLAIN = /[^\t\n\r -~]/;
/** Control characters other than the tab, and characters with no width. */
const INVISIBLE = /[^\P{Cc}\t]|\p{Cf}/gu;

/** Some lines of a log. */
export interface Lines {
  readonly lines: readonly string[];
  /** Whether they come from a pipe or a port, where the next may be long in coming. */
  readonly live: boolean;
  /** Whether this is the file's last line, and it has no line end. */
  readonly unended: boolean;
}

/** What messages call a log. */
export function logName(file: string): string {
  return file === "-" ? "standard input" : file;
}

/** The file's bytes in pieces, of which the first is long enough to show the encoding. */
async function* readBytes(file: string): AsyncGenerator<Buffer> {
  let start: Buffer | undefined = Buffer.alloc(0);
  const stream = file === "-" ? process.stdin : createReadStream(file, { highWaterMark: 16_384 });
  for await (const chunk of stream) {
    const bytes: Buffer = start ? Buffer.concat([start, chunk]) : chunk;
    start = start && bytes.length < 4 ? bytes : undefined;
    if (!start) yield bytes;
  }
  if (start) yield start;
}

function clean(line: string, eightBit: boolean): string {
  if (!NOT_PLAIN.test(line)) return line;
  const text = eightBit ? decodeEightBit(Buffer.from(line, "latin1")) : line;
  return stripVTControlCharacters(text).replace(INVISIBLE, "");
}

async function* splitLines(file: string): AsyncGenerator<Lines> {
  const live = !(file === "-" ? fstatSync(0) : statSync(file)).isFile();
  // Eight-bit text is decoded line by line, so that noise on one line cannot spoil the others.
  let wide: InstanceType<typeof TextDecoder> | null | undefined;
  let rest = "";
  let lineEnd = "";
  let count = 0;
  for await (const bytes of readBytes(file)) {
    if (wide === undefined) {
      const kind = binaryKind(bytes);
      if (kind) throw new Error(`this is ${kind}, not text. Save or unpack it as CSV.`);
      const encoding = detectEncoding(bytes);
      wide = encoding === "utf-8" ? null : new TextDecoder(encoding);
    }
    const piece = wide ? wide.decode(bytes, { stream: true }) : bytes.toString("latin1");
    // A line end may be split between pieces, so the last one is read again.
    const text: string = lineEnd + rest + piece.replaceAll("\0", "");
    const lines = text.split(LINE_END);
    if (lineEnd !== "") lines.shift();
    lineEnd = LAST_LINE_END.exec(text.slice(-4))?.[0] ?? "";
    const long = lines.findIndex((line) => line.length > LONGEST_LINE);
    if (long >= 0) {
      const cause = `this line is longer than ${LONGEST_LINE} characters, the limit. Is this a text log?`;
      throw new InputError(cause, { file: logName(file), line: count + long + 1 });
    }
    rest = lines.pop() ?? "";
    count += lines.length;
    const cleaned = NOT_PLAIN.test(text) ? lines.map((line) => clean(line, !wide)) : lines;
    if (lines.length > 0) yield { lines: cleaned, live, unended: false };
  }
  if (rest !== "") yield { lines: [clean(rest, !wide)], live, unended: true };
}

/**
 * The lines of a file, or of standard input for `-`, without colour codes or control characters.
 * A line that is too long is refused before its end is read.
 */
export async function* readLines(file: string): AsyncGenerator<Lines> {
  try {
    yield* splitLines(file);
  } catch (error) {
    throw error instanceof InputError ? error : fileError(error, logName(file));
  }
}
