import { TermPrinter } from "./print-term.js";
import { allLines, schedule, type Line } from "./schedule.js";
import type { Member, Routine, Unit } from "./unit.js";

/** JavaScript is the same text without its types, for engines that run it directly. */
export type Language = "typescript" | "javascript";

const TYPES = { number: "number", vector: "Float64Array", bytes: "Uint8Array" } as const;
const WIDTH = 96;

/** `let a = 0, b = 0;`, over as many lines as it needs. */
function declare(declarations: readonly string[], indent: string): string[] {
  const lines: string[] = [];
  for (const declaration of declarations) {
    const last = lines.at(-1);
    if (last === undefined || last.length + declaration.length > WIDTH) {
      lines.push(`${indent}let ${declaration};`);
    } else {
      lines[lines.length - 1] = `${last.slice(0, -1)}, ${declaration};`;
    }
  }
  return lines;
}

class ModulePrinter {
  readonly #typed: boolean;
  readonly #terms = new TermPrinter();
  #out: string[] = [];

  constructor(language: Language) {
    this.#typed = language === "typescript";
  }

  print(heading: readonly string[], units: readonly Unit[]): string {
    for (const unit of units) this.#unit(unit);
    const functions = [...this.#terms.functions].sort().join(", ");
    const top = heading.map((line) => `// ${line}`.trimEnd());
    if (functions) top.push("", `const { ${functions} } = Math;`);
    return `${top.concat(this.#out).join("\n")}\n`;
  }

  #type(name: string): string {
    return this.#typed ? `: ${name}` : "";
  }

  #unit(unit: Unit): void {
    const { name, doc, cellGroups, routines, members } = unit;
    this.#out.push("", `/** ${doc} */`, `export function create${name}() {`);
    for (const { note, cells } of cellGroups) {
      const declarations = cells.map(({ variable, initial }) => `${variable.name} = ${initial}`);
      this.#out.push(`  // ${note}`, ...declare(declarations, "  "));
    }
    for (const routine of routines) this.#routine(unit, routine);
    this.#out.push("", "  return {");
    for (const [key, member] of Object.entries(members)) {
      const text = this.#member(unit, member);
      this.#out.push(text === key ? `    ${key},` : `    ${key}: ${text},`);
    }
    this.#out.push("  };", "}");
    if (this.#typed) this.#out.push("", `export type ${name} = ReturnType<typeof create${name}>;`);
  }

  #member(unit: Unit, member: Member): string {
    if (typeof member === "number") return String(member);
    if (unit.routines.includes(member as Routine)) return (member as Routine).name;
    if (Array.isArray(member))
      return `[${member.map((one) => this.#member(unit, one)).join(", ")}]`;
    const entries = Object.entries(member).map(
      ([key, one]) => `${key}: ${this.#member(unit, one)}`,
    );
    return `{ ${entries.join(", ")} }`;
  }

  #routine({ graph, cellGroups }: Unit, { name, doc, takes, returns, body }: Routine): void {
    const lines = schedule(graph, body);
    const locals = new Set<string>();
    for (const line of allLines(lines)) {
      if (line.kind === "set" && line.target.operation === "variable") locals.add(line.target.name);
    }
    for (const { variable } of cellGroups.flatMap(({ cells }) => cells))
      locals.delete(variable.name);

    const before = this.#out;
    this.#out = declare(
      [...locals].map((local) => local + this.#type("number")),
      "    ",
    );
    this.#terms.names.clear();
    this.#lines(lines, "    ");
    const list = Object.entries(takes).map(
      ([key, type]) => (this.#terms.names.has(key) ? "" : "_") + key + this.#type(TYPES[type]),
    );
    const signature = `${name}(${list.join(", ")})${this.#type(returns ? "number" : "void")}`;
    if (!before[before.length - 1].endsWith("{")) before.push("");
    before.push(`  /** ${doc} */`, `  function ${signature} {`);
    this.#out = before.concat(this.#out, "  }");
  }

  #lines(lines: readonly Line[], indent: string): void {
    const terms = this.#terms;
    for (const line of lines) {
      switch (line.kind) {
        case "note":
          this.#out.push(`${indent}// ${line.text}`);
          break;
        case "set":
          this.#out.push(`${indent}${terms.print(line.target)} = ${terms.print(line.value)};`);
          break;
        case "return":
          this.#out.push(`${indent}return ${terms.print(line.value)};`);
          break;
        case "call": {
          const passed = Object.keys(line.routine.takes);
          for (const key of passed) terms.names.add(key);
          this.#out.push(`${indent}${line.routine.name}(${passed.join(", ")});`);
          break;
        }
        case "while":
          this.#out.push(`${indent}while (${terms.print(line.test)}) {`);
          this.#lines(line.body, `${indent}  `);
          this.#out.push(`${indent}}`);
          break;
        case "if":
          this.#branch(line, indent, "");
      }
    }
  }

  #branch({ test, then, otherwise }: Line & { kind: "if" }, indent: string, lead: string): void {
    this.#out.push(`${indent}${lead}if (${this.#terms.print(test)}) {`);
    this.#lines(then, `${indent}  `);
    const [first] = otherwise;
    if (otherwise.length === 1 && first.kind === "if")
      return this.#branch(first, indent, "} else ");
    if (first) this.#out.push(`${indent}} else {`);
    this.#lines(otherwise, `${indent}  `);
    this.#out.push(`${indent}}`);
  }
}

/** One ES module with a factory for each unit. It imports nothing. */
export function printModule(
  heading: readonly string[],
  units: readonly Unit[],
  language: Language,
): string {
  return new ModulePrinter(language).print(heading, units);
}
