import { assertEquals } from "@std/assert";
import { readTable } from "../../../mod.ts";
import { assertRefuses, bytes, fixture, latin } from "./support.ts";

/** Each file, one byte a character, and what its message must say. */
const REFUSED: [file: string, ...parts: string[]][] = [
  ['a,b\n7,1\n"1,234",5', "line 3", '"1,234"', 'column "a"', "1234 or 1.234", "decimal"],
  ["a;b\n1.234;5", "1.234 or 1234", "decimal"],
  ["a\tb\n1.234\t5\n987\t6", "1.234 or 1234"],
  ['a,b\n1.234,"1,2"', "1.234 or 1234"],
  ["id,400.5,402\n1,2,3\n2,5,6", "line 1", "header: true"],
  ["0,1,2\n0.5,3,4", "pandas", "header: false"],
  ["1990,2015\n0.5,3", "years", "header"],
  ["a,x\nb,y\na,x", "recurs", "header"],
  [`group,10\n${"a,1\nb,2\n".repeat(8)}`, '"group"', "header"],
  ["name,NA\nAl,2\nBo,3", "missing values", "header"],
  ["a b\n0.5 1 2\n1.5 3 4", "line 1", "2 cells"],
  ["Al,,\nBo,1,2\nCy,3,4", "line 1", "skip: 0"],
  ["a,b,c\n1,2,3\n4,5\n6,7,8", "line 3", "2 cells", "fillShortRows"],
  ["a,b,c\n1,2,3\n4,5,6\nAla", "line 4", "1 cell"],
  ['a,b\n"x\ny",1\nz,2,3\nw,4', "line 4", "3 cells"],
  ["id,price\n1,2,5\n2,3,7", "line 1", "2 cells"],
  ["name age\nAl Bo 30\nCy Do 40", "line 1", "2 cells"],
  ["a,b\n1,2\n3,4,5\n6,7,8\n9,1,2", "2 cells"],
  ["a,b\n1,2\n\nnote\n3,4", "line 4", "1 cell"],
  ['a,b\n1,2\n"3,4\n5,6', "line 3", "quote"],
  ['a,b\n1,2\n"x"y,4', "line 3", "quote"],
  [`a,b\n${"1,2\r\n".repeat(30_000)}1,2,3`, "line 30002"],
  ["a,b\nWroc\xb3aw,1", "utf-8", "encoding"],
  ["a,b\nK\xc3\xb6ln,1\nK\xf6ln,2", "utf-8", "encoding"],
  ["\xef\xbb\xbfa,b\nK\xf6ln,2", "utf-8", "encoding"],
  ["", "empty"],
  [" \n\n", "no rows"],
  ["PK\x03\x04\x14\0\0\0[Content_Types].xml", "workbook", "damaged"],
  ["\xd0\xcf\x11\xe0\xa1\xb1", ".xls workbook", "CSV"],
  ["PAR1\x15\x04", "Parquet", "cut short"],
  ["ARROW1\0\0\xff", "Arrow", "cut short"],
  ["\x1f\x8b\x08\0", "gzip", "cut short"],
  ["BZh91AY&SY", "Unpack it"],
  ["<!DOCTYPE html>", "web page"],
  ['[{"a": 1}, {"a"', "starts as JSON"],
  ['{"a": 1}\n\n{"a": 2,}', "line 3", "not JSON"],
  ['[{"a": 1}, 7]', "row 1", "in place of a record"],
  ["[[1, 2], [3]]", "row 1", "2 values"],
  ['{"a": [1, 2], "b": [3]}', 'column "b" has 1 value'],
  ['[{"a": [1]}]', "no column of numbers or text"],
  ["[]", "no rows"],
  ["1 1:2 2:3 5:1\n", "readLibsvm"],
  ["\0\0\0\x01\x02\x03\x04", "not text"],
];

for (const [file, ...parts] of REFUSED) {
  Deno.test(`readTable refuses ${JSON.stringify(file.slice(0, 40))}`, async () => {
    await assertRefuses(readTable(latin(file)), ...parts);
  });
}

Deno.test("bad options and sources are named", async () => {
  const file = bytes("zip,b\n1,2");
  await assertRefuses(readTable(file, { delimeter: ";" } as object), '"delimiter"');
  await assertRefuses(readTable(file, { delimiter: ";;" }), "one character");
  await assertRefuses(readTable(file, { encoding: "klingon" }), '"encoding"');
  await assertRefuses(readTable(file, { textColumns: ["zap"] }), 'Did you mean "zip"');
  await assertRefuses(readTable(file, { missingValues: { zap: [] } }), 'Did you mean "zip"');
  await assertRefuses(readTable(file, { missingValues: { zip: "NA" } } as object), "an array");
  await assertRefuses(readTable(file, { sheet: 1 }), "delimited text", '"sheet" does not apply');
  await assertRefuses(readTable(bytes('[{"a": 1}]'), { skip: 1 }), "JSON", '"skip"');
  await assertRefuses(readTable("a,b\n1,2"), "TextEncoder");
  await assertRefuses(readTable(7 as never), "a path, a URL");
  await assertRefuses(readTable("absent.csv"), '"absent.csv"', "no such file");
  await assertRefuses(readTable(fixture("")), "folder");
  await assertRefuses(readTable(fixture("c_f8.npy")), "readMatrix");
});

Deno.test("a web address is fetched, and a failure gives its status", async () => {
  const server = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    ({ url }) => new Response("a,b\n1,2", { status: url.endsWith("data.csv") ? 200 : 404 }),
  );
  try {
    const root = `http://127.0.0.1:${server.addr.port}`;
    assertEquals((await readTable(`${root}/data.csv`)).toRecords(), [{ a: 1, b: 2 }]);
    await assertRefuses(readTable(new URL(`${root}/other.csv`)), "404");
  } finally {
    await server.shutdown();
  }
});
