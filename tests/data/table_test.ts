import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { findColumn } from "../../lib/data/names.ts";
import { Table } from "../../lib/data/table.ts";

const table = new Table(["Price", "__proto__"], [Float64Array.of(1.5, NaN), [null, "<b>"]], [
  "A note.",
]);

Deno.test("a name is found in another case, unless that is ambiguous", () => {
  assertEquals(table.column("PRICE")[0], 1.5);
  assertEquals(findColumn("fit", ["y", "Y"], "Y"), 1);
  assertThrows(() => findColumn("fit", ["ab", "AB"], "Ab"), RangeError, '"ab" or "AB"');
  assertThrows(() => table.column("prize"), RangeError, 'Did you mean "Price"');
});

Deno.test("records have null for missing values, and take any name", () => {
  assertEquals(
    JSON.stringify(table.toRecords()),
    '[{"Price":1.5,"__proto__":null},{"Price":null,"__proto__":"<b>"}]',
  );
});

Deno.test("columns must match their names and each other", () => {
  assertThrows(() => new Table(["a"], []), TypeError, "as many columns");
  assertThrows(() => new Table(["a", "a"], [[], []]), TypeError, "twice");
  assertThrows(() => new Table(["a", "b"], [["x"], []]), TypeError, '"b" must be');
});

Deno.test("a table shows its kinds, gaps and notes, with its text escaped", async () => {
  assertMatch(String(table), /2 rows and 2 columns.*number +text.*1 in Price.*A note/s);
  const html = await table.toHtml();
  assert(html.includes("&lt;b&gt;") && !html.includes("<b></td>"));
});

Deno.test("a table's card names the columns that it leaves out", () => {
  const names = Array.from({ length: 19 }, (_, j) => `c${j}`);
  const wide = new Table(names, names.map(() => Float64Array.of(1)), []);
  assertMatch(String(wide), /Not shown: 3 more columns \(c16, c17, c18\)/);
});
