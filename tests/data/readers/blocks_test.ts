// Large files are read in blocks, which must give what reading row by row gives.
import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../../lib/common/random.ts";
import { readDecimal } from "../../../lib/data/readers/delimited/decimal.ts";
import { textGrid } from "../../../lib/data/readers/delimited/text_grid.ts";
import { type Grid, isBlock, Shape } from "../../../lib/data/readers/grid/grid.ts";
import { readGrid } from "../../../lib/data/readers/grid/read_grid.ts";
import { withSource } from "../../../lib/data/readers/source.ts";
import { bytes, read } from "./support.ts";

const [numbers, shapes] = [new Float64Array(1), new Uint8Array(1)];

function parsed(numeral: string): number {
  const end = readDecimal(bytes(`${numeral}\n`), 0, ".".charCodeAt(0), numbers, shapes, 0);
  return end === numeral.length && shapes[0] !== Shape.other ? numbers[0] : NaN;
}

Deno.test("a numeral has the value that Number gives it, to the last bit", () => {
  const random = new Random(1);
  for (let k = 0; k < 30_000; k++) {
    const x = random.normal() * 10 ** (random.below(50) - 25);
    for (const numeral of [`${x}`, x.toFixed(k % 25), x.toExponential(k % 32)]) {
      assert(Object.is(parsed(numeral), Number(numeral)), numeral);
    }
  }
  const edges = ["-0", ".5", "5.", "007", "1E+22", "1e23", "5e-324", "1.7976931348623157e308"];
  for (const numeral of edges) assert(Object.is(parsed(numeral), Number(numeral)), numeral);
  for (const text of ["", "-", ".", "e5", "1e", "1e+", "1.2.3", "1e999", "0x1f", "1 2"]) {
    assertEquals(parsed(text), NaN, text);
  }
});

Deno.test("numerals at and beside a tie between two doubles round as Number does", () => {
  const random = new Random(2);
  for (let k = 0; k < 5000; k++) {
    // An odd multiple of 2^-bits, with 54 significant bits, lies halfway between two doubles.
    const bits = 1 + random.below(18);
    const odd = 2n ** 53n + 2n * BigInt(random.below(2 ** 30)) * 4194301n + 1n;
    for (const nudge of [-1n, 0n, 1n]) {
      const digits = String(odd * 5n ** BigInt(bits) + nudge);
      const numeral = `${digits.slice(0, -bits)}.${digits.slice(-bits)}`;
      assertEquals(parsed(numeral), Number(numeral), numeral);
    }
  }
});

const COLUMNS = [
  ["1", "-20", "300", ""],
  ["0.5", "-1.25e3", "NA", "-999.0"],
  ["1.234", "5.678"],
  ['"7"', '"8.5"', " 9 "],
  ["red", '"a b"', "é", "NA"],
  ["3 mm", "4.5 mm"],
];
const INTRUDERS = [
  ...["word", "0,5", "987", "#N/A", "1e999", "+4", "2 p", '"a""b"', '"two\nlines"', '5"', "#"],
  ...["\n", "\n\n", "\n# note\n", "\nc0,c1,c2\n", "\nTotal", "\n\nTitle\nx,y,z\n", ",", ",,\n"],
];

Deno.test("blocks give the same table, notes and errors as rows", async () => {
  let blocks = 0;
  const outcome = (grid: Grid, options: object) => {
    try {
      const table = readGrid(grid, options);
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
    delimiter: fc.constantFrom(",", ";", "\t", "  "),
    end: fc.constantFrom("\n", "\r\n"),
    options: fc.constantFrom({}, { missingValues: [-999, "NA"] }, { fillShortRows: true }),
  });
  const property = fc.asyncProperty(file, async (form) => {
    const rows = Array.from({ length: 3000 }, (_, i) => [
      ...form.kinds.map((cells) => cells[i % cells.length]),
      `${i}${"0".repeat(40)}`,
    ]);
    rows[form.place][form.column] = form.intruder;
    const text = [["c0", "c1", "c2", "c3"], ...rows].map((row) => row.join(form.delimiter));
    const grid = await withSource(bytes(text.join(form.end)), (source) => textGrid(source, {}));
    const counted: Grid = {
      ...grid,
      *blocks(plan) {
        for (const item of grid.blocks!(plan)) {
          if (isBlock(item)) blocks++;
          yield item;
        }
      },
    };
    assertEquals(
      outcome(counted, form.options),
      outcome({ ...grid, blocks: undefined }, form.options),
    );
  });
  await fc.assert(property, { seed: 1, numRuns: Number(Deno.env.get("FUZZ_ROUNDS") ?? 40) });
  assert(blocks > 20);
});

Deno.test("a wide table keeps every cell in its place", async () => {
  const rows = Array.from(
    { length: 90 },
    (_, i) => Array.from({ length: 900 }, (_, j) => i + j / 1024),
  );
  const columns = Object.values(await read(rows.join("\n"), { header: false }));
  assertEquals(columns, rows[0].map((_, j) => rows.map((row) => row[j])));
});
