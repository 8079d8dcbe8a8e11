// The same twelve rows, saved in the ways that people save them.
import { describe, expect, test } from "vitest";
import { fixture } from "../support/files.js";
import { BOOT, lines, logModel, NUMBERED, read, readFile, ROWS } from "./helpers.js";

const CLEAN = ["t,u,y", ...lines()];
const swap = (from, to, log = CLEAN) => log.map((line) => line.replaceAll(from, to));
const prefixed = (prefix) => CLEAN.map((line) => prefix + line);
const insert = (at, ...more) => CLEAN.toSpliced(at, 0, ...more);
const SPREADSHEET = swap(".", ",", swap(",", ";"));

test.each([
  ["bars", swap(",", " | ")],
  ["aligned spaces", swap(",", "    ").map((line) => `  ${line}`)],
  ["spaces and decimal commas", swap(";", " ", SPREADSHEET)],
  ["quoted decimal commas", SPREADSHEET.map((line) => `"${line.replaceAll(";", '","')}"`)],
  ["another separator in the header", ["t, u, y", ...swap(",", "\t", lines())]],
  ["a separator after each row", ["t,u,y", ...lines().map((line) => `${line},`)]],
  ["a separator after the header", ["t,u,y,", ...lines()]],
  ["units in the header", ["T (s),u [V],Y(deg/s)", ...lines()]],
  ["units in the cells", ["t,u,y", ...lines((t, u, y) => `${t}s,${u} V,${y}°C`)]],
  ["a typeset minus", swap("-", "−")],
  ["doubled returns", CLEAN.join("\r\r\n")],
  ["line ends in reverse", CLEAN.join("\n\r")],
  ["UTF-16, high byte first, with no mark", Buffer.from(CLEAN.join("\n"), "utf16le").swap16()],
  ["Latin-1", Buffer.from(["t,u,y (°C)", ...lines()].join("\n"), "latin1")],
  ["noise before the header", Buffer.from(`\xe0l\xfc\x80${CLEAN.join("\n")}`, "latin1")],
  [
    "line breaks in quotes",
    ["t,u,note,y", ...lines((t, u, y, i) => `${t},${u},"a${i % 4 ? "" : ",\n\nb"}",${y}`)],
  ],
  ["comments", ["# kalmite 0.1.0, 1, 2", ...insert(4, "#9,9,9")]],
  ["a header in a comment", ["# t u y", ...swap(",", " ", lines())]],
  ["rows of bare separators", [...insert(3, ",,"), ",,"]],
  ["a long run of NULs", [...CLEAN, "\0".repeat(100_000)]],
  ["PlatformIO's prefix", prefixed("09:15:03.020 > ")],
  ["a date in brackets", prefixed("[2026-03-04 09:15:03.020] ")],
  ["a bare time before each line", prefixed("2026-03-04 09:15:03\t")],
  ["ESP-IDF's coloured prefix", CLEAN.map((line) => `\x1b[0;32mI (312) app: ${line}\x1b[0m`)],
  ["Arduino's log macro", prefixed("[  1234][I][main.cpp:12] loop(): ")],
  ["labels with equals signs", lines((t, u, y) => `t=${t} u=${u} y=${y}`)],
  ["labels with units", lines((t, u, y) => `T: ${t} s, U: ${u}V, Y = ${y} deg/s`)],
  ["labels with units and only spaces", lines((t, u, y) => `t: ${t} s u: ${u} V y: ${y} rpm`)],
  [
    "labels and decimal commas",
    swap(
      ".",
      ",",
      lines((t, u, y) => `t:${t};u:${u};y:${y}`),
    ),
  ],
  ["labels among words", lines((t, u, y) => `t:${t} mode:auto u:${u} y:${y}`)],
  ["labels after a bare time", lines((t, u, y) => `09:15:03.020 t:${t} u:${u} y:${y}`)],
  ["one label on each line", lines((t, u, y) => `>t:${t}\n>u:${u}\n>v:1\n>y:${y}`)],
  ["lines of JSON", lines((t, u, y) => `{"t": ${t}, "id": "a", "u": ${u}, "y": ${y}}`)],
])("a log with %s reads cleanly", async (_, log) => {
  expect(await read(log)).toMatchObject({ rows: ROWS, warnings: "" });
});

test.each([
  ["boot text before and within", [...BOOT, ...insert(5, ...BOOT, "t,u,y")], 15],
  ["boot text around labels", [...BOOT, ...lines((t, u, y) => `t:${t},u:${u},y:${y}`)], 7],
  ["a long preamble", [...Array(3000).fill("waiting for sensor 1"), ...CLEAN], 3000],
  [
    "noise from the wrong baud rate",
    Buffer.from(`\xfe\x81\x07"\xc3\n${CLEAN.join("\n")}`, "latin1"),
    1,
  ],
  ["a title, details and a row of units", ["Bench 2", "rate,50,1", ...insert(1, "s,V,deg/s")], 3],
  ["the header only after some rows", lines().toSpliced(5, 0, "t,u,y"), 0],
  [
    "columns that move",
    [...CLEAN.slice(0, 7), "y,t,v,u", ...lines((t, u, y) => `${y},${t},0,${u}`).slice(6)],
    1,
  ],
  ["stray quotes", insert(2, '0.02,"x').toSpliced(6, 0, 'y",1'), 2],
  ["a line that runs into the next", insert(4, "0.06,0.20.06,0.25,41.25"), 1],
  ["a last line cut within its last number", `${CLEAN.join("\n")}\n0.24,0.25,-13`, 1],
  [
    "a labelled line cut short",
    lines((t, u, y) => `t:${t},u:${u},y:${y}`).toSpliced(8, 0, "t:0.16,u:2.2"),
    1,
  ],
])("a log with %s loses only those lines", async (_, log, skipped) => {
  expect(await read(log)).toMatchObject({ rows: ROWS, skipped });
});

