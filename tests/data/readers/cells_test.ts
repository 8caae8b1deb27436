// Cells that are not plain numbers: codes, errors, units and flags.
import { assertEquals, assertMatch } from "@std/assert";
import { lasso, readTable, type ReadTableOptions } from "../../../mod.ts";
import { bytes, notesOf, read } from "./support.ts";

/** A file whose column "v" has these cells, beside one of whole numbers. */
const fileOf = (cells: string[]) => `n;v\n${cells.map((cell, i) => `${i};${cell}`).join("\n")}`;

async function assertReads(
  cells: string[],
  expected: (number | string | null)[],
  note?: RegExp,
  options?: ReadTableOptions,
) {
  assertEquals((await read(fileOf(cells), options)).v, expected);
  assertMatch(await notesOf(fileOf(cells), options), note ?? /^$/);
}

const assertText = (...cells: string[]) => assertReads(cells, cells);

Deno.test("a missing-value code matches however the number is written", async () => {
  const cases: [string | number, string[], number[]][] = [
    ["-200", ["2,5", "-200,0", "-200", "7"], [2.5, NaN, NaN, 7]],
    ["-200", ["2,5", "-200.0", "7"], [2.5, NaN, 7]],
    ["-999.0", ["1.5", "-999", "-9.99e2"], [1.5, NaN, NaN]],
    ["-99,9", ["1.5", "-99.90"], [1.5, NaN]],
    [9999, ["1.5", "9,999", "9999.00"], [1.5, NaN, NaN]],
    [-1, ["3 kg", "-1.0", "-1 kg"], [3, NaN, NaN]],
  ];
  for (const [code, cells, expected] of cases) {
    assertEquals((await read(fileOf(cells), { missingValues: [code] })).v, expected);
  }
});

Deno.test("codes by column leave the other columns with the usual ones", async () => {
  const file = "country,depth,age,rain\nNA,-9,NA,-9\nZA,2,3,NA\n";
  assertEquals(await read(file, { missingValues: { Country: [], depth: [-9] } }), {
    country: ["NA", "ZA"],
    depth: [NaN, 2],
    age: [NaN, 3],
    rain: [-9, NaN],
  });
});

Deno.test("spreadsheet errors are missing, among numbers and among words", async () => {
  for (
    const error of [
      "#DIV/0!",
      "#VALUE!",
      "#N/A",
      "#NAME?",
      "#WERT!",
      "Err:502",
      "#ДЕЛ/0!",
      "######",
    ]
  ) {
    const note = /"v", "(#|Err).*" is missing/;
    await assertReads([error, "2", "3"], [NaN, 2, 3], note);
    await assertReads(["2", error], [2, NaN], note, { missingValues: ["-9"] });
    await assertReads(["red", error], ["red", null], note);
  }
  assertEquals(await read("a,b\n#REF!,1\n2,#NUM!"), { a: [NaN, 2], b: [1, NaN] });
  await assertText("#1", "#2");
});

Deno.test("a unit that a whole column shares is dropped, with a note", async () => {
  await assertReads(
    ["36.7 mm", "", "40mm", "NA"],
    [36.7, NaN, 40, NaN],
    /"v", the numbers are in mm/,
  );
  await assertReads(["1.234,5 kg", "-2 kg"], [1234.5, -2], /in kg/);
  await assertReads(["21 °C", "−3 °C"], [21, -3], /in °C/);
  await assertReads(["1 year", "2 years"], [1, 2], /in years/);
  await assertReads(["EUR 5", "EUR 7.5"], [5, 7.5], /in EUR/);
  await assertReads([1, 2, 3, 4, 5].map((n) => `${n} Nm³/h`), [1, 2, 3, 4, 5], /in Nm³\/h/);
  await assertReads(["5 s", "7 s"], [5, 7], /in s /);
  await assertReads([1, 2, 3, 4, 5].map((n) => `${n} rooms`), [1, 2, 3, 4, 5], /in rooms/);
  await assertReads(["3 mm", "4 mm"], ["3 mm", "4 mm"], undefined, { textColumns: ["v"] });
});

Deno.test("units that differ, scales and labels stay text", async () => {
  await assertText("3 mm", "4 cm");
  await assertText("3 m", "4 ms");
  await assertText("3 mm", "4");
  await assertText("2 door", "4 door", "2 door");
  await assertText("1 k", "2 k", "3 k", "4 k", "5 k");
  await assertText("1 M", "2 M", "3 M", "4 M", "5 M");
  await assertText("1 Jan", "2 Jan", "3 Jan", "4 Jan", "5 Jan");
  await assertText("1st", "2nd");
  await assertText("2A", "3A");
});

