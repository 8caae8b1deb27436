import { assert, assertEquals } from "@std/assert";
import { prepare } from "../../lib/data/dataset.ts";
import { Encoding } from "../../lib/data/encoding.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { newRows } from "../../lib/data/new_rows.ts";
import { SparseMatrix, withIndexBase } from "../../lib/data/sparse_matrix.ts";
import { labelsAtThreshold } from "../../lib/fitting/rare_outcomes.ts";
import { SparseColumns } from "../../lib/matrix/sparse.ts";
import { columnsOf, pastedFrom, refuses, repeat } from "./support.ts";

/** The encoding that a fit keeps, after a trip through JSON. */
const kept = (X, options, used) =>
  Encoding.fromJSON(
    JSON.parse(JSON.stringify(prepare("fit", X, undefined, options).encodingFor(used))),
  );
const read = (...rest) => columnsOf(newRows("predict", ...rest).matrix);

const training = { size: [1, 2, 3, 10], kind: ["ash", "elm", "oak", "oak"] };
const later = { size: [7, null, 8, 9], kind: ["elm", "oak", "yew", null] };

Deno.test("any new fit can impute: medians for numbers, and means for indicators", () => {
  for (const X of [training, Matrix.from(training)]) {
    assertEquals(read(kept(X), later, { missing: "impute" }), [
      [7, 2.5, 8, 9],
      [1, 0, 0.25, 0.25],
      [0, 1, 0.5, 0.5],
    ]);
    const weighted = kept(X, { rowWeights: [0, 1, 1, 2] });
    assertEquals(read(weighted, later, { missing: "impute" })[0][1], 6.5);
  }
});

Deno.test("where training had gaps, an unseen level is the missing level, by default", () => {
  const encoding = kept({ size: [1, null, 5], kind: ["ash", "elm", null] }, { missing: "impute" });
  assertEquals(read(encoding, later), [[7, 3, 8, 9], [0, 1, 0, 0], [1, 0, 0, 0], [0, 1, 1, 1]]);
  refuses(() => read(encoding, later, { missing: "error" }), RangeError, '"size"', '"kind"');
});

Deno.test("a Matrix that was imputed on its own is imputed again as the model was", () => {
  const X = Matrix.from({ size: [100, null] }, { missing: "impute" });
  assertEquals(read(kept({ size: [1, null, 5] }, { missing: "impute" }), X), [[100, 3], [0, 1]]);
});

Deno.test("dropped rows keep their places, as NaN or null", () => {
  const { blank, matrix } = newRows("predict", kept(training, { missing: "drop" }), later);
  assert(columnsOf(matrix).flat().every(Number.isFinite));
  assertEquals(labelsAtThreshold(["no", "yes"], {}, () => blank(Float64Array.of(1, 1, 1, 1))), [
    "yes",
    null,
    null,
    null,
  ]);
  assertEquals([...blank(new Float64Array(8))], [0, 0, ...Array(6).fill(NaN)]);
});

Deno.test("a feature that is not used is never looked at, and need not be there", () => {
  const used = [2, 2];
  const encoding = kept(training, {}, used);
  const kind = ["oak", "ash"];
  const trap = new Proxy([0, 0], {
    get: (list, key) => key === "length" ? list.length : assert(false, "it was read"),
  });
  for (
    const X of [
      { kind },
      { size: trap, kind },
      [["?", "oak"], [null, "ash"]],
      Matrix.from({ kind }),
    ]
  ) {
    assertEquals(read(encoding, X, {}, { used }), [[1, 0], [1, 0]]);
  }
  assertEquals(newRows("predict", encoding, later, {}, { used: [] }).matrix.rows, 4);
});

Deno.test("one error names every column of new data that is at fault, with an option that works", () => {
  const encoding = kept(training);
  refuses(
    () => read(encoding, later),
    RangeError,
    '"size" has a missing',
    '"yew" in row 2',
    "drop",
  );
  assertEquals(read(encoding, later, pastedFrom(() => read(encoding, later)))[0][1], 2.5);
  const broken = { size: ["big"], kind: [["oak"]] };
  refuses(() => read(encoding, broken, { missing: "impute" }), TypeError, '"big"', "an array");
  refuses(() => read(encoding, later, { missing: "skip" }), RangeError, '"missing" must be one of');
});

Deno.test("a model of the first format cannot impute, and says what works", () => {
  const old = Encoding.fromJSON({ features: ["size"] });
  const run = (options) => newRows("predict", old, later, { missing: "impute", ...options });
  refuses(run, RangeError, "old format");
  assertEquals([...run(pastedFrom(run)).blank(new Float64Array(4))], [0, NaN, 0, 0]);
});

