import { assert, assertEquals } from "@std/assert";
import { Matrix } from "../../../lib/data/matrix.ts";
import { SparseMatrix } from "../../../lib/data/sparse_matrix.ts";
import { logistic, readLibsvm, readMatrix } from "../../../mod.ts";
import { assertRefuses, bytes, fixture, npy } from "./support.ts";

const COLUMNS = [[1.5, 0], [0, 4], [-2, 0.25]];
const columnsOf = (X: Matrix | SparseMatrix) =>
  Array.from({ length: X.columns }, (_, j) => [...X.column(j)]);
const market = (kind: string, body: string) =>
  readMatrix(bytes(`%%MatrixMarket matrix ${kind}\r\n% a comment\n\n${body}`));

Deno.test("files written by NumPy, SciPy and scikit-learn", async () => {
  const names = ["c_f8.npy", "fortran_f4.npy", "big_endian_f8.npy", "version_2.npy", "array.mtx"];
  for (const name of [...names, "coordinate.mtx"]) {
    const X = await readMatrix(fixture(name));
    assert(X instanceof (names.includes(name) ? Matrix : SparseMatrix), name);
    assertEquals(columnsOf(X), COLUMNS, name);
  }
  assertEquals(columnsOf(await readMatrix(fixture("vector_i8.npy"))), [[3, -1, 2 ** 40]]);
  const { X, y } = await readLibsvm(fixture("zero_based.svm"));
  assertEquals([columnsOf(X), [...y]], [COLUMNS, [1, -1]]);
});

Deno.test(".npy streams from disk across blocks, in both orders", async () => {
  const [rows, columns] = [1201, 997], path = await Deno.makeTempFile();
  const data = new Float32Array(rows * columns).map((_, k) => k);
  try {
    for (const fortran of [false, true]) {
      await Deno.writeFile(path, npy("<f4", `${rows}, ${columns}`, data, fortran));
      const X = await readMatrix(path);
      for (let j = 0; j < columns; j++) {
        assert(X.column(j).every((x, i) => x === (fortran ? j * rows + i : i * columns + j)));
      }
    }
  } finally {
    await Deno.remove(path);
  }
});

Deno.test("a bad .npy is refused, and an impossible size before any allocation", async () => {
  const four = Float64Array.of(1, 2, NaN, 4);
  await assertRefuses(readMatrix(npy("<f8", "2, 2", four)), "[1, 0] is NaN");
  await assertRefuses(readMatrix(npy("<f8", "1000000, 1000000", four)), "8 TB", "32 bytes");
  await assertRefuses(readMatrix(npy("<f8", "3,", four)), "further arrays");
  await assertRefuses(readMatrix(npy("<f8", "1, 2, 2", four)), "(1, 2, 2)");
  await assertRefuses(readMatrix(npy("<c16", "2,", four)), "<c16");
  await assertRefuses(readMatrix(npy("<f8", "2, 2", four).slice(0, 20)), "damaged");
  await assertRefuses(readMatrix(bytes("a,b\n1,2")), "readTable");
});

Deno.test("Matrix Market: symmetry and patterns", async () => {
  const cases: [string, string, number[][]][] = [
    ["coordinate pattern general", "2 2 2\n1 2\n2 2", [[0, 0], [1, 1]]],
    ["coordinate pattern symmetric", "2 2 2\n1 1\n2 1", [[1, 1], [1, 0]]],
    ["coordinate real symmetric", "2 2 2\n1 2 3D0\n2 2 5", [[0, 3], [3, 5]]],
    ["coordinate integer skew-symmetric", "2 2 1\n2 1 3", [[0, 3], [-3, 0]]],
    ["coordinate unsigned-integer general", "2 2 1\n1 1 3", [[3, 0], [0, 0]]],
    ["array unsigned-integer symmetric", "2 2\n1\n2\n3", [[1, 2], [2, 3]]],
    ["coordinate real general", "1 2 0", [[0], [0]]],
    ["array real symmetric", "2 2\n1\n2\n3", [[1, 2], [2, 3]]],
    ["array real skew-symmetric", "3 3\n1\n0\n3", [[0, 1, 0], [-1, 0, 3], [0, -3, 0]]],
  ];
  for (const [kind, body, expected] of cases) {
    assertEquals(columnsOf(await market(kind, body)), expected, kind);
  }
});

