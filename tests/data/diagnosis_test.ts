import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { prepare } from "../../lib/data/dataset.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { pastedFrom, refuses, repeat } from "./support.ts";

const ROWS = 40;
const COLUMNS = {
  fine: (i) => i,
  kind: (i) => "abc"[i % 3],
  id: (i) => `k${i}`,
  day: (i) => `2024-03-${10 + i % 9}`,
  seen: (i) => new Date(i),
  depth: (i) => i % 9 ? i : null,
  roof: (i) => i % 2 ? "ab"[i % 4 >> 1] : "",
  pool: (i) => i % 2 ? null : i,
  empty: () => null,
  zip: (i) => i === 5 ? null : `${10 * (i % 3)}`,
  size: (i) => i === 7 ? "n/a" : i,
  mixed: (i) => ["a", "b", 3][i % 3],
  huge: (i) => i === 9 ? Infinity : i,
  list: (i) => [i],
  'a "b"\\\n': (i) => `${i}.5`,
};
const tableOf = (names) =>
  Object.fromEntries(names.map((name) => [name, repeat(ROWS, COLUMNS[name])]));
const y = repeat(ROWS, (i) => i);

Deno.test("one error gives the cause for every column, and options that get past them all", () => {
  const X = tableOf(["fine", "id", "day", "depth", "zip", "size", "huge"]);
  const run = (options) => prepare("fit", X, y, options);
  refuses(
    run,
    TypeError,
    "6 columns cannot be used",
    '- column "id" looks like an identifier',
    '- column "day" holds dates',
    '- column "zip" holds numbers as text',
    '- column "size" has the text "n/a" in row 7',
    '- column "huge" has Infinity in row 9',
    '- column "depth" has a missing value, null, in row 0 (counting from 0), and 4 more.',
    'missing: "drop", 6 rows of 40 would go',
  );
  const options = pastedFrom(run);
  assertEquals(options, {
    exclude: ["id", "day", "size", "huge"],
    categorical: ["zip"],
    missing: "impute",
  });
  assertEquals(run(options).encoding.features, ["fine", "depth", "zip"]);
  assertEquals(run({ ...options, missing: "drop" }).dropped, 6);
});

Deno.test("the pasted options always work, whatever the columns, the options and the model", () => {
  const others = Object.keys(COLUMNS).slice(1);
  const property = fc.property(
    fc.shuffledSubarray(others, { minLength: 1 }),
    fc.constantFrom(undefined, "drop", "impute"),
    fc.boolean(),
    fc.boolean(),
    fc.boolean(),
    (names, mode, numbersOnly, lacksTarget, excludes) => {
      const X = tableOf(["fine", ...names]);
      const target = lacksTarget ? y.with(3, null) : y;
      const missing = numbersOnly && mode === "impute" ? "drop" : mode;
      const given = { missing, exclude: excludes ? names.slice(0, 1) : undefined };
      const run = (options) => prepare("fit", X, target, { ...given, ...options }, { numbersOnly });
      try {
        return void run();
      } catch {
        const options = pastedFrom(run);
        assert(!numbersOnly || (!options.categorical && options.missing !== "impute"));
        assert(run(options).encoding.features.includes("fine"));
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 400 });
});

Deno.test("when dropping leaves no row, the error names the gaps and advises imputing", () => {
  const run = (options) =>
    prepare("fit", tableOf(["fine", "roof", "pool"]), y, { missing: "drop", ...options });
  refuses(run, RangeError, '"roof"', '"pool"', "no rows are left");
  assertEquals(run(pastedFrom(run)).matrix.rows, ROWS);
});

Deno.test("the gaps of many columns share one line, and a vast error stays short", () => {
  const wide = (n, cell) => Object.fromEntries(repeat(n, (j) => [`c${j}`, [cell, 1]]));
  refuses(
    () => prepare("fit", wide(5, null), [1, 2]),
    RangeError,
    'missing in "c0" (1), "c1" (1),',
  );
  const X = { ...wide(3000, Infinity), fine: [1, 2] };
  assert(assertThrows(() => prepare("fit", X, [1, 2]), Error).message.split("\n").length < 50);
  assertEquals(pastedFrom(() => prepare("fit", X, [1, 2])).exclude.length, 3000);
});

Deno.test("no option is advised that the caller lacks, or that would leave nothing", () => {
  const messageOf = (run) => assertThrows(run, Error).message;
  assert(!messageOf(() => Matrix.from(tableOf(["depth"]))).includes("drop"));
  assertEquals(Matrix.from(tableOf(["depth"]), { missing: "impute" }).columns, 2);
  assert(!messageOf(() => prepare("fit", tableOf(["id"]), y)).includes("exclude"));
  const complete = messageOf(() => prepare("fit", tableOf(["depth"]), y, {}, { gaps: [] }));
  assert(complete.endsWith("Fill in what is missing."), complete);
});
