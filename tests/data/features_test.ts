import { assert, assertEquals, assertMatch } from "@std/assert";
import fc from "fast-check";
import { prepare } from "../../lib/data/dataset.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { newRows } from "../../lib/data/new_rows.ts";
import { SparseMatrix } from "../../lib/data/sparse_matrix.ts";
import { Table } from "../../lib/data/table.ts";
import { numericTarget } from "../../lib/data/target.ts";
import { SparseColumns } from "../../lib/matrix/sparse.ts";
import { columnsOf, refuses, repeat } from "./support.ts";

const fit = (X, y, options) => prepare("fit", X, y, options);
const byName = ({ encoding, matrix }) =>
  Object.fromEntries(columnsOf(matrix).map((column, j) => [encoding.names[j], column]));

const homes = {
  id: ["a", "b", "c", "d", "e", "f"],
  area: [50, null, 70, 200, NaN, 1],
  roof: ["tile", "slate", null, "tile", " ", "reed"],
  zone: [100, 20, 3, 20, 100, 7],
  price: [1, 2, 3, 4, 5, null],
};

Deno.test("imputing: the median and an indicator, a level of its own, and no row without a target", () => {
  const expected = {
    "area": [50, 70, 70, 200, 70],
    "area=(missing)": [0, 1, 0, 0, 1],
    "roof=tile": [1, 0, 0, 1, 0],
    "roof=(missing)": [0, 0, 1, 0, 1],
    "zone=20": [0, 1, 0, 1, 0],
    "zone=100": [1, 0, 0, 0, 1],
  };
  const options = { exclude: ["ID"], categorical: ["zone"], missing: "impute" };
  const rows = repeat(6, (i) => Object.values(homes).map((column) => column[i]));
  const data = fit(homes, "price", options);
  assertEquals([byName(data), data.dropped], [expected, 1]);
  assertEquals(data.encoding.names, Object.keys(expected));
  assertMatch(data.encoding.notes.join(" "), /median.*"area".*level of its own in "roof"/);
  const unnamed = fit(rows, "x5", { exclude: ["x1"], categorical: ["x4"], missing: "impute" });
  assertEquals(columnsOf(unnamed.matrix), Object.values(expected));
});

Deno.test("the median that is imputed follows the weights", () => {
  const data = fit([1, 2, 9, null, 50], undefined, {
    missing: "impute",
    rowWeights: [1, 1, 3, 1, 0],
  });
  assertEquals(columnsOf(data.matrix)[0], [1, 2, 9, 9]);
});

Deno.test("a column without any value is noted, and never read again", () => {
  const { encoding } = fit({ a: [1, 2], pool: [null, NaN] }, undefined, { missing: "impute" });
  assertEquals([encoding.names, encoding.notes], [["a"], [
    'Not used, for lack of any value: "pool".',
  ]]);
  assertEquals(columnsOf(newRows("go", encoding, { a: [3], pool: [[]] }).matrix), [[3]]);
});

Deno.test("with all levels there is no baseline, also when a Matrix had one", () => {
  const X = { k: ["a", "b", "c", "a"], n: [1, 2, 3, 4] };
  const expected = { "k=a": [1, 0, 0, 1], "k=b": [0, 1, 0, 0], "k=c": [0, 0, 1, 0], "n": X.n };
  for (const data of [X, Matrix.from(X), Matrix.from(X, { levels: "all" })]) {
    assertEquals(byName(fit(data, undefined, { levels: "all" })), expected);
  }
  assertEquals(fit(Matrix.from(X, { levels: "all" }), "n").encoding.columns, 3);
});

Deno.test("exclude takes columns out of the features, of any kind of data", () => {
  const X = { a: [1, 2], b: [3, 4], c: [5, 6] };
  for (const data of [X, Matrix.from(X)]) {
    assertEquals(byName(fit(data, "a", { exclude: ["b", "a", "b"] })), { c: [5, 6] });
    assertEquals(fit(data, undefined, { features: ["c", "a"], exclude: ["a"] }).encoding.names, [
      "c",
    ]);
    assertEquals(fit(data, undefined, { exclude: [] }).encoding.columns, 3);
    refuses(() => fit(data, "a", { exclude: ["bb"] }), RangeError, 'Did you mean "b"');
    refuses(() => fit(data, "a", { categorical: ["cc"] }), RangeError, 'Did you mean "c"');
    refuses(() => fit(data, "a", { exclude: ["b", "c"] }), RangeError, "no columns besides");
  }
});

