const MOST_SHOWN = 3;

/** Counts something that happens on lines of a file, and remembers the first few. */
export class Tally {
  count = 0;
  readonly #examples: string[] = [];

  add(line: number, detail = ""): void {
    if (this.count++ < MOST_SHOWN) this.#examples.push(`line ${line} ${detail}`.trimEnd());
  }

  /** As in `4 (line 2, line 7, line 9, ...)`. */
  describe(): string {
    const more = this.count > MOST_SHOWN ? ", ..." : "";
    return `${this.count} (${this.#examples.join(", ")}${more})`;
  }
}
