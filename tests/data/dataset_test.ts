import { assert, assertEquals } from "@std/assert";
import fc from "fast-check";
import { checkOptions } from "../../lib/common/options.ts";
import { dataRules, numericMatrix, numericVector, prepare } from "../../lib/data/dataset.ts";
import type { Data, DataOptions, Target } from "../../lib/data/inputs.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { Table } from "../../lib/data/table.ts";
import { classTarget, numericTarget } from "../../lib/data/target.ts";
import { columnsOf, refuses, repeat } from "./support.ts";

const fit = (X: unknown, y?: Target, options?: DataOptions) =>
  prepare("fit", X as Data, y, options);

interface Patient {
  age: number;
  city: string;
  smokes: boolean;
  cost: number;
}

const patients: Patient[] = [
  { age: 30, city: "oslo", smokes: true, cost: 1 },
  { age: 40, city: "Zug", smokes: false, cost: 2 },
  { age: 50, city: "Århus", smokes: false, cost: 3 },
  { age: 60, city: "oslo", smokes: true, cost: 4 },
];

Deno.test("every kind of data gives the same matrix, at awkward sizes", () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 11 }),
    fc.constantFrom(1, 3, 256, 515),
    (n, d) => {
      const columns = repeat(d, (j) => repeat(n, (i) => i + j / 256));
      const rows = repeat(n, (i) => columns.map((column) => column[i]));
      const names = repeat(d, (j) => `c${j}`);
      const byName = (values: unknown[]) => Object.fromEntries(names.map((k, j) => [k, values[j]]));
      const table = new Table(names, columns.map((column) => Float64Array.from(column)));
      const typed = rows.map((row) => Float32Array.from(row));
      for (const X of [rows, typed, rows.map(byName), byName(columns), table, Matrix.from(rows)]) {
        assertEquals(columnsOf(prepare("fit", X, undefined).matrix), columns);
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 12 });
  assertEquals(columnsOf(fit(Int32Array.of(4, 5)).matrix), [[4, 5]]);
});

Deno.test("text becomes indicators in code-unit order, and a named target leaves X", () => {
  const data = prepare("fit", patients, "COST");
  assertEquals(data.encoding.names, ["age", "city=oslo", "city=Århus", "smokes"]);
  assertEquals(columnsOf(data.matrix), [[30, 40, 50, 60], [1, 0, 0, 1], [0, 0, 1, 0], [
    1,
    0,
    0,
    1,
  ]]);
  assertEquals([data.targetName, [...numericTarget("fit", data)]], ["cost", [1, 2, 3, 4]]);
  assertEquals(fit([[1, "a"], [2, "b"]]).encoding.names, ["x1", "x2=b"]);
});

Deno.test("features choose and order columns, and the others may hold anything", () => {
  const X = patients.map((patient) => ({ ...patient, seen: new Date(), note: null }));
  const data = fit(X, "cost", { features: ["smokes", "Age"] });
  assertEquals(data.encoding.names, ["smokes", "age"]);
  assertEquals(columnsOf(data.matrix)[1], [30, 40, 50, 60]);
  refuses(() => fit(X, "cost", { features: ["aeg"] }), RangeError, '"aeg"', '"age"');
  refuses(() => fit(X, "cost", { features: ["age", "cost"] }), RangeError, "same column");
  refuses(() => fit([[1, 2]], "price"), RangeError, '"x1" to "x2"');
  refuses(() => fit({ y: [1] }, "y"), RangeError, 'no columns besides "y"');
  refuses(() => checkOptions("fit", { features: [] }, dataRules), RangeError, "empty");
  refuses(() => checkOptions("fit", { rowWeights: 2 }, dataRules), TypeError, "rowWeights");
});

Deno.test("names of Object's own members are ordinary names", () => {
  const X = JSON.parse('[{"__proto__":"a","constructor":1},{"__proto__":"b"},{"__proto__":"b"}]');
  X[2].constructor = 5;
  const data = fit(X, undefined, { missing: "drop" });
  assertEquals(data.encoding.names, ["__proto__=b", "constructor"]);
  assertEquals(columnsOf(data.matrix), [[0, 1], [1, 5]]);
});