Deno.test("codes become categories in a Table that declares them, and in a stored matrix", () => {
  const table = new Table(["zip"], [["020", "100", "020"]], [], { categorical: ["zip"] });
  assertEquals(byName(fit(table)), { "zip=100": [0, 1, 0] });
  const entries = {
    rows: 3,
    columns: 2,
    rowIndices: [0, 2],
    columnIndices: [0, 1],
    values: [7, 4],
  };
  const data = fit(SparseMatrix.fromTriplets(entries), undefined, { categorical: ["x1"] });
  assertEquals(byName(data), { "x1=7": [1, 0, 0], "x2": [0, 0, 4] });
});

Deno.test("the offset and the fold labels are no features, and lose the same rows", () => {
  const X = { x: [1, 2, 3, 4], o: [5, null, 7, 8], f: [1, 1, null, 2], y: [0, 1, 0, 1] };
  const options = { offset: "o", folds: "f", missing: "drop" };
  const data = fit(X, "y", options);
  assertEquals([byName(data), [...data.offset], data.foldLabels], [{ x: [1, 4] }, [5, 8], [1, 2]]);
  const stored = fit(Matrix.from({ x: X.x, f: [1, 1, 2, 2] }), X.y, { ...options, offset: X.o });
  assertEquals([[...stored.offset], [...stored.rowWeights]], [[5, 0, 7, 8], [1, 0, 1, 1]]);
  const dated = { x: X.x, day: [0, 0, 5, 5].map((time) => new Date(time)) };
  assertEquals(fit(dated, X.y, { folds: "day" }).foldLabels, [0, 0, 5, 5]);
  assertEquals(fit(X, "y", { exclude: ["o", "f"], folds: 5 }).foldLabels, undefined);
  refuses(() => fit(X, "y", { offset: "o", folds: "f" }), RangeError, '"o"', '"f"', "drop");
});

Deno.test("a unit that a whole column shares is read, and noted", () => {
  const X = { bill: ["36.7 mm", "−4 mm", null, "1e2mm"], share: ["5%", "7 %", "5%", "9%"] };
  const data = fit(X, undefined, { missing: "drop" });
  assertEquals(byName(data), { bill: [36.7, -4, 100], share: [5, 7, 9] });
  assertEquals(data.encoding.notes, ['Read as numbers: "bill" in mm, "share" in %.']);
  const read = (bill) => columnsOf(newRows("go", data.encoding, { bill, share: [1, 2] }).matrix)[0];
  assertEquals(read(["3 mm", 4]), [3, 4]);
  refuses(() => read(["3 mm", "4 cm"]), TypeError, '"4 cm" in row 1');
  assertEquals(
    fit({ dose: ["5 mg", "10 mg"] }, undefined, { categorical: ["dose"] }).encoding.names,
    [
      "dose=5 mg",
    ],
  );
  for (const codes of [["1A", "2A"], ["2 door", "4 door"], ["5 k", "7 k"], ["1 mm", "1 cm"]]) {
    assertEquals(fit({ codes }).encoding.levelsAt(0), codes.toSorted());
  }
  assertEquals(byName(fit({ age: ["1 year", "2 years"], same: ["2 in", "2 in"] })), {
    age: [1, 2],
  });
  const flux = repeat(30, (i) => `${i}.5 µS/cm`);
  assertEquals(byName(fit({ flux })).flux, repeat(30, (i) => i + 0.5));
  const mixed = repeat(30, (i) => i === 9 ? "4 cm" : `${i}.5 mm`);
  refuses(() => fit({ mixed }), TypeError, '"4 cm" in row 9', "one unit");
  const repeated = repeat(200, (i) => i === 9 ? "?" : `${i % 40}.5 mm`);
  refuses(() => fit({ repeated }), TypeError, '"?" in row 9');
});

