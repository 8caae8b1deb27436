import { assert, assertEquals, assertThrows } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import { prepare } from "../../lib/data/dataset.ts";
import { foldsOf } from "../../lib/fitting/folds.ts";

const table = (rows) => ({ a: Array.from({ length: rows }, (_, i) => i) });
const split = (X, request, options = {}) =>
  foldsOf("test", prepare("test", X, undefined, { ...options, folds: request.folds }), request);
const lists = ({ heldOut }) => heldOut.map((rows) => [...rows]);
const classesOf = (codes) => ({ labels: ["x", "y", "z"], of: (row) => codes[row] });

Deno.test("folds are a seeded shuffle, dealt like cards", () => {
  const deck = [...new Random(7).permutation(23)];
  const hands = [0, 1, 2, 3].map((f) => deck.filter((_, k) => k % 4 === f).sort((a, b) => a - b));
  const folds = split(table(23), { folds: 4, seed: 7 });
  assertEquals(lists(folds), hands);
  assertEquals([...folds.weights], [6, 6, 6, 5]);
  hands.forEach((hand, fold) => hand.forEach((row) => assertEquals(folds.foldOf[row], fold)));
  assertEquals([100, 6].map((rows) => split(table(rows), {}).heldOut.length), [10, 6]);
});

Deno.test("every class is shared out evenly", () => {
  const codes = Array.from({ length: 60 }, (_, i) => i < 5 ? 2 : i % 4 === 0 ? 1 : 0);
  const folds = split(table(60), { classes: classesOf(codes), forAuc: true });
  assertEquals(folds.heldOut.length, 5);
  for (const c of [0, 1, 2]) {
    const shares = lists(folds).map((rows) => rows.filter((i) => codes[i] === c).length);
    assert(Math.max(...shares) - Math.min(...shares) <= 1);
  }
});

Deno.test("labels, given or in a column, count the rows before any is dropped", () => {
  const X = { a: [1, NaN, 3, 4, 5], site: ["p", "q", "q", "p", "r"], w: [1, 1, 2, 3, 4] };
  for (const folds of ["site", X.site]) {
    const found = split(X, { folds }, { features: ["a"], missing: "drop", rowWeights: "w" });
    assertEquals(lists(found), [[0, 2], [1], [3]]);
    assertEquals([...found.weights], [4, 2, 4]);
  }
});

Deno.test("folds that cannot work are refused with their cause", () => {
  const classes = classesOf([0, 0, 1, 1, 2, 2]);
  for (
    const [request, message] of [
      [{ folds: 7 }, "7 folds need as many rows"],
      [{ folds: "b" }, '"b"'],
      [{ folds: [1, 1, null, 2, 2, 2] }, "no label for row 2"],
      [{ folds: [1, 1, 1, 1, 1, 1] }, "two different labels"],
      [{ folds: [1, 2, 1, 2, 1, 1], classes }, 'class "z", which has 2 rows'],
      [{ folds: 2, classes: classesOf([0, 0, 1, 2, 2, 2]) }, 'class "y", which has 1 row'],
      [{ folds: 3, classes, forAuc: true }, "no AUC"],
    ]
  ) assertThrows(() => split(table(6), request), RangeError, message);
});
