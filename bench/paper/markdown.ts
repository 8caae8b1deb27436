/** Records as a Markdown table, padded so that it also reads in a terminal. */
export function markdownTable(records: readonly object[]): string {
  const names = [...new Set(records.flatMap(Object.keys))];
  const body = records.map((row) => names.map((name) => String(Reflect.get(row, name) ?? "–")));
  const widths = names.map((name, j) => Math.max(3, name.length, ...body.map((r) => r[j].length)));
  return [names, widths.map((width) => "-".repeat(width)), ...body]
    .map((cells) => `| ${cells.map((text, j) => text.padEnd(widths[j])).join(" | ")} |`)
    .join("\n");
}