Deno.test("money is read where no comma is in doubt, and so is a target with a unit", () => {
  const X = { pay: ["$1,200.50", "-$7", "$ 30"], fee: ["1.5 €", "2€", "3 €"] };
  const data = fit(X, ["3 kg", "4.5 kg", "6 kg"]);
  assertEquals(byName(data), { pay: [1200.5, -7, 30], fee: [1.5, 2, 3] });
  assertEquals([...numericTarget("fit", data)], [3, 4.5, 6]);
  assertEquals(data.encoding.notes[1], 'The target "y" is in kg.');
  for (const pay of [["1,200 €", "5 €"], ["$1,20", "$5"], ["$1", "£5"]]) {
    refuses(() => fit({ pay }), TypeError, "numbers as text");
  }
  refuses(() => numericTarget("fit", fit([1, 2], ["3 kg", "4 g"])), TypeError, '"3 kg"');
});

Deno.test("a spreadsheet's errors are missing values, with a note", () => {
  const X = { r: ["#DIV/0!", 2, 4, 8], t: ["u", "#N/A", "v", "#1"], y: [1, 2, 3, "#VALUE!"] };
  const data = fit(X, "y", { missing: "impute" });
  assertEquals(byName(data).r, [3, 2, 4]);
  assertEquals(data.encoding.levelsAt(1), ["u", "v"]);
  assertMatch(
    data.encoding.notes.at(-1),
    /errors such as "#\S+!" count as missing in .*"y".*"r", "t"/,
  );
  assertEquals(fit({ t: ["#1", "Error", "#FFF"] }).encoding.columns, 2);
});

Deno.test("levels that differ only in case, spacing or a final mark draw a warning", () => {
  const warnings = (town, y) => fit({ town }, y).encoding.warnings.join();
  for (
    const twin of ["NEW YORK", "New  York", " New York", "NewYork", "New York.", "New\u00a0York"]
  ) {
    assertMatch(warnings(["New York", "Lima", twin]), /^In "town", the levels .*differ only/);
  }
  assertEquals(warnings(["A", "A-", "A+", "C", "C#", "?", "."]), "");
  assertMatch(
    warnings(["a", "b", "a"], ["low", "high", "low."]),
    /In "y", the levels "low", "low\."/,
  );
});

Deno.test("dropping most of the rows draws a warning", () => {
  const warnings = (a) => fit({ a }, undefined, { missing: "drop" }).encoding.warnings;
  assertEquals(warnings([1, null, null]), [
    'Missing values left 1 row of 3. Try missing: "impute".',
  ]);
  assertEquals(warnings([1, 2, null]), []);
});

Deno.test("many levels are stored sparsely, with the entries that a plain encoding gives", () => {
  const property = fc.property(fc.integer({ min: 150, max: 400 }), fc.boolean(), (size, all) => {
    const rows = 1200;
    const town = repeat(rows, (i) => i % 41 === 0 ? null : `t${1000 + i * 7 % size}`);
    const age = repeat(rows, (i) => i % 13 === 0 ? null : i % 3);
    const options = { missing: "impute", levels: all ? "all" : "baseline" };
    const data = fit({ age, town }, undefined, options);
    assert(data.matrix instanceof SparseColumns);
    const levels = [...new Set(town)].filter(Boolean).sort().slice(all ? 0 : 1);
    const expected = [
      age.map((cell) => cell ?? 1),
      age.map((cell) => Number(cell === null)),
      ...[...levels, null].map((level) => town.map((cell) => Number(cell === level))),
    ];
    assertEquals(JSON.stringify(columnsOf(data.matrix)), JSON.stringify(expected));
    assertEquals([...Matrix.from({ age, town }, options).column(5)], expected[5]);
  });
  fc.assert(property, { seed: 1, numRuns: 3 });
});

Deno.test("thousands of levels are categories if each has rows enough", () => {
  const { matrix } = fit({ zip: repeat(30_000, (i) => `z${i % 3000}`) });
  assertEquals([matrix.columns, matrix.entries], [2999, 29_990]);
});