Deno.test("an amount that a reader took for a number matches its level, if all share a unit", () => {
  const terms = kept({ term: ["12 months", "36 months", "60 months"] }, { categorical: ["term"] });
  assertEquals(read(terms, { term: [60, 12, 36] }), [[0, 0, 1], [1, 0, 0]]);
  refuses(() => read(terms, { term: [48, 24] }), RangeError, "not fitted on, and 1 more. The");
  const mixed = kept({ term: ["1 day", "2 weeks"] }, { categorical: ["term"] });
  refuses(() => read(mixed, { term: [2] }), RangeError, "not fitted on");
});

Deno.test("a code matches its level as a number and as text", () => {
  const numbers = kept({ zip: [20, 100, 3] }, { categorical: ["zip"] });
  const text = kept({ zip: ["020", "100", "003"] }, { categorical: ["zip"] });
  for (const encoding of [numbers, text]) {
    assertEquals(read(encoding, { zip: [20, "020", "100", 3] }), [[1, 1, 0, 0], [0, 0, 1, 0]]);
  }
  const twins = kept({ zip: ["0", "00", "1"] }, { categorical: ["zip"] });
  refuses(() => read(twins, { zip: ["000"] }), RangeError, "not fitted on");
  refuses(
    () => read(kept({ zip: [0, 1] }, { categorical: ["zip"] }), { zip: [""] }),
    RangeError,
    "missing",
  );
});

Deno.test("a row without its offset is refused or dropped, never imputed", () => {
  const X = { ...training, shift: [1, null, 3, 4] };
  const run = (options) => newRows("predict", kept(training), X, options, { offset: "shift" });
  assertEquals(pastedFrom(run), { missing: "drop" });
  const { offset, blank } = run({ missing: "impute" });
  assertEquals([...blank(offset)], [1, NaN, 3, 4]);
});

Deno.test("sparse indicators are imputed as dense ones are", () => {
  const town = repeat(1500, (i) => `t${100 + i % 300}`);
  const { matrix } = newRows("predict", kept({ town }), { town: town.with(4, "?") }, {
    missing: "impute",
  });
  assert(matrix instanceof SparseColumns);
  const row = (i) => columnsOf(matrix).map((column) => column[i]);
  assert(row(4).every((mean) => Math.abs(mean - 1 / 300) < 1e-15));
  assertEquals(row(5), repeat(299, (j) => Number(j === 4)));
});

Deno.test("a LIBSVM file is read in the index base of the model's file", () => {
  const file = (row, first, stated = false) => {
    const columnIndices = [...row.keys()];
    const entries = { rowIndices: row.map(() => 0), columnIndices, values: row };
    const X = SparseMatrix.fromTriplets({ rows: 1, columns: row.length, ...entries });
    return withIndexBase(X, { first, stated });
  };
  const rowOf = (encoding, X) => read(encoding, X).flat();
  const fromZero = kept(file([1, 1, 1], 0));
  assertEquals(rowOf(fromZero, file([5, 6, 0], 1)), [0, 5, 6]);
  assertEquals(rowOf(fromZero, Matrix.from(file([5, 6, 0], 1))), [0, 5, 6]);
  assertEquals(rowOf(fromZero, file([5, 6, 0], 1, true)), [5, 6, 0]);
  assertEquals(rowOf(fromZero, file([5, 6, 7], 1)), [5, 6, 7]);
  assertEquals(rowOf(fromZero, file([5, 6, 0], 0)), [5, 6, 0]);
  assertEquals(rowOf(fromZero, [[5, 6, 0]]), [5, 6, 0]);
  assertEquals(rowOf(kept(file([1, 1, 1], 0), { exclude: ["x1"] }), file([5, 6, 0], 1)), [5, 6]);
  refuses(() => rowOf(fromZero, file([5, 6], 1)), TypeError, "{ columns: 3 }");

  const guessed = kept(file([1, 1, 1], 1));
  refuses(() => rowOf(guessed, file([5, 6, 0], 0)), RangeError, "{ firstIndex: 0 }");
  assertEquals(rowOf(guessed, file([5, 6, 0], 0, true)), [5, 6, 0]);
  assertEquals(rowOf(kept(file([1, 1, 1], 1, true)), file([5, 6, 0], 0)), [5, 6, 0]);
});

Deno.test("a long Matrix gives its medians from a sample that no period can mislead", () => {
  const rows = 40_000;
  const X = { trend: repeat(rows, (i) => i), cycle: repeat(rows, (i) => i % 20) };
  const fillsOf = (data) => read(kept(data), [[null, null]], { missing: "impute" }).flat();
  assertEquals(fillsOf(X), [19_999.5, 9.5]);
  const [trend, cycle] = fillsOf(Matrix.from(X));
  assert(
    Math.abs(trend - 19_999.5) <= rows / 125 && Math.abs(cycle - 9.5) <= 1.5,
    `${trend}, ${cycle}`,
  );
});
