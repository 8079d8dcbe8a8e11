/** Lines of aligned columns. A column whose cells all begin as numbers do is aligned right. */
export function formatTable(
  header: readonly string[],
  rows: readonly (readonly string[])[],
): string {
  const all = [header, ...rows];
  const pads = header.map((_, j) => {
    const width = Math.max(...all.map((row) => row[j].length));
    const numeric = rows.every((row) => /^(-?\d|-?$)/.test(row[j]));
    return (cell: string) => (numeric ? cell.padStart(width) : cell.padEnd(width));
  });
  return all
    .map(
      (row) =>
        `${row
          .map((cell, j) => pads[j](cell))
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}
