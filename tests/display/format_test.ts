import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { dataTable } from "../../lib/display/data_table.ts";
import {
  columnFormat,
  formatNumber,
  formatPercent,
  formatSeconds,
} from "../../lib/display/format.ts";

const read = (text: string) => Number(text.replaceAll(",", ""));
const anySize = fc.double({ min: -1e300, max: 1e300, noNaN: true });

Deno.test("a number of any size is short and reads back to four digits", () => {
  const holds = (x: number) =>
    formatNumber(x).length <= 11 && Math.abs(read(formatNumber(x)) - x) <= 5.01e-4 * Math.abs(x);
  fc.assert(fc.property(anySize, holds), { seed: 1, numRuns: 1000 });
  assertEquals([-0, 1970, 12345.6, 1e-10, -Infinity].map((x) => formatNumber(x)), [
    "0",
    "1970",
    "12,346",
    "1e-10",
    "-∞",
  ]);
});

Deno.test("a column keeps two digits of every entry, and lines up the points", () => {
  const moderate = fc.integer({ min: -1e7, max: 1e7 }).map((n) => n / 977);
  const holds = (values: number[]) =>
    values.every((x) => Math.abs(read(columnFormat(values)(x)) - x) <= 0.0501 * Math.abs(x));
  fc.assert(fc.property(fc.array(fc.oneof(anySize, moderate)), holds), { seed: 2 });
  assertEquals([420.74, -5.5, 0].map(columnFormat([420.74, -5.5, 0])), ["420.7", "-5.5", "0"]);
});

Deno.test("shares and durations", () => {
  assertEquals([0, 1e-9, 0.125, 1].map(formatPercent), ["0%", "<0.1%", "12.5%", "100.0%"]);
  assertEquals([0.00042, 1.254, 179.8].map(formatSeconds), ["0.42 ms", "1.25 s", "3 min 0 s"]);
});

Deno.test("a data table says what it leaves out, and its records leave out nothing", () => {
  const records = Array.from(
    { length: 30 },
    (_, k) => ({ k, third: k / 3, note: k ? "ok" : null }),
  );
  const table = dataTable(records, { caption: "Thirds", maxRows: 2 });
  assertEquals(table.toString().split("\n"), [
    "Thirds",
    "k   third  note",
    "0       0  –",
    "1  0.3333  ok",
    "Not shown: 28 more rows. toRecords() has them all.",
  ]);
  assertEquals(table.toRecords(), records);
  assert(table.toRecords()[0] !== records[0]);
  assertEquals(dataTable([]).toString(), "No rows.");
});
