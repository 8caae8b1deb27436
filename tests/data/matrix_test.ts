import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { inspect } from "node:util";
import { prepare } from "../../lib/data/dataset.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { SparseMatrix } from "../../lib/data/sparse_matrix.ts";
import type { Columns } from "../../lib/matrix/columns.ts";
import { refuses } from "./support.ts";

const triplets = { rows: 2, columns: 3, rowIndices: [1, 0], columnIndices: [2, 0], values: [5, 7] };
const compressed = { rows: 2, columns: 2, rowIndices: [1, 0], values: [5, 7] };

Deno.test("a matrix never changes", () => {
  const source = Float64Array.of(1, 2), kept: Float64Array[] = [];
  const sparse = SparseMatrix.fromColumns({
    ...compressed,
    columnStarts: [0, 2, 2],
    values: source,
  });
  const built = Matrix.build(2, 1, (column) => (kept.push(column), column.set(source)));
  const converted = Matrix.from({ a: source });
  for (const array of [source, ...kept, built.column(0)]) array.fill(9);
  assertEquals([built.toRows(), converted.toRows()], [[[1], [2]], [[1], [2]]]);
  assertEquals([...sparse.column(0)], [2, 1]);
});

Deno.test("Matrix.build refuses what would leave a wrong matrix", () => {
  refuses(() => Matrix.build(3, 2, (c, j) => c[2] = 1 / (1 - j)), RangeError, "column 1", "row 2");
  refuses(() => Matrix.build(2, 1, () => [1, 2]), TypeError, "column.set");
  refuses(() => Matrix.build(2, 1, () => Promise.resolve()), TypeError, "promise");
  refuses(() => Matrix.build(0, 1, () => {}), RangeError, '"rows"');
  refuses(() => Matrix.build(1e7, 1e7, () => {}), RangeError, "800 TB");
  refuses(() => Matrix.build(1, 2, () => {}, { names: ["a"] }), TypeError, "1 name for 2 columns");
  refuses(() => Matrix.from([[1]]).column(1), RangeError, "0 to 0");
});

Deno.test("matrices print in one line", () => {
  assertEquals(inspect(Matrix.from({ a: [1], b: [2] })), "Matrix(1 row × 2 columns: a, b)");
  const sparse = SparseMatrix.fromTriplets(triplets);
  assertEquals(Deno.inspect(sparse), "SparseMatrix(2 nonzeros in 2 rows × 3 columns)");
  assertEquals(sparse.names, ["x1", "x2", "x3"]);
});

Deno.test("both sparse forms sum their entries as a dense table does", () => {
  const entry = fc.tuple(fc.nat(11), fc.nat(4), fc.integer({ min: -2, max: 2 }));
  const property = fc.property(fc.array(entry, { maxLength: 80, size: "max" }), (entries) => {
    const dense = Array.from({ length: 12 }, () => [0, 0, 0, 0, 0]);
    for (const [i, j, value] of entries) dense[i][j] += value;
    const fields = (list: number[][]) => ({
      rows: 12,
      columns: 5,
      rowIndices: list.map(([i]) => i),
      values: list.map(([, , value]) => value),
    });
    const columnIndices = entries.map(([, j]) => j);
    const columnStarts = [0, 1, 2, 3, 4, 5].map((j) => columnIndices.filter((k) => k < j).length);
    const byColumn = entries.toSorted((a, b) => a[1] - b[1]);
    for (
      const X of [
        SparseMatrix.fromTriplets({ ...fields(entries), columnIndices }),
        SparseMatrix.fromColumns({ ...fields(byColumn), columnStarts }),
      ]
    ) {
      assertEquals(Matrix.from(X).toRows(), dense);
      assertEquals(X.nonzeros, dense.flat().filter(Boolean).length);
    }
  });
  fc.assert(property, { seed: 2, numRuns: 40 });
});

Deno.test("bad sparse entries are refused with their place", () => {
  const change = (fields: object) => () => SparseMatrix.fromTriplets({ ...triplets, ...fields });
  refuses(change({ rowIndices: [1, 2] }), RangeError, '"rowIndices" at index 1', "count from 0");
  refuses(change({ columnIndices: [0.5, 0] }), RangeError, '"columnIndices" at index 0');
  refuses(change({ values: [NaN, 1] }), RangeError, "column 2 has NaN in row 1");
  refuses(change({ values: [1, null] }), TypeError, '"values" at index 1');
  refuses(change({ values: [1] }), TypeError, "1 entry");
  refuses(change({ values: undefined }), TypeError, "required");
  refuses(change({ columns: 1e12 }), RangeError, '"columns"');
  const starts = (columnStarts: number[]) => () =>
    SparseMatrix.fromColumns({ ...compressed, columnStarts });
  refuses(starts([0, 2]), TypeError, "3 entries");
  refuses(starts([1, 1, 2]), RangeError, "from 1 to 2");
  refuses(starts([0, 2, 1]), RangeError, "falls at index 2");
});

Deno.test("a view of some columns computes as a copy of them does", () => {
  const rows = [[1, 0, 4, 2], [0, 3, 8, 0], [5, 1, 0, 6], [2, 0, 4, 0]];
  const sparse = SparseMatrix.fromTriplets({
    rows: 4,
    columns: 4,
    rowIndices: rows.flatMap((row, i) => row.map(() => i)),
    columnIndices: rows.flatMap((row) => [...row.keys()]),
    values: rows.flat(),
  });
  const which = Int32Array.of(2, 0), shifts = Float64Array.of(1, 2, 3);
  const weights = Float64Array.of(1, 2, 0, 1);
  const products = (matrix: Columns) => {
    const sum = matrix.accumulator(shifts, weights);
    sum.add(0, 3);
    sum.scale(2);
    const [first, , below, second] = matrix.gram(which, 0, shifts, weights);
    return [
      matrix.moments(weights),
      matrix.dots(which, shifts, [weights]),
      matrix.squares(which, shifts, weights),
      matrix.combine(which, shifts, Float64Array.of(2, -1)),
      [first, below, second, sum.dot(1)],
    ];
  };
  const [copy, ...views] = [rows, Matrix.from(rows), sparse].map((X) =>
    products(prepare("fit", X, undefined, { features: ["x4", "x1", "x3"] }).matrix)
  );
  for (const view of views) assertEquals(view, copy);
});