Deno.test("a wrong shape is refused", () => {
  refuses(() => fit([]), RangeError, "no rows");
  refuses(() => fit({ a: [] }), RangeError, "no rows");
  refuses(() => fit([[], []]), RangeError, "no columns");
  refuses(() => fit({}), RangeError, "no columns");
  refuses(() => fit([[1, 2], [3, 4], [5]]), TypeError, "ragged", "1 value in row 2");
  refuses(() => fit([[1], null]), TypeError, "null in row 1");
  refuses(() => fit([{ a: 1 }, [2]]), TypeError, "row 1", "record");
  refuses(() => fit({ a: [1, 2], b: [1] }), TypeError, '"b"', "1 value", "2 values");
  refuses(() => fit([[1], [2]], [1]), TypeError, "y has 1 value", "2 rows");
  refuses(() => fit([[1], [2]], [[1], [2]]), TypeError, "y has an array", "row 0");
  refuses(() => fit("sales.csv"), TypeError, "readTable");
  refuses(() => fit(Promise.resolve([[1]])), TypeError, "await");
  refuses(() => fit({ a: ["k", "k"] }), RangeError, "one level");
  refuses(() => fit({ a: ["j", "k"], "a=k": [1, 2] }), RangeError, '"a=k"');
});

Deno.test("a bad cell is refused with its row and column in the original data", () => {
  for (const cell of [NaN, null, undefined, "", Infinity, -Infinity]) {
    refuses(() => fit([[1, 2], [3, 4], [5, cell]]), RangeError, "column 1 of X", "row 2 (counting");
    refuses(() => fit({ a: [1, cell] }), RangeError, 'column "a"', "row 1");
    refuses(() => fit([1, 2], [1, cell]), RangeError, "y has", "row 1");
  }
  refuses(() => fit([{ a: 1 }, { a: 2, b: 3 }]), RangeError, '"b"', "row 0", 'missing: "drop"');
  const drop = { missing: "drop" } as const;
  refuses(() => fit({ a: [NaN, 1, Infinity] }, undefined, drop), RangeError, "Infinity in row 2");
  refuses(() => fit({ a: [1, [2]] }), TypeError, "an array", "row 1");
});

Deno.test("text that is not a set of categories is refused with the cell and a fix", () => {
  const column = (cells: unknown[]) => () => fit({ v: cells, u: cells.map((_, i) => i) });
  refuses(column(["1.5", "2", "n/a", "4"]), TypeError, '"v"', '"n/a" in row 2', 'exclude: ["v"]');
  refuses(column([1.5, 2, "n/a", 4]), TypeError, '"v"', '"n/a" in row 2');
  refuses(column(["?", 2, 3]), TypeError, '"?" in row 0');
  refuses(column(["$1,200", "$950", "15 %"]), TypeError, "numbers as text", '"$1,200"');
  refuses(column(["a", "b", 3, "a"]), TypeError, "mixes", "3 in row 2");
  refuses(
    column(repeat(12, (i) => `id-${i}`)),
    TypeError,
    "identifier",
    '"id-0"',
    'exclude: ["v"]',
  );
  refuses(column(repeat(100, (i) => `name ${i % 70}`)), TypeError, "70 distinct values");
  refuses(column(repeat(4000, (i) => `z${i % 1001}`)), TypeError, "1,001 distinct values");
  const dates = ["2024-03-01", "2024-03-01T10:00:00Z", "3/1/24", "01.03.2024", "2024-03", "14:30"];
  for (
    const date of [...dates, "Jan 1 2000", "1 March 2024", "01-Mar-24", "May 2020", new Date()]
  ) {
    refuses(column([date, date]), TypeError, '"v"', "dates", "row 0");
  }
});

Deno.test("ordinary categories are accepted, also in very small data", () => {
  const samples = [
    ["a", "b", "c", "d", "e"],
    ["18-24", "25-34", "65+"],
    ["Jan", "May", "March"],
    ["NA", "EU"],
    ["1st", "2nd", "3rd"],
    repeat(100, (i) => `state ${i % 50}`),
  ];
  for (const v of samples) assertEquals(fit({ v }).matrix.columns, new Set(v).size - 1);
});

