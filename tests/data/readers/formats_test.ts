// The formats of readTable other than delimited text, and gzip around any of them.
import { assertEquals, assertMatch } from "@std/assert";
import { gzipSync } from "node:zlib";
import pl from "nodejs-polars";
import * as flechette from "npm:@uwdata/flechette@2";
import { strFromU8, strToU8, unzipSync, zipSync } from "npm:fflate@0.8";
import { readLibsvm, readMatrix, readTable } from "../../../mod.ts";
import { assertRefuses, bytes, fixture, notesOf, read } from "./support.ts";

const REPORT = Deno.readFileSync(fixture("report.xlsx"));

/** The report, with the XML of its table's sheet changed. */
function editedReport(edit: (xml: string) => string): Uint8Array {
  const parts = unzipSync(REPORT);
  const path = "xl/worksheets/sheet2.xml";
  return zipSync({ ...parts, [path]: strToU8(edit(strFromU8(parts[path]))) });
}

Deno.test("a workbook's table is found below a cover sheet and a title", async () => {
  assertEquals(await read(fixture("report.xlsx")), {
    city: ["Köln", "Le Mans", "Oslo"],
    price: [1.234, -0.25, 987],
    share: [0.25, NaN, 0.5],
    opened: ["2020-02-29", "2021-01-03T08:20:00", "1999-12-31"],
    open: [1, 0, 1],
    zip: ["00501", "72000", "0150"],
  });
  assertMatch(
    await notesOf(REPORT),
    /"Sales & costs" was read, and not "Read me", "2024".*line 4.*line 10.*totals.*#DIV\/0!/,
  );
});

Deno.test("a sheet is chosen by name or by place, and text may spell its numbers", async () => {
  for (const sheet of ["2024", 3, "3", 2024]) {
    assertEquals(await read(REPORT, { sheet }), { a: [1, 2], b: [1.5, 2.25] });
  }
  assertEquals((await read(REPORT, { sheet: "sales & COSTS", skip: 4, header: false })).x5, [
    1,
    0,
    1,
  ]);
  await assertRefuses(readTable(REPORT, { sheet: "Sales & cost" }), 'Did you mean "Sales & costs"');
  await assertRefuses(readTable(REPORT, { sheet: 4 }), "no sheet 4", '"Read me"');
});

Deno.test("a formula that was never computed is noted", async () => {
  const file = editedReport((xml) => xml.replace("<f>1/4</f><v>0.25</v>", "<f>1/4</f><v></v>"));
  assertEquals((await read(file)).share, [NaN, NaN, 0.5]);
  assertMatch(await notesOf(file), /formulas have no saved value/);
});

Deno.test("a small workbook that would fill the memory is refused", async () => {
  const append = (row: string) => editedReport((xml) => xml.replace("</sheetData>", `${row}$&`));
  const corner = '<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>';
  await assertRefuses(readTable(append(corner)), "limit", "1,048,576 × 16,384");
  await assertRefuses(readTable(append('<row r="4000000000"><c><v>1</v></c></row>')), "limit");
  // The size of the last entry, as the archive's directory gives it.
  const file = zipSync(unzipSync(REPORT), { level: 0 });
  const entry = String.fromCharCode(...file).lastIndexOf("PK\x01\x02");
  new DataView(file.buffer).setUint32(entry + 24, 4e9, true);
  await assertRefuses(readTable(file), "limit of 500 MB");
});

/** Long enough for several compressed blocks. */
const LONG = Array.from({ length: 30_000 }, (_, i) => i);
const EXPECTED = {
  x: LONG.map((i) => i % 7 ? i / 8 : NaN),
  count: LONG.map((i) => i % 50),
  kind: LONG.map((i) => ["NA", "b", null][i % 3]),
  yes: LONG.map((i) => i % 2),
};
const FRAME = pl.DataFrame([
  pl.Series("x", EXPECTED.x.map((x) => Number.isNaN(x) ? null : x), pl.Float64),
  pl.Series("count", EXPECTED.count).cast(pl.Int64),
  pl.Series("kind", EXPECTED.kind),
  pl.Series("yes", EXPECTED.yes.map(Boolean)),
]);

Deno.test("Parquet and Arrow as polars writes them, with each compression", async () => {
  for (const compression of ["uncompressed", "snappy", "gzip", "brotli", "lz4", "zstd"] as const) {
    assertEquals(await read(FRAME.writeParquet({ compression })), EXPECTED, compression);
  }
  for (const compression of ["uncompressed", "lz4", "zstd"] as const) {
    assertEquals(await read(FRAME.writeIPC({ compression })), EXPECTED, compression);
    assertEquals(await read(FRAME.writeIPCStream({ compression })), EXPECTED, compression);
  }
  assertEquals(flechette.getCompressionCodec(flechette.CompressionType.ZSTD), null);
});

