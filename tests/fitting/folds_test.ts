import { assert, assertEquals, assertThrows } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../lib/common/random.ts";
import { prepare } from "../../lib/data/dataset.ts";
import { foldsOf, foldsRule } from "../../lib/fitting/folds.ts";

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
      [{ folds: [1, 1, null, 2, 2, 2] }, "a missing value, null, in row 2"],
      [{ folds: [1, 1, 1, 1, 1, 1] }, "two different labels"],
      [{ folds: [1, 2, 1, 2, 1, 1], classes }, 'class "z", which has 2 rows'],
      [{ folds: 2, classes: classesOf([0, 0, 1, 2, 2, 2]) }, 'class "y", which has 1 row'],
      [{ folds: 3, classes, forAuc: true }, "no AUC"],
    ]
  ) assertThrows(() => split(table(6), request), RangeError, message);
});

Deno.test("groups stay whole, in folds of even size that each have a rare class", () => {
  const groups = [9, 7, 5, 4, 4, 3, 2, 1, 1].flatMap((size, group) =>
    Array(size).fill(`g${group}`)
  );
  const folds = split(table(36), { folds: { groups, count: 3 } });
  assertEquals([folds.kind, [...folds.weights]], ["group", [12, 12, 12]]);
  assertEquals(new Set(groups.map((group, row) => `${group} ${folds.foldOf[row]}`)).size, 9);

  const pairs = table(60).a.map((row) => row >> 1);
  const classes = { labels: ["x", "y"], of: (row) => Number(row < 10) };
  for (const seed of [1, 2, 3]) {
    const { heldOut } = split(table(60), { folds: { groups: pairs, count: 5 }, classes, seed });
    assertEquals(
      heldOut.map((rows) => [rows.length, rows.filter(classes.of).length]),
      Array(5).fill([12, 2]),
    );
  }
  assertEquals(split(table(36), { folds: { groups } }).heldOut.length, 9);
});

Deno.test("folds by time are those of scikit-learn's TimeSeriesSplit, in any order of the rows", () => {
  const days = [11, 3, 7, 1, 9, 5, 2, 10, 4, 8, 6];
  const spellings = [
    (d) => d,
    (d) => new Date(2024, 0, d),
    (d) => `${d}-Jan-24`,
    (d) => `1/${d + 12}/2024`,
  ];
  for (const spell of spellings) {
    const { blocks, omitted } = split({ ...table(11), t: days.map(spell) }, {
      folds: { time: "t", count: 3 },
    });
    const times = blocks.map((rows) => Array.from(rows, (row) => days[row]).sort((a, b) => a - b));
    assertEquals(times, [[6, 7], [8, 9], [10, 11], [1, 2, 3, 4, 5]]);
    assertEquals(omitted, [[0, 1, 2], [1, 2], [2]]);
  }
});

Deno.test("no moment is split, and no block is empty, however the times are tied", () => {
  fc.assert(
    fc.property(
      fc.array(fc.integer({ min: 1, max: 30 }), { minLength: 3 }),
      fc.nat(),
      (sizes, n) => {
        const time = sizes.flatMap((size, moment) => Array(size).fill(moment));
        const { blocks } = split(table(time.length), {
          folds: { time, count: 2 + n % (sizes.length - 2) },
        });
        const ordered = [blocks.at(-1), ...blocks.slice(0, -1)];
        return ordered.slice(1).every((rows, k) => time[ordered[k].at(-1)] < time[rows[0]]);
      },
    ),
    { seed: 1 },
  );
});

Deno.test("groups and times that cannot work are refused with their cause", () => {
  const classes = classesOf([0, 1, 2, 0, 1, 2]);
  const time = [1, 2, 3, 4, 5, 6];
  for (
    const [request, message] of [
      [
        { folds: { groups: [1, 1, 2, 2, 3, 3], count: 4 } },
        "4 folds need as many groups, and there are 3",
      ],
      [{ folds: { groups: [1, 1, 3, 2, 2, 3], count: 2 }, classes }, "from another group"],
      [{ folds: { time: [1, 1, 1, 2, 2, 2] } }, "2 folds need 3 different times"],
      [{ folds: { time, count: 2 }, classes }, 'the earliest block has no row of the class "z"'],
      [{ folds: { time: time.map((day) => `2024-01-0${day}`).with(3, "soon") } }, '"soon"'],
      [{ folds: { time: time.map((day) => `${day}/${7 - day}/2024`) } }, "either way round"],
    ]
  ) assertThrows(() => split(table(6), request), RangeError, message);
  assertThrows(() => foldsRule({ count: 3 }, "It"), TypeError, 'one of "groups" and "time"');
  assertThrows(() => foldsRule({ group: "a" }, "It"), TypeError, 'Did you mean "groups"');
});

Deno.test("the column of the folds is a feature only if it is asked for, and never the target", () => {
  const data = { ...table(6), t: [6, 5, 4, 3, 2, 1], y: [1, 2, 1, 2, 1, 2] };
  const namesOf = (y, options) =>
    prepare("test", data, y, { folds: { time: "t" }, ...options }).encoding.names;
  assertEquals([namesOf("y"), namesOf("y ~ .")], [["a"], ["a"]]);
  assertEquals([namesOf("y", { features: ["a", "t"] }), namesOf("y ~ . + t")], [["a", "t"], [
    "a",
    "t",
  ]]);
  assertThrows(() => namesOf("t"), RangeError, "the same column");
});