test("columns by number are found among boot text, with or without a header", async () => {
  for (const log of [[...lines(), '"'], CLEAN, SPREADSHEET.slice(1), swap(",", " ", lines())]) {
    expect((await read([...BOOT, ...log], { columns: NUMBERED })).rows).toEqual(ROWS);
  }
});

test("with no clock, chatter that has the right number of cells is no row", async () => {
  const model = logModel({ time: undefined, inputs: {}, rates: { x: 0 } });
  const { rows, skipped } = await read(insert(5, "retry, attempt, 3"), { model });
  expect([rows, skipped]).toEqual([ROWS.map(([t, , y]) => [t, y]), 1]);
});

test("a label that is left out is a missing reading", async () => {
  const { rows, warnings } = await read(["t:0 u:1 y:2", "t:0.02 u:3", "t:0.04 v:4"]);
  expect(rows).toEqual([
    [0, 1, 2],
    [0.02, 3, NaN],
    [0.04, NaN, NaN],
  ]);
  expect(warnings).toBe("");
});

describe("the fixtures", () => {
  const rowsOf = async (name, options) => (await readFile(fixture("logs", name), options)).rows;

  test.each([
    ["serial-monitor.txt"],
    ["serial-plotter.txt"],
    ["terminal.log"],
    ["spreadsheet.csv"],
    ["headerless.txt", { columns: NUMBERED }],
    ["serial-monitor.txt", { columns: new Map([["time", "@prefix"]]) }],
  ])("%s gives the clean file's rows", async (name, options) => {
    const clean = await rowsOf("clean.csv");
    expect(clean).toHaveLength(40);
    expect(await rowsOf(name, options)).toEqual(clean);
  });

  test.each([2 ** 32, undefined])(
    "micros-wrap.csv differs only in its origin, with wrap %d",
    async (wrap) => {
      const model = logModel({ time: { column: "t", scale: 1e-6, wrap } });
      const rows = await rowsOf("micros-wrap.csv", { model });
      const moved = rows.map(([t, ...rest]) => [Number((t - rows[0][0]).toFixed(9)), ...rest]);
      expect(moved).toEqual(await rowsOf("clean.csv"));
    },
  );
});

describe("numbers", () => {
  const column = async (cells, options) => {
    const result = await read(["t;u;y", ...cells.map((cell, i) => `0;${i};${cell}`)], options);
    return { ...result, values: result.rows.map((row) => row[2]) };
  };

  test.each([
    [
      ["nan", "-INF", "ovf", "#N/A", "", "1"],
      [NaN, NaN, NaN, NaN, NaN, 1],
    ],
    [
      ["1.234,5", "1.234", "1 234,5"],
      [1234.5, 1234, 1234.5],
    ],
    [
      ["1,234.5", "1,234", "1'234.5"],
      [1234.5, 1234, 1234.5],
    ],
    [
      ["1,234", "0,5", "1,5e3"],
      [1.234, 0.5, 1500],
    ],
    [
      ["0x1F", "ON", "false", "１２"],
      [31, 1, 0, 12],
    ],
    [
      ["1 V", "nan V", "2"],
      [1, NaN, 2],
    ],
  ])("%j are read", async (cells, values) => {
    expect(await column(cells)).toMatchObject({ values, warnings: "" });
  });

  test.each([[["1 V", "2 V", "950 mV"]], [["1", "2", "3k"]], [["1", "2", "1.2.3"]]])(
    "the last of %j is missing, with a warning",
    async (cells) => {
      const { values, warnings } = await column(cells);
      expect(values).toEqual([1, 2, NaN]);
      expect(warnings).toContain(`line 4 "${cells[2]}"`);
    },
  );

  test("decimals that could be thousands need the flag", async () => {
    await expect(column(["1,234"])).rejects.toThrow(/:2: "1,234" could.*--decimal comma/);
    expect((await column(["1,234"], { decimal: "comma" })).values).toEqual([1.234]);
    expect((await column(["1,234"], { decimal: "point" })).values).toEqual([1234]);
  });
});

test.each([
  [swap(".", ","), /:2: most rows have more cells.*semicolons/],
  [insert(5, "t,u,current"), /:6: the header changes/],
  [lines((t, u) => `t:${t} u:${u}`), /no column "y". The log has "t", "u"/],
  [["Title", ...BOOT, "t,u,speed", "s,V,rpm", ...lines()], /:9: no column "y".*"t", "u", "speed"/],
  [["u,y", "1,2"].map((line) => `09:15:03.020 -> ${line}`), /--column time=@prefix/],
  [lines(), /--column time=1 --column u=2 --column y=3/],
  [Buffer.from("PK\x03\x04"), /a spreadsheet or a zip archive/],
])("bad log %# is refused with its cause", async (log, message) => {
  await expect(read(log)).rejects.toThrow(message);
});
