import { assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { readTable, type ReadTableOptions } from "../../../mod.ts";
import { assertRefuses, bytes, type Columns, latin, read } from "./support.ts";

const CLEAN = "city,price,units\nKöln,1234.5,1200\nLe Mans,-0.25,15\nOslo,7,980\n";
const EXPECTED = {
  city: ["Köln", "Le Mans", "Oslo"],
  price: [1234.5, -0.25, 7],
  units: [1200, 15, 980],
};
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const LINES = CLEAN.trimEnd().split("\n");
const utf16 = (text: string, order: number[]) =>
  Uint8Array.from([...text].flatMap((c) => order.map((by) => c.charCodeAt(0) >> by & 255)));
const indexed = (...labels: unknown[]) => LINES.map((line, i) => `${labels[i]},${line}`).join("\n");

const SAME: Record<string, string | Uint8Array> = {
  "commas": CLEAN,
  "tabs": CLEAN.replaceAll(",", "\t"),
  "bars": CLEAN.replaceAll(",", "|"),
  "aligned spaces": '  city   price units\n Köln\t1234.5  1200 \n"Le Mans" -0.25 15\nOslo 7 980',
  "decimal commas": GERMAN,
  "quoted decimal commas": CLEAN.replace(/(-?\d+)\.(\d+)/g, '"$1,$2"'),
  "thousands points": GERMAN.replace(/1(2\d\d)/g, "1.$1"),
  "thousands spaces": GERMAN.replace(/1(2\d\d)/g, "1\u202f$1"),
  "thousands apostrophes": CLEAN.replace(/1(2\d\d)/g, "1'$1"),
  "thousands commas": CLEAN.replace(/1(2[\d.]+)/g, '"1,$1"'),
  "currency and brackets": CLEAN.replace("1234.5", "$1234.5").replace("-0.25,", "($0.25),").replace(
    ",7",
    ",$7",
  ),
  "a typographic minus": CLEAN.replace("-", "−"),
  "a trailing minus": CLEAN.replace("-0.25", "0.25-"),
  "full-width digits": CLEAN.replace("15", "１５"),
  "a byte-order mark": `\ufeff${CLEAN}`,

  "decomposed accents": CLEAN.normalize("NFD"),
  "CR": CLEAN.replaceAll("\n", "\r"),
  "mixed line ends": `${LINES[0]}\r\n${LINES[1]}\n${LINES[2]}\r${LINES[3]}\r\n\x1a`,
  "a sep line": `sep=;\r\n${GERMAN}`,
  "a title": `Sales, by city\n\n${CLEAN}`,
  "a title directly above": `Sales in 2024\n${GERMAN}`,
  "a title as wide as the table": `Sales, by city, 2024\n${CLEAN}`,
  "a title longer than the table": `${"Some words\n".repeat(9)}${CLEAN}`,
  "a padded title": `Sales,,\n,,\n${CLEAN}`,
  "export details": `Year:,2024,\nSource:,shop,\n${CLEAN}`,
  "comments": `# a, b, c\n#note\n${CLEAN.replace("Oslo", "# later\nOslo")}`,
  "names in a comment": `# ${CLEAN}`,
  "group names": `Place,Sales,\n${CLEAN}`,
  "a row of units": CLEAN.replace("\n", "\n,(EUR),-\n"),
  "a row of totals": `${CLEAN}Total,1241.25,2195\n`,
  "footnotes": `${CLEAN}\nSource: the shop,,\nPrinted on Monday\n`,
  "a repeated header": CLEAN.replace("Oslo", `${LINES[0]}\nOslo`),
  "a repeated header below an empty line": CLEAN.replace("Oslo", `\n${LINES[0]}\nOslo`),
  "an empty line after every row": CLEAN.replaceAll("\n", "\r\r\n"),
  "empty rows": `\n\n${CLEAN.replace("Oslo", "\n  \n,,\nOslo")},,\n\n`,
  "trailing empty columns": CLEAN.replaceAll("\n", ",,\n"),
  "a trailing delimiter below the header": CLEAN.replace(/(\d)\n/g, "$1,\n"),
  "an empty first column": LINES.map((line) => `,${line}`).join("\n"),
  "padded cells": CLEAN.replaceAll(",", " ,  "),
  "padded quotes": CLEAN.replace(/[^,\n]+/g, ' "$&" '),
  "an index from pandas": indexed("", 0, 4, 9),
  "an index saved twice": indexed("Unnamed: 0", 0, 1, 2),
  "row names from R": indexed('""', '"a"', '"b"', '"c"'),
  "R's short header":
    'city price units\n"1" Köln 1234.5 1200\n"2" "Le Mans" -0.25 15\n"3" Oslo 7 980',
};

for (const [form, file] of Object.entries(SAME)) {
  Deno.test(`readTable gives the clean result with ${form}`, async () => {
    assertEquals(await read(file), EXPECTED);
  });
}

const CASES: [file: string, expected: Columns, options?: ReadTableOptions][] = [
  ["1,2\n3,4", { x1: [1, 3], x2: [2, 4] }],
  ["1 2\n3 4", { x1: [1, 3], x2: [2, 4] }],
  ["1, 2\n3, 4", { x1: [1, 3], x2: [2, 4] }],
  ["1,5;2,5\n3,5;4", { x1: [1.5, 3.5], x2: [2.5, 4] }],
  ["1,5 2,5\n3,5 4,5", { x1: [1.5, 3.5], x2: [2.5, 4.5] }],
  ["1,a;b,2\n3,c;d,4", { x1: [1, 3], x2: ["a;b", "c;d"], x3: [2, 4] }],
  ["Al,3\nBo,4", { x1: ["Al", "Bo"], x2: [3, 4] }],
  ["Jan 1 2000,5\nFeb 1 2000,6", { x1: ["Jan 1 2000", "Feb 1 2000"], x2: [5, 6] }],
  ["NA,2\n3,4", { x1: [NaN, 3], x2: [2, 4] }],
  ["My data\n1 2\n3 4\n5 6", { x1: [1, 3, 5], x2: [2, 4, 6] }, { skip: 1 }],
  ["Readings\n\n1,2\n3,4", { x1: [1, 3], x2: [2, 4] }],
  ["2 3\n1 2 3\n4 5 6\n// the end", { x1: [1, 4], x2: [2, 5], x3: [3, 6] }],
  ["*****\nWeekly means\n\nMLO 4 316.1\nMLO 6 317.3", {
    x1: ["MLO", "MLO"],
    x2: [4, 6],
    x3: [316.1, 317.3],
  }],
  ["Results\n1\t2\n3\t4", { x1: [1, 3], x2: [2, 4] }],
  ["a,b\nlost,lost\n1,2\n3,4", { a: ["lost", "1", "3"], b: ["lost", "2", "4"] }],
  ["unit,n\nm,-\ng,2", { unit: ["m", "g"], n: [NaN, 2] }],
  ["a,b\n(1.5),(2.5)\n1,2", { a: [-1.5, 1], b: [-2.5, 2] }],
  ["# a b\n1 2\n3 4", { a: [1, 3], b: [2, 4] }],
  ["#,# of rooms\n1,3\n2,4", { "#": [1, 2], "# of rooms": [3, 4] }],
  ["# of rooms,rent\n1,3\n2,4", { "# of rooms": [1, 2], rent: [3, 4] }],
  ["rank,n\n#1,5\n#N/A,6", { rank: ["#1", null], n: [5, 6] }],
  ["weight\n1,5\n2,25", { weight: [1.5, 2.25] }],
  ["unit price\n1.5\n2", { "unit price": [1.5, 2] }],
  ["day\nJan 1 2000\nFeb 1 2000", { day: ["Jan 1 2000", "Feb 1 2000"] }],
  ["full name\nAl Bo\nCy Do", { "full name": ["Al Bo", "Cy Do"] }],
  ['name\n"Bo, Al"\n"Do, Cy"', { name: ["Bo, Al", "Do, Cy"] }],
  ["a,b\nx,y\nz,w", { a: ["x", "z"], b: ["y", "w"] }],
  ["Returns\n\n  a  b\n7  1  2\n8  3  4", { a: [1, 3], b: [2, 4] }],
  ["  a  b\n7  1  2\n8  3  4", { a: [1, 3], b: [2, 4] }, { fillShortRows: true }],
  ["a,b", { a: [], b: [] }],
  ["land,2019,2020\nPeru,1.5,2\nChad,3,4", {
    land: ["Peru", "Chad"],
    2019: [1.5, 3],
    2020: [2, 4],
  }],
  [",0,1\n0,0.5,2\n1,3,4", { 0: [0.5, 3], 1: [2, 4] }],
  [",y\n0,0.5\n1,3", { y: [0.5, 3] }],
  [",y\n0.5,1\n1.5,3", { x1: [0.5, 1.5], y: [1, 3] }],
  [",y\na,1\nb,3", { index: ["a", "b"], y: [1, 3] }, { keepIndex: true }],
  ["a,a,a_2,\n1,2,3,4", { a: [1], a_3: [2], a_2: [3], x4: [4] }],
  ["a,b\n1.234,5.678\n2.000,100", { a: [1.234, 2], b: [5.678, 100] }],
  ["a\tb\n1.234\t5.678", { a: [1.234], b: [5.678] }],
  ["a;b\n1.234;5", { a: [1234], b: [5] }, { decimal: "," }],
  ['a,b\n"1,234",5', { a: [1234], b: [5] }, { decimal: "." }],
  ['a,b\n"12,34,567",5%', { a: [1234567], b: [5] }],
  ["a;b\n1,5;1\n2.5;2", { a: ["1,5", "2.5"], b: [1, 2] }],
  ["a,b\n5%,0x1f\n0.5,1", { a: ["5%", "0.5"], b: ["0x1f", "1"] }],
  ['% "odd, note\na,b\n  % 1,2\n"x\n% y",2\n%end', { a: ["x\n% y"], b: [2] }, { comment: "%" }],
  ["; a,b\n;\na,b\n1,2", { a: [1], b: [2] }, { comment: ";" }],
  ['a,b\n"x,1\n"y",2', { a: ['"x', '"y"'], b: [1, 2] }, { quote: false }],
  ["a,b\noops,1\n2,3\n4,5", { a: ["oops", "2", "4"], b: [1, 3, 5] }],
  ["a,b\n1,None\n?,NA\n-,-\nnull,x", { a: [1, NaN, NaN, NaN], b: ["None", null, "-", "x"] }],
  ["a,b\n-Inf,None\n1,None", { a: [-Infinity, 1], b: ["None", "None"] }],
  ["a,b\n1,NA\n-999,ZA", { a: [1, NaN], b: ["NA", "ZA"] }, { missingValues: ["-999"] }],
  ["zip,b\n00501,1", { zip: ["00501"], b: [1] }, { textColumns: ["ZIP"] }],
  ["a,b,c\n1\n2,3\n4,5\n6,7,8", { a: [1, 2, 4, 6], b: [NaN, 3, 5, 7], c: [NaN, NaN, NaN, 8] }, {
    fillShortRows: true,
  }],
  ["a,b\n1,2", { x1: ["a", "1"], x2: ["b", "2"] }, { header: false }],
  ["10,20\n1,2", { 10: [1], 20: [2] }, { header: true }],
  ['"Odd" title\n1,2\na:b\n1:2', { a: [1], b: [2] }, { skip: 2, delimiter: ":" }],
  ["kind,n\nsome,1\nmore,2\nTotal,9", { kind: ["some", "more", "Total"], n: [1, 2, 9] }],
  ['size,n\n5" disk,1\n"a\r\n""b""",2', { size: ['5" disk', 'a\r\n"b"'], n: [1, 2] }],
];

for (const [file, expected, options] of CASES) {
  Deno.test(`readTable reads ${JSON.stringify(file)}`, async () => {
    assertEquals(await read(file, options), expected);
  });
}

Deno.test("text that is not UTF-8 is refused, and read with its encoding", async () => {
  const files = [
    ["utf-16", utf16(`\ufeff${CLEAN}`, [0, 8])],
    ["utf-16be", utf16(`\ufeff${CLEAN}`, [8, 0])],
    ["utf-16", utf16(CLEAN, [0, 8])],
    ["utf-16", utf16(JSON.stringify(EXPECTED), [0, 8])],
    ["windows-1252", latin(CLEAN)],
  ] as const;
  for (const [encoding, file] of files) {
    await assertRefuses(readTable(file), 'option "encoding"');
    assertEquals(await read(file, { encoding }), EXPECTED);
  }
  await assertRefuses(readTable(utf16("a,b\n1,2", [0, 8])), 'option "encoding"');
  await assertRefuses(readTable(latin(`a,b\n${"x,1\n".repeat(30_000)}\xf6,2`)), '"encoding"');
  const russian = latin("a,b\n\xcc\xe8\xf0,1");
  assertEquals(await read(russian, { encoding: "windows-1251" }), { a: ["Мир"], b: [1] });
});

Deno.test("evidence far below the first rows still decides a column", async () => {
  const { a, b } = await read(`a\tb\n${"1.234\t007\n".repeat(20_000)}0,5\tword\n`);
  assertEquals([a[0], a.at(-1), b[0], b.at(-1)], [1234, 0.5, "007", "word"]);
});

Deno.test("what is assumed or left out is noted", async () => {
  assertEquals((await readTable(bytes(CLEAN))).notes, []);
  const { notes } = await readTable(bytes(`Sales\n${indexed("", 0, 1, 2)}\n,Total,1241.25,2195`));
  assertMatch(notes.join(" "), /line 2.*Line 6 holds totals.*keepIndex/);
});

Deno.test("any cells survive writing and reading, also across pieces of the file", async () => {
  const word = fc.string({ unit: fc.constantFrom(...'a,;"\t\r\n é€😀'), maxLength: 9 });
  const row = fc.record({ text: word.map((w) => `<${w}>`), x: fc.double({ noNaN: true }) });
  const forms = [
    fc.constantFrom(",", ";", "\t", " "),
    fc.constantFrom("\n", "\r\n", "\r"),
  ] as const;
  await fc.assert(
    fc.asyncProperty(
      fc.array(row, { minLength: 1 }),
      ...forms,
      fc.nat(7),
      async (few, by, end, k) => {
        const rows = Array(k === 0 ? 1500 : 1).fill(few).flat();
        const lines = rows.map(({ text, x }) => `"${text.replaceAll('"', '""')}"${by}${x}`);
        const table = await readTable(bytes([`text${by}x`, ...lines].join(end)), { decimal: "." });
        assertEquals(JSON.stringify(table.toRecords()), JSON.stringify(rows));
      },
    ),
    { seed: 1, numRuns: 80 },
  );
});
