// Large files are parsed in bulk, which must give what reading row by row gives.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { textGrid } from "../../../lib/data/readers/delimited/text_grid.ts";
import type { Grid } from "../../../lib/data/readers/grid/grid.ts";
import { readGrid } from "../../../lib/data/readers/grid/read_grid.ts";
import { withSource } from "../../../lib/data/readers/source.ts";
import { readText } from "../../../lib/data/readers/text_file.ts";
import { bytes, read } from "./support.ts";

const COLUMNS = [
  ["1", "-20", "300", ""],
  ["0.5", "-1.25e3", "NA", "-999.0"],
  ["1.234", "5.678"],
  ['"7"', '"8.5"', " 9 "],
  ["red", '"a b"', "é", "NA"],
  ["2024-05-10", "2024-05-11"],
  ["3 mm", "4.5 mm"],
];
const INTRUDERS = [
  ...["word", "0,5", "987", "#N/A", "1e999", "+4", "2 p", '"a""b"', '"two\nlines"', '5"', "#"],
  ...["\n", "\n\n", "\n# note\n", "\nc0,c1,c2,c3\n", "\nTotal", "\n\nTitle\nx,y,z\n", ",", ",,\n"],
  ...["true", "null", "[1]", "{}", '"a,b"', "\\n", "1.50", "007", "\n,,,\n"],
];

Deno.test("blocks give the same table, notes and errors as rows", async () => {
  let blocks = 0;
  const outcome = async (grid: Grid, options: object) => {
    try {
      const table = await readGrid({ ...grid, notes: [] }, options);
      return [table.names.map((name) => table.column(name)), table.notes];
    } catch (error) {
      return (error as Error).message;
    }
  };
  const file = fc.record({
    kinds: fc.array(fc.constantFrom(...COLUMNS), { minLength: 3, maxLength: 3 }),
    intruder: fc.constantFrom(...INTRUDERS),
    place: fc.integer({ min: 1500, max: 2999 }),
    column: fc.nat(2),
    delimiter: fc.constantFrom(",", ",", ";", "\t", "  "),
    mark: fc.constantFrom(".", ","),
    end: fc.constantFrom("\n", "\r\n"),
    options: fc.constantFrom({}, { missingValues: ["NA", -999] }, { fillShortRows: true }),
  });
  const property = fc.asyncProperty(file, async (form) => {
    const mark = form.delimiter === "," ? "." : form.mark;
    const rows = Array.from({ length: 3000 }, (_, i) => [
      ...form.kinds.map((cells) => cells[i % cells.length].replace(".", mark)),
      `${i + 1}${"0".repeat(40)}`,
    ]);
    rows[form.place][form.column] = form.intruder;
    const text = [["c0", "c1", "c2", "c3"], ...rows].map((row) => row.join(form.delimiter));
    const grid = await textGrid(await withSource(bytes(text.join(form.end)), readText), {});
    const counted: Grid = {
      ...grid,
      *rows(plan) {
        for (const row of grid.rows(plan)) {
          if (row.block) blocks++;
          yield row;
        }
      },
    };
    const plain = { ...grid, rows: () => grid.rows() };
    assertEquals(await outcome(counted, form.options), await outcome(plain, form.options));
  });
  await fc.assert(property, { seed: 1, numRuns: Number(Deno.env.get("FUZZ_ROUNDS") ?? 60) });
  assert(blocks > 20);
});

Deno.test("a wide table keeps every cell in its place", async () => {
  const row = (i: number) => Array.from({ length: 900 }, (_, j) => i + j / 1024);
  const rows = Array.from({ length: 90 }, (_, i) => row(i));
  const columns = Object.values(await read(rows.join("\n"), { header: false }));
  assertEquals(columns, rows[0].map((_, j) => rows.map((row) => row[j])));
});
