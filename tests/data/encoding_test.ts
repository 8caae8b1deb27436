import { assert, assertEquals, assertThrows } from "@std/assert";
import { prepare } from "../../lib/data/dataset.ts";
import { Encoding } from "../../lib/data/encoding.ts";
import type { Data } from "../../lib/data/inputs.ts";
import { Matrix } from "../../lib/data/matrix.ts";
import { newRows } from "../../lib/data/new_rows.ts";
import { columnsOf, refuses } from "./support.ts";

const training = { size: [1, 2, 3], kind: ["ash", "elm", "oak"], y: [0, 0, 1] };
const { encoding } = prepare("fit", training, "y");
const encode = (X: Data, by = encoding) => columnsOf(newRows("predict", by, X).matrix);

Deno.test("new data is matched by name, or by position where it has no names", () => {
  const expected = [[7, 8], [0, 0], [1, 0]];
  assertEquals(encode({ note: [null, null], Kind: ["oak", "ash"], size: [7, 8] }), expected);
  assertEquals(encode([[7, "oak"], [8, "ash"]]), expected);
});

Deno.test("what new data lacks is explained", () => {
  refuses(() => encode({ size: [1], kin: ["oak"] }), RangeError, 'no column "kind"');
  refuses(() => encode({ size: [1], kind: ["oaks"] }), RangeError, '"oaks" in row 0', '"oak"?');
  refuses(() => encode({ size: [1], kind: [null] }), RangeError, '"kind"', "missing");
  refuses(() => encode({ size: [NaN], kind: ["oak"] }), RangeError, '"size"', "missing");
  refuses(() => encode({ size: ["7"], kind: ["oak"] }), TypeError, '"size"', "text");
  refuses(() => encode([["7", "oak"], ["?", "oak"]]), TypeError, '"?" in row 1');
  refuses(() => encode([[1, 0, 1]]), TypeError, "3 columns", '2 columns ("size", "kind")');
  refuses(() => encode([7, "oak"]), TypeError, "[row]");
  refuses(() => encode({ size: 7, kind: "oak" } as object), TypeError, "[record]");
});

Deno.test("a Matrix serves as it is, unless its indicators mean something else", () => {
  const X = Matrix.from(training, { features: ["size", "kind"] });
  assert(newRows("predict", encoding, X).matrix === prepare("fit", X, undefined).matrix);
  assertEquals(encode(Matrix.from({ kind: ["elm", "oak"], size: [7, 8] })), [[7, 8], [1, 0], [
    0,
    1,
  ]]);
  const wider = Matrix.from({ size: [1, 2, 3, 4], kind: ["ash", "elm", "oak", "yew"] });
  refuses(() => encode(wider), RangeError, '"yew" in row 3');
});

Deno.test("a model of unnamed columns takes the layout that it was fitted on", () => {
  const some = prepare("fit", [[1, 2, 3]], undefined, { features: ["x3", "x1"] }).encoding;
  for (const X of [[[4, 5, 6]], [[6, 4]], { x1: [4], x3: [6] }, { a: [4], b: [5], c: [6] }]) {
    assertEquals(encode(X, some), [[6], [4]]);
    assertEquals(encode(Matrix.from(X), some), [[6], [4]]);
  }
  const swapped = prepare("fit", [[1, 2]], undefined, { features: ["x2", "x1"] }).encoding;
  assertEquals(encode([[4, 5]], swapped), [[5], [4]]);
  assertEquals(encode([4, 5], new Encoding({ width: 1 })), [[4, 5]]);
});

Deno.test("an encoding survives JSON, and default names take no room", () => {
  const loaded = Encoding.fromJSON(JSON.parse(JSON.stringify(encoding)));
  assertEquals(loaded.names, ["size", "kind=elm", "kind=oak"]);
  assertEquals(encode(training, loaded), encode(training));
  assertEquals(JSON.stringify(Encoding.fromJSON({ width: 1e6 })), '{"width":1000000}');
});

Deno.test("a damaged encoding is refused", () => {
  const damaged = [
    null,
    [],
    {},
    { width: 0 },
    { width: "2" },
    { width: 2, extra: 1 },
    { features: ["a", "a"] },
    { features: [1] },
    { features: ["x3"], width: 2 },
    { features: ["a"], levels: { b: ["u", "v"] } },
    { features: ["a"], levels: { a: ["u", "u"] } },
    { features: ["a"], levels: { a: [] } },
    { features: ["a"], levels: null },
  ];
  for (const value of damaged) assertThrows(() => Encoding.fromJSON(value), Error, "Cannot load");
});
