import { assert, assertEquals } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { readLibsvm, readMatrix, readTable } from "../../../mod.ts";
import { bytes, fixture, latin } from "./support.ts";

const ROUNDS = Number(Deno.env.get("FUZZ_ROUNDS") ?? 400);
const TOKENS = [...',;\t "\r\n#.:-e019%()\0\xff', "99999999999", "1e308", "NA", "\n\n", "sep="].map(
  latin,
);

/** A few edits: a random byte, a token, a stretch cut or doubled, or the end cut off. */
function mutate(file: Uint8Array, random: Random): Uint8Array {
  const edited = [...file];
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const at = random.below(edited.length), span = 1 + random.below(12), kind = random.below(12);
    if (kind < 2) edited[at] = random.below(256);
    else if (kind < 7) edited.splice(at, kind % 2, ...TOKENS[random.below(TOKENS.length)]);
    else if (kind < 9) edited.splice(at, span);
    else if (kind < 11) edited.splice(at, 0, ...edited.slice(at, at + span));
    else edited.length = at;
  }
  return Uint8Array.from(edited);
}

/** Each mutant gives a sound result or one of our own messages, and both outcomes occur. */
async function fuzz(seeds: Uint8Array[], check: (file: Uint8Array) => Promise<void>) {
  const random = new Random(7), outcomes = new Set<string>();
  for (let round = 0; round < ROUNDS * seeds.length; round++) {
    const file = mutate(seeds[round % seeds.length], random), before = file.slice();
    await check(file).then(() => outcomes.add("read"), (error) => {
      const isOurs = (error instanceof TypeError || error instanceof RangeError) &&
        /^Cannot (read the file|make a )/.test(error.message);
      assert(isOurs, `${JSON.stringify(String.fromCharCode(...file))}: ${error.stack}`);
      outcomes.add("refused");
    });
    assertEquals(file, before);
  }
  assertEquals(outcomes.size, 2);
}

const files = (...names: string[]) => names.map((name) => Deno.readFileSync(fixture(name)));

Deno.test("mutated tables", () =>
  fuzz(
    [
      'Title,,\n\n,a,"b ""c"""\r\n0,1.5,"x\ny"\r\n1,NA,é\r\n,1.5,Total\n',
      "sep=;\na;b\n(kg);-\n1.234,5;7%\n-2;8%\n\nSource: none",
      '# x y\n 1  2\n"3" 4\n5 6\n',
      "a\tb\n1\t2\t3\n2\t4\t5\n",
      "g\t2019\t2020\nA\t1.5 p\t3 mm\nB\t: c\t#REF!\n\nMore\ng\tx\nC\t1\n",
      "1  2.5\tAl Bo\n3  4.5\tCy\n5  ?\tDi\n",
    ].map(bytes),
    async (file) => {
      const options = [{}, {}, { fillShortRows: true }, { header: true, skip: 1 }][file.length % 4];
      const table = await readTable(file, options);
      assert(table.rowCount * table.names.length <= file.length ** 2);
      assert(table.toString().startsWith("Table of"));
    },
  ));

Deno.test("mutated JSON and workbooks", () =>
  fuzz([
    bytes('[{"a": 1.5, "b": {"c": "x"}}, {"a": "NA", "b": null, "d": [1]}]'),
    bytes('{"columns": ["a"], "data": [[1], [NaN]]}\n{"a": 2}'),
    ...files("report.xlsx"),
  ], async (file) => assert((await readTable(file)).toString().startsWith("Table of"))));

Deno.test("mutated LIBSVM files", () =>
  fuzz([...files("zero_based.svm"), bytes("+1 1:0.5 13:-2e3\n-1 2:1\n0\n")], async (file) => {
    const { X, y } = await readLibsvm(file);
    assert(X.rows === y.length && [...y, ...X.column(0)].every(Number.isFinite));
  }));

Deno.test("mutated matrices", () =>
  fuzz([
    ...files("c_f8.npy", "fortran_f4.npy", "array.mtx", "coordinate.mtx"),
    bytes("%%MatrixMarket matrix array real skew-symmetric\n3 3\n1\n2\n3\n"),
  ], async (file) => {
    const X = await readMatrix(file);
    assert(X.column(X.columns - 1).every(Number.isFinite));
  }));
