import { printInterface, TYPES } from "./print-interface.js";
import { TermPrinter } from "./print-term.js";
import { allLines, schedule, type Line } from "./schedule.js";
import type { Member, Routine, Unit } from "./unit.js";

/**
 * `typescript` is for people and for the Moddable SDK, and `xs` is the same text without its types.
 * Both keep cells in closure variables, which XS reaches most cheaply. V8 would allocate on every
 * write to one, so `node` keeps them in a typed array. The arithmetic is the same in all three.
 */
export type Dialect = "typescript" | "xs" | "node";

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
  readonly #packed: boolean;
  readonly #terms = new TermPrinter();
  #out: string[] = [];
  /** The lines that also declare their target. */
  readonly #declaring = new Set<Line>();

  constructor(dialect: Dialect) {
    this.#typed = dialect === "typescript";
    this.#packed = dialect === "node";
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
    const { name, doc, routines, members } = unit;
    if (this.#typed) this.#out.push("", ...printInterface(unit));
    this.#out.push("", `/** ${doc} */`, `export function create${name}()${this.#type(name)} {`);
    this.#cells(unit);
    for (const routine of routines) this.#routine(unit, routine);
    this.#out.push("", "  return {");
    for (const [key, member] of Object.entries(members)) {
      const text = this.#member(unit, member);
      this.#out.push(text === key ? `    ${key},` : `    ${key}: ${text},`);
    }
    this.#out.push("  };", "}");
  }

  #cells({ cellGroups }: Unit): void {
    if (this.#packed) {
      const all = cellGroups.flatMap(({ cells }) => cells);
      this.#terms.places = new Map(all.map(({ variable }, i) => [variable.name, `cells[${i}]`]));
      this.#out.push(
        `  const cells = new Float64Array([${all.map(({ initial }) => initial).join(", ")}]);`,
      );
      return;
    }
    for (const { note, cells } of cellGroups) {
      const declarations = cells.map(({ variable, initial }) => `${variable.name} = ${initial}`);
      this.#out.push(`  // ${note}`, ...declare(declarations, "  "));
    }
  }

  #member(unit: Unit, member: Member): string {
    if (typeof member === "number") return String(member);
    if (unit.isRoutine(member)) return member.name;
    if (Array.isArray(member))
      return `[${member.map((one) => this.#member(unit, one)).join(", ")}]`;
    const entries = Object.entries(member).map(
      ([key, one]) => `${key}: ${this.#member(unit, one)}`,
    );
    return `{ ${entries.join(", ")} }`;
  }

  #routine(
    { graph, cellGroups, members }: Unit,
    { name, doc, takes, returns, body }: Routine,
  ): void {
    const lines = schedule(graph, body);
    // A local is declared where it is first set, if that is outside every branch: it costs XS less.
    const known = new Set(
      cellGroups.flatMap(({ cells }) => cells.map(({ variable }) => variable.name)),
    );
    const outermost = new Set(lines);
    const locals: string[] = [];
    for (const line of allLines(lines)) {
      if (line.kind !== "set" || line.target.operation !== "variable") continue;
      if (known.has(line.target.name)) continue;
      known.add(line.target.name);
      if (outermost.has(line)) this.#declaring.add(line);
      else locals.push(line.target.name + this.#type("number"));
    }

    const before = this.#out;
    this.#out = declare(locals, "    ");
    this.#terms.names.clear();
    this.#lines(lines, "    ");
    // Each parameter costs XS time, so the last ones are left off if nothing uses them.
    const isUsed = ([key]: [string, unknown]): boolean => this.#terms.names.has(key);
    const all = Object.entries(takes);
    const list = all
      .slice(0, all.findLastIndex(isUsed) + 1)
      .map((entry) => (isUsed(entry) ? "" : "_") + entry[0] + this.#type(TYPES[entry[1]]));
    const signature = `${name}(${list.join(", ")})${this.#type(returns ? "number" : "void")}`;
    if (!before[before.length - 1].endsWith("{")) before.push("");
    if (members[name] === undefined) before.push(`  /** ${doc} */`);
    before.push(`  function ${signature} {`);
    this.#out = before.concat(this.#out, "  }");
  }

  #lines(lines: readonly Line[], indent: string): void {
    const terms = this.#terms;
    for (const line of lines) {
      switch (line.kind) {
        case "note":
          this.#out.push(`${indent}// ${line.text}`);
          break;
        case "set": {
          const target = (this.#declaring.has(line) ? "let " : "") + terms.print(line.target);
          this.#out.push(`${indent}${target} = ${terms.print(line.value)};`);
          break;
        }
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
  dialect: Dialect,
): string {
  return new ModulePrinter(dialect).print(heading, units);
}