Deno.test("rows that are dropped or have weight 0 leave no trace", () => {
  const odd = { age: null, city: "Aachen", smokes: "?", cost: Infinity };
  const X = [odd, ...patients.slice(0, 2), odd, ...patients.slice(2)];
  const clean = fit(patients, "cost");
  for (const rows of [X, X.map(Object.values)]) {
    for (const options of [{ missing: "drop" }, { rowWeights: [0, 1, 2, 0, 3, 4] }] as const) {
      const data = fit(rows, rows === X ? "cost" : "x4", options);
      assertEquals(columnsOf(data.matrix), columnsOf(clean.matrix));
      assertEquals(data.target, clean.target);
      assertEquals([data.dropped, [...data.keptRows!]], [2, [1, 2, 4, 5]]);
      assertEquals(data.rowWeights, options.rowWeights && Float64Array.of(1, 2, 3, 4));
    }
  }
  refuses(
    () => fit({ a: [NaN, 1] }, [1, NaN], { missing: "drop" }),
    RangeError,
    "no rows are left",
  );
});

Deno.test("weights may be a column, and are checked", () => {
  const data = fit(patients, "cost", { rowWeights: "age" });
  assertEquals([data.encoding.features, data.rowWeights![3]], [["city", "smokes"], 60]);
  const weigh = (rowWeights: unknown[]) => () => fit([1, 2], [1, 2], { rowWeights });
  refuses(weigh([1, -2]), RangeError, "rowWeights", "-2 in row 1");
  refuses(weigh([1, NaN]), RangeError, "rowWeights", "row 1");
  refuses(weigh([0, 0]), RangeError, "no rows are left");
  refuses(weigh([1]), TypeError, "1 value", "2 rows");
});

Deno.test("a Matrix is not copied: its dropped rows get weight 0", () => {
  const X = Matrix.from(patients);
  const data = fit(X, ["b", null, "c", "a"], { missing: "drop", rowWeights: [2, 1, 0, 3] });
  assert(data.matrix === fit(X).matrix);
  assertEquals([[...data.rowWeights!], data.dropped, data.keptRows], [[2, 0, 0, 3], 2, undefined]);
  assertEquals(classTarget("fit", data).classes, ["a", "b"]);
});

Deno.test("a Matrix gives its columns by the original names, or by its own", () => {
  const X = Matrix.from(patients), data = fit(X, "cost", { features: ["city", "age"] });
  assertEquals(columnsOf(data.matrix), [[1, 0, 0, 1], [0, 0, 1, 0], [30, 40, 50, 60]]);
  assertEquals(fit(X, "city").target, patients.map(({ city }) => city));
  assertEquals(columnsOf(fit(X, "age", { features: ["city=Århus"] }).matrix), [[0, 0, 1, 0]]);
});

Deno.test("the later of two classes is +1", () => {
  for (const [low, high] of [[2, 10], [-1, 1], [false, true], ["Yes", "no"]]) {
    const { signs, classes } = classTarget("fit", fit([1, 2, 3], [high, low, high]));
    assertEquals([[...signs], classes], [[1, -1, 1], [low, high]]);
  }
  refuses(() => classTarget("fit", fit([1, 2], ["a", "a"])), RangeError, '1 class: "a"');
  refuses(() => classTarget("fit", fit(patients, "city")), RangeError, '"Zug", "oslo", "Århus"');
  refuses(() => classTarget("fit", fit([1, 2])), TypeError, "y must be");
});

Deno.test("a numeric target names the cell that makes it text", () => {
  const data = fit([1, 2, 3, 4], [null, "1", "2", "n/a"], { missing: "drop" });
  refuses(() => numericTarget("fit", data), TypeError, '"n/a" in row 3');
  assertEquals([...numericTarget("fit", fit([1, 2], [true, 5n]))], [1, 5]);
});

Deno.test("plain numeric input takes no text", () => {
  assertEquals(columnsOf(numericMatrix("go", [[1, 2], [3, 4]])), [[1, 3], [2, 4]]);
  refuses(() => numericMatrix("go", [[1, "a"]], "Q"), TypeError, "column 1 of Q", "row 0");
  const c = Float64Array.of(1, 2);
  numericVector("go", "c", c).fill(0);
  assertEquals([...c], [1, 2]);
  refuses(() => numericVector("go", "c", [1, NaN]), RangeError, "c has", "row 1");
  refuses(() => numericVector("go", "c", 3), TypeError, "c must be");
});