Deno.test("Matrix Market: faults are named", async () => {
  const general = "coordinate real general";
  await assertRefuses(market(general, "2 2 2\n1 1 1"), "after 1 of the 2 entries");
  await assertRefuses(market(general, "2 2 1\n1 1 1\n2 2 1"), "line 6", "one more");
  await assertRefuses(market(general, "2 2 1\n0 1 1"), "line 5", "(0, 1)");
  await assertRefuses(market(general, "2 2 1\n1 1 1,5"), "line 5", "1,5");
  await assertRefuses(market(general, "9 9 99999999999\n1 1 1"), "too large");
  await assertRefuses(market(general, "90000000 90000000 1\n1 1 1"), "too large");
  await assertRefuses(market("array real general", "30000 30000\n1"), "too large");
  await assertRefuses(market("coordinate real symmetric", "2 2 2\n2 1 1\n1 2 1"), "triangle");
  await assertRefuses(market("coordinate real symmetric", "2 3 0"), "square");
  await assertRefuses(market("coordinate complex general", "1 1 0"), "complex");
});

Deno.test("LIBSVM: empty rows, any order, comments, and a stated width", async () => {
  const file = bytes("\ufeff# head\r\n+1 3:2\t1:.5 # note\r\n\r\n-2.5\r\n");
  const { X, y } = await readLibsvm(file);
  assertEquals([columnsOf(X), [...y]], [[[0.5, 0], [0, 0], [2, 0]], [1, -2.5]]);
  const wide = await readLibsvm(file, { columns: 5, firstIndex: 0 });
  assertEquals(columnsOf(wide.X).map(([x]) => x), [0, 0.5, 0, 2, 0]);
});

Deno.test("LIBSVM: faults are named", async () => {
  const read = (text: string, options = {}) => readLibsvm(bytes(text), options);
  await assertRefuses(read("1 1:1\n1 2:"), "line 2", '"2:"');
  await assertRefuses(read("1 2 3"), '"2"');
  await assertRefuses(read("1 1:nan"), "finite");
  await assertRefuses(read("1 2:1 2:3"), "twice");
  await assertRefuses(read("1,2 1:1"), "one label");
  await assertRefuses(read("1\n2"), "no features");
  await assertRefuses(read("1 4:1", { columns: 3 }), '"columns" is 3');
  await assertRefuses(read("1 0:1", { firstIndex: 1 }), "firstIndex");
  await assertRefuses(read("1 90000000:1"), "columns: 90000000");
});

Deno.test("LIBSVM: scikit-learn's comment gives the first index, unless the user does", async () => {
  const read = async (base: string, options = {}) => {
    const file = bytes(`# Generated\n# Column indices are ${base}-based\n#\n1 1:5 2:7\n`);
    return columnsOf((await readLibsvm(file, options)).X).flat();
  };
  assertEquals(await read("zero"), [0, 5, 7]);
  assertEquals(await read("one"), [5, 7]);
  assertEquals(await read("zero", { firstIndex: 1 }), [5, 7]);
});

Deno.test("LIBSVM: a model reads a test file with its training file's first index", async () => {
  for (const first of [0, 1]) {
    const file = (rows: number[][]) =>
      bytes(rows.map(([label, j]) => `${label} ${j + first}:1`).join("\n"));
    const train = await readLibsvm(file([[1, 0], [-1, 0], [-1, 1], [1, 2], [-1, 3]]));
    const fit = await logistic(train.X, train.y, { radius: 9 });
    const test = await readLibsvm(file([[-1, 1], [1, 2], [-1, 3]]), { columns: 4 });
    assertEquals([...fit.predict(test.X)], [...test.y]);
  }
});