Deno.test("numbers with units are data to the search for a header, and names are not", async () => {
  assertEquals(await read("Birds\nbill,mass\n36.7 mm,3 kg\n40 mm,4 kg"), {
    bill: [36.7, 40],
    mass: [3, 4],
  });
  assertEquals(await read("36.7 mm,red\n40 mm,blue"), { x1: [36.7, 40], x2: ["red", "blue"] });
  assertEquals(await read("100 m,400 m\n11,49\n12,50"), { "100 m": [11, 12], "400 m": [49, 50] });
});

Deno.test("a statistics office's colon is missing, and its flags are dropped", async () => {
  await assertReads(["1.5 b", ":", ": c", "2 du", "3"], [1.5, NaN, NaN, 2, 3], /"v", the flags/);
  await assertReads(["1.5", "2.5 p", "3 be", "4 (e)"], [1.5, 2.5, 3, 4], /flag/);
  assertEquals((await read("geo,2019,2020\nAT,1.5,1\nBE,3 b,2"))[2019], [1.5, 3]);
  const file = "unit,geo\\TIME_PERIOD\t2022 \t2021 \nPC,AT\t1.5 d\t2 b\nPC,BE\t3 d\t4 \n";
  assertEquals(await read(file), {
    "unit,geo\\TIME_PERIOD": ["PC,AT", "PC,BE"],
    2022: [1.5, 3],
    2021: [2, 4],
  });
});

Deno.test("a scale or a unit is never taken for a flag", async () => {
  for (const cell of ["5 k", "5 m", "5 M", "5 bn", "5 sec", "5p"]) {
    await assertText("300", cell, ":", "2 p");
  }
  await assertText("300", "1.2 b");
  await assertText("30 s", "2 d");
});

Deno.test("punctuation among numbers is missing, and among words is a level", async () => {
  for (const mark of ["***", "*", "…", "/", "--", "(-)", "_"]) {
    await assertReads([mark, "1.5", "2", mark], [NaN, 1.5, 2, NaN], /is missing/);
  }
  await assertText("*", "**", "***");
  await assertText("0", "+", "++");
});

Deno.test("K, M, B and T are scales where the column shows that they are", async () => {
  const note = /powers of 1,000/;
  await assertReads(["47.25K", "1.1M", "-2B", "950"], [47250, 1.1e6, -2e9, 950], note);
  await assertReads(["950", "12k", "1,5k"], [950, 12e3, 1500], note);
  await assertReads(["$1.2M", "$3M"], [1.2e6, 3e6], note);
  await assertText("4K", "8K");
  await assertText("273.15K", "280.5K");
  await assertText("1", "2B", "3", "4B");
  await assertText("1K", "2M", "3B");
});

Deno.test("a code that a title declares is missing, and other numbers there are not", async () => {
  const below = (title: string, code: string) => `${title}\n\nt,v\n1,${code}\n2,NA\n3,4.5`;
  const declared = {
    "Missing data are indicated by -99.99 or -999.": "-999.0",
    "# fill_value: 9999": "9999",
    "No data = -1": "-1",
    "Rain in 2019-2020, -999 where the gauge failed": "-999",
  };
  for (const [title, code] of Object.entries(declared)) {
    assertEquals((await read(below(title, code))).v, [NaN, NaN, 4.5], title);
    assertMatch(await notesOf(below(title, code)), /"v", "-?\d.*" is missing/);
    assertEquals((await read(below(title, code), { missingValues: ["NA"] })).v[0], Number(code));
  }
  for (const [title, code] of [["99 shops", "99"], ["From -5 up", "-5"], ["Missing: 3", "3"]]) {
    assertEquals((await read(below(title, code))).v[0], Number(code), title);
  }
  assertMatch(await notesOf(below("0 = missing", "0")), /missingValues.*: 0/);
});

Deno.test("a fit takes the columns of textColumns as categories", async () => {
  const file = bytes("zone,y\n10,0\n20,6\n30,1\n10,0\n20,6\n30,1\n");
  const fit = await lasso(await readTable(file, { textColumns: ["zone"] }), "y", {
    radius: 9,
    levels: "baseline",
  });
  assertEquals(fit.names, ["zone=20", "zone=30"]);
  assertEquals([...fit.coefficients].map(Math.round), [6, 1]);
});