Deno.test("dates become text, pandas' index and lists are left out, and options apply", async () => {
  const frame = pl.DataFrame([
    pl.Series("day", [18321, null]).cast(pl.Int32).cast(pl.Date),
    pl.Series("list", [[1], [2, 3]]),
    pl.Series("id", ["1152921504606846977", "5"]).cast(pl.Int64),
    pl.Series("depth", [-999, 2.5]),
    pl.Series("__index_level_0__", [4, 9]),
  ]);
  for (const file of [frame.writeParquet(), frame.writeIPC()]) {
    assertEquals(await read(file, { textColumns: ["id"], missingValues: ["-999.0"] }), {
      day: ["2020-02-29", null],
      id: ["1152921504606846977", "5"],
      depth: [NaN, 2.5],
    });
    assertMatch(await notesOf(file), /keepIndex.*"list".*left out/);
    assertEquals((await read(file, { keepIndex: true })).index, [4, 9]);
  }
});

Deno.test("Arrow's decimals keep their value, and its dictionaries are categories", async () => {
  const { decimal, dictionary, int8, float16 } = flechette;
  const arrow = flechette.tableFromArrays(
    { price: [12.5, -0.75], small: [12.5, -0.75], half: [0.5, null], size: [4, 6] },
    {
      types: {
        price: decimal(20, 2),
        small: decimal(18, 2, 64),
        half: float16(),
        size: dictionary(int8()),
      },
    },
  );
  const file = flechette.tableToIPC(arrow, { format: "file" })!;
  const prices = [12.5, -0.75];
  assertEquals(await read(file), {
    price: prices,
    small: prices,
    half: [0.5, NaN],
    size: ["4", "6"],
  });
  assertEquals((await readTable(file)).categorical, ["size"]);
});

const JSON_FORMS = {
  "records": '[{"a": 1.5, "b": "x"}, {"b": null, "a": 2}, {"b": "NA"}]',
  "lines": '{"a": 1.5, "b": "x"}\r\n\r\n{"a": 2}\r\n{"a": NaN, "b": "NA"}\r\n',
  "columns": '\ufeff{"a": [1.5, 2, null], "b": ["x", "", "NA"]}',
  "rows under names": '[["a", "b"], ["1.5", "x"], ["2", null], ["NA", "NA"]]',
  "pandas' default": '{"a": {"0": 1.5, "1": 2, "2": null}, "b": {"2": "NA", "0": "x"}}',
  "pandas' split": '{"columns":["a","b"],"index":[0,1,2],"data":[[1.5,"x"],[2,null],[null,"NA"]]}',
  "lines in a code fence": '```\n// note\n{"a": 1.5, "b": "x\\u0000"}\n{"a": 2}\n{"b": "NA"}\n```',
  "records under a key": '{"n": 3, "results": [{"a": 1.5, "b": "x"}, {"a": 2}, {"b": "NA"}]}',
};

for (const [form, file] of Object.entries(JSON_FORMS)) {
  Deno.test(`JSON as ${form}`, async () => {
    assertEquals(await read(file), { a: [1.5, 2, NaN], b: ["x", null, "NA"] });
  });
}

Deno.test("JSON: objects are flattened, codes stay text, and any key is a name", async () => {
  const file = '[{"size": {"w": 1, "h": true}, "zip": "00501", "n": "1,234", "__proto__": 7},' +
    '{"size": null, "zip": "10001", "n": "5", "note": "NaN, Infinity"}]';
  assertEquals(Object.entries(await read(file)), [
    ["size.w", [1, NaN]],
    ["size.h", [1, NaN]],
    ["zip", ["00501", "10001"]],
    ["n", ["1,234", "5"]],
    ["__proto__", [7, NaN]],
    ["note", [null, "NaN, Infinity"]],
  ]);
  assertEquals(await read('{"a": -Infinity, "b": "NaN"}'), { a: [-Infinity], b: ["NaN"] });
  const scattered = Array.from({ length: 3e5 }, (_, i) => i < 1000 ? { [`k${i}`]: 1 } : {});
  await assertRefuses(readTable(bytes(JSON.stringify(scattered))), "limit");
});

const joined = (parts: Uint8Array[]) => new Blob(parts as BlobPart[]).bytes();

Deno.test("every reader takes gzip, also of several members", async () => {
  const packed = (file: Uint8Array) =>
    joined([file.subarray(0, 5), file.subarray(5)].map((part) => gzipSync(part)));
  const packedFixture = (name: string) => packed(Deno.readFileSync(fixture(name)));
  for (const text of ["a,b\n1,2", '{"a": 1, "b": 2}']) {
    assertEquals(await read(await packed(bytes(text))), { a: [1], b: [2] });
  }
  assertEquals([...(await readLibsvm(await packedFixture("zero_based.svm"))).y], [1, -1]);
  for (const name of ["coordinate.mtx", "c_f8.npy"]) {
    assertEquals([...(await readMatrix(await packedFixture(name))).column(2)], [-2, 0.25]);
  }
});

Deno.test("gzip that is damaged, or that expands without measure, is refused", async () => {
  const file = gzipSync(bytes("a,b\n1,2\n3,4\n"), { level: 0 });
  await assertRefuses(readTable(file.subarray(0, -9)), "cut short");
  await assertRefuses(readTable(file.with(20, "7".charCodeAt(0))), "damaged");
  const member = gzipSync(new Uint8Array(2 ** 23).fill("0".charCodeAt(0)));
  await assertRefuses(readTable(await joined(Array(1000).fill(member))), "limit of 256 MB");
});
