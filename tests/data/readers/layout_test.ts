// Files with two delimiters, and files with two tables.
import { assertEquals, assertMatch } from "@std/assert";
import { notesOf, read } from "./support.ts";

Deno.test("numbers aligned by spaces are split, wherever the tabs are", async () => {
  const expected = [[18, 15.5, 9], [8, NaN, 4], ["ford pinto", "fiat", "vw super bug"]];
  const lines = ['18.0   8\t"ford pinto"', '15.5   ?\t"fiat"', ' 9.0   4\t"vw super bug"'];
  const file = lines.join("\n");
  const files = [file, file.replaceAll('"', "")]
    .flatMap((rows) => [rows, `mpg cyl\tname\n${rows}`, `mpg cyl name\n${rows}`]);
  for (const file of files) assertEquals(Object.values(await read(file)), expected, file);
  assertEquals(await read("Al Bo\t1 2\nCy\t3 4"), { x1: ["Al Bo", "Cy"], x2: [1, 3], x3: [2, 4] });
  assertEquals(await read("1 2\t3\n4\t5 6\n7 8\t9"), {
    x1: [1, 4, 7],
    x2: [2, 5, 8],
    x3: [3, 6, 9],
  });
});

Deno.test("spaces inside a cell of a tabbed file stay", async () => {
  assertEquals((await read("place\tn\n1.5 2.5\t1\n3.5 4.5\t2")).place, ["1.5 2.5", "3.5 4.5"]);
  assertEquals((await read("1 234\t1\n5 678\t2")).x1, [1234, 5678]);
  assertEquals((await read("1 2\t3\n4 5\t6", { delimiter: "\t", header: false })).x2, [3, 6]);
});

const months = (count: number) =>
  Array.from({ length: count }, (_, i) => `${200101 + i},${i % 3},0.5\n`).join("");

/** What stands below the first table, and the second table's last column. */
const BELOW: Record<string, [text: string, last: number[]]> = {
  "a title and the same header": ["\n Yearly\nt,gain,rate\n2001,12,1.5\n2002,9,3\n", [1.5, 3]],
  "a title and no empty line": ["Yearly\nt,gain,rate\n2001,12,1.5\n", [1.5]],
  "a title with a comma": ["\nYearly, in all\n\nyear,sum,mean\n2001,12,1.5\n", [1.5]],
  "a title padded by a spreadsheet": [",,\nYearly,,\nt,gain,rate\n2001,12,1.5\n", [1.5]],
  "another header": ["\nyear,sum,mean\n2001,12,1.5\n", [1.5]],
  "a header of years": ["\nBy land\nland,2001,2002\nPeru,12,1.5\nChad,3,4\n", [1.5, 4]],
  "fewer columns": ["\nyear,sum\n2001,12\n2002,9\n", [12, 9]],
  "more columns and more rows": [`\nyear,a,b,c\n${"1,2,3,4\n".repeat(9)}`, Array(9).fill(4)],
  "a padded title and no header": ["\nYearly,,\n2001,12,1.5\n2002,9,3\n", [1.5, 3]],
};

for (const [kind, [below, last]] of Object.entries(BELOW)) {
  Deno.test(`a second table with ${kind} is left out, and its note says how to read it`, async () => {
    for (const [rows, fillShortRows] of [[4, false], [4, true], [9000, true]] as const) {
      const first = `t,gain,rate\n${months(rows)}`;
      assertEquals(await read(first + below, { fillShortRows }), await read(first));
      const notes = await notesOf(first + below, { fillShortRows });
      const [, skip] = /second table.*\{ skip: (\d+) \}/.exec(notes)!;
      const second = await read(first + below, { skip: Number(skip) });
      assertEquals(Object.values(second).some((column) => `${column}` === `${last}`), true);
    }
  });
}

Deno.test("a second table of words is known by its title and header", async () => {
  assertEquals(await read("a,b\nx,y\nz,w\n\nMore\na,b\nu,v", { header: true }), {
    a: ["x", "z"],
    b: ["y", "w"],
  });
});

Deno.test("a row that only lacks its numbers starts no second table", async () => {
  assertEquals((await read("name,n\nAl,1\n\nBo,unknown\nCy,3")).name, ["Al", "Bo", "Cy"]);
  assertEquals((await read("name,n,m\nAl,1,2\n\nBo,NA,NA\nCy,3,4")).n, [1, NaN, 3]);
  const short = "name,n\nAl,1\n\nBo\nCy,3";
  assertEquals((await read(short, { fillShortRows: true })).n, [1, NaN, 3]);
  assertMatch(await notesOf(short, { fillShortRows: true }), /filled.*line 4/);
});

Deno.test("the details of an export are not its first table", async () => {
  const file = "Report,Sales\nYear,2024\nRows,5\nVersion,2\n\nt,gain,rate\n" + months(5);
  assertEquals(Object.keys(await read(file)), ["t", "gain", "rate"]);
});
