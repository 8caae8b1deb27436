// What pandas, polars and spreadsheets mean by the cells that they save.
import { assertEquals, assertMatch } from "@std/assert";
import { strFromU8, strToU8, unzipSync, zipSync } from "npm:fflate@0.8";
import { readTable } from "../../../mod.ts";
import { assertRefuses, fixture, notesOf, read } from "./support.ts";

for (const name of ["pandas.parquet", "pandas.arrow"]) {
  Deno.test(`${name} keeps its categories, periods, zones and times`, async () => {
    assertEquals(await read(fixture(name)), {
      y: [1.5, 2.5],
      zone: ["10", "20"],
      month: ["1969-12", "2020-02"],
      quarter: ["1969Q4", "2020Q1"],
      local: ["2020-01-01T00:00:00-03:30", "2020-07-01T23:30:00-02:30"],
      start: ["08:30:00", null],
      wait: [90, 7200],
    });
    assertEquals((await readTable(fixture(name))).categorical, ["zone"]);
    assertMatch(await notesOf(fixture(name)), /"id".*keepIndex.*"week", "band".*left out.*seconds/);
    assertEquals((await read(fixture(name), { keepIndex: true })).id, ["b", "a"]);
  });
}

Deno.test("polars' 128-bit integers cost their column, and its categories are read", async () => {
  assertEquals(await read(fixture("polars.arrow")), { kind: ["p", "q"], y: [1.5, 2.5] });
  assertMatch(await notesOf(fixture("polars.arrow")), /"total".*left out/);
});

const PANDAS_JSON = {
  columns: '{"y":{"7":1.5,"2":2.5},"2020":{"7":3,"2":4}}',
  index: '{"7":{"y":1.5,"2020":3},"2":{"y":2.5,"2020":4}}',
  split: '{"columns":["y",2020],"index":[7,2],"data":[[1.5,3],[2.5,4]]}',
  table: '{"schema":{"fields":[],"primaryKey":["index"],"pandas_version":"1.4.0"},' +
    '"data":[{"index":7,"y":1.5,"2020":3},{"index":2,"y":2.5,"2020":4}]}',
};

for (const [orient, file] of Object.entries(PANDAS_JSON)) {
  Deno.test(`pandas' JSON by ${orient} keeps its order, and its index apart`, async () => {
    const table = await readTable(strToU8(file));
    assertEquals([table.names, [...table.column("y")]], [["y", "2020"], [1.5, 2.5]]);
    assertEquals((await read(file, { keepIndex: true })).index, [7, 2]);
  });
}

Deno.test("JSON whose outer keys name rows is known by its mixed types", async () => {
  assertEquals(await read('{"Al":{"n":1,"k":"x"},"Bo":{"n":2,"k":"y"}}'), {
    n: [1, 2],
    k: ["x", "y"],
  });
});

const SHIFTS = {
  "site": ["a", "a", "b"],
  "day": ["2020-01-01", "2020-02-29", "2021-03-01"],
  "start": ["08:30:00", "00:00:00", "23:59:59"],
  "worked": [135_000, 28_800, 60],
  "min": [1, 3, 5],
  "max": [2, 4, 6],
};

/** The workbook of shifts, with each of its XML parts changed. */
function editedShifts(edit: (xml: string) => string): Uint8Array {
  const parts = Object.entries(unzipSync(Deno.readFileSync(fixture("shifts.xlsx"))));
  const edited = parts.map(([path, xml]) => [path, strToU8(edit(strFromU8(xml)))]);
  assertEquals(edited.some(([, xml], k) => xml.length !== parts[k][1].length), true);
  return zipSync(Object.fromEntries(edited));
}

Deno.test("a workbook with a chart, a hidden sheet, merged cells and dates from 1904", async () => {
  assertEquals(await read(fixture("shifts.xlsx")), SHIFTS);
  assertEquals(await read(fixture("shifts.xlsx"), { sheet: "Lookup" }), { k: [1, 3], v: [2, 4] });
  await assertRefuses(readTable(fixture("shifts.xlsx"), { sheet: "Chart" }), "no rows");
});

Deno.test("the same workbook as other programs spell it", async () => {
  const edits = [
    (xml: string) => xml.replace('date1904="1"', 'date1904="true"'),

    (xml: string) => xml.replace('t="n"><v>42369<', 't="d"><v>2020-01-01T00:00:00<'),
    (xml: string) => xml.replace(/<xf numFmtId="16\d"/, '<xf numFmtId="31"'),
  ];
  for (const edit of edits) assertEquals(await read(editedShifts(edit)), SHIFTS);
  const unaddressed = editedShifts((xml) => xml.replace(/(<c|<row) r="\w+"/g, "$1"));
  assertEquals(await read(unaddressed, { sheet: "Lookup" }), { k: [1, 3], v: [2, 4] });
});
