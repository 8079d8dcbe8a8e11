import { createReadStream } from "node:fs";
import { detectEncoding } from "../support/encoding.js";
import { fileError, InputError } from "../support/errors.js";

/** The most characters on one line of a log. */
export const LONGEST_LINE = 65_536;

/** The file's text in pieces, without its byte-order mark. */
async function* readText(file: string): AsyncGenerator<string> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  try {
    for await (const chunk of createReadStream(file, { highWaterMark: 16_384 })) {
      decoder ??= new TextDecoder(detectEncoding(chunk));
      yield decoder.decode(chunk, { stream: true });
    }
  } catch (error) {
    throw fileError(error, file);
  }
  if (decoder) yield decoder.decode();
}

/** The file's lines, some at a time. A line that is too long is refused before its end is read. */
export async function* readLines(file: string): AsyncGenerator<string[]> {
  let rest = "";
  let count = 0;
  let afterReturn = false;
  for await (const text of readText(file)) {
    if (text === "") continue;
    const lines: string[] = (rest + (afterReturn ? text.replace(/^\n/, "") : text)).split(
      /\r\n?|\n/,
    );
    afterReturn = text.endsWith("\r");
    const long = lines.findIndex((line) => line.length > LONGEST_LINE);
    if (long >= 0) {
      const cause = `this line is longer than ${LONGEST_LINE} characters, the limit. Is this a text log?`;
      throw new InputError(cause, { file, line: count + long + 1 });
    }
    rest = lines.pop() ?? "";
    count += lines.length;
    yield lines;
  }
  if (rest !== "") yield [rest];
}
