import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertMatch,
  assertStringIncludes,
  assertThrows,
} from "@std/assert";
import fc from "fast-check";
import { coefficientPlot } from "../../lib/display/coefficient_plot.ts";
import { sparsityTable } from "../../lib/display/sparsity_table.ts";
import { elementsOf, HOSTILE, pathsOf, textsOf } from "./support.ts";

const names = ["a", "b", "c", "d"];
const fit = { coefficients: [1, 0, -3, 0.5], names, radius: 5 };
const path = {
  radii: [0, 1, 4],
  fits: [[0, 0, 0, 0], [0, 0, -1, 0], [3, 0, -1, 0]].map((coefficients) => ({
    coefficients,
    names,
  })),
};

Deno.test("the table ranks the nonzeros and accounts for the rest", () => {
  assertEquals(sparsityTable(fit, { maxRows: 2 }).toString().split("\n"), [
    "3 of 4 coefficients are nonzero",
    "name  value              of radius",
    "c        -3  ██████████      60.0%",
    "a        +1  ███▍            20.0%",
    "Not shown: 1 more row, with 10.0% of the radius.",
  ]);
  assertEquals(sparsityTable({ x: [0, 0] }).toString(), "0 of 2 coordinates are nonzero");
  assertEquals(sparsityTable({ weights: [0, 1] }).toRecords(), [{
    name: "weights[1]",
    value: 1,
    share: 1,
  }]);
});

Deno.test("the rows shown are the first of a full stable sort, ties included", () => {
  const vectors = fc.array(fc.integer({ min: -3, max: 3 }), { maxLength: 20 });
  fc.assert(
    fc.property(vectors, fc.integer({ min: 1, max: 8 }), (x, maxRows) => {
      const order = [...x.keys()].filter((j) => x[j]).sort((i, j) =>
        Math.abs(x[j]) - Math.abs(x[i])
      );
      const shown = sparsityTable({ x }, { maxRows }).toString().match(/(?<=x\[)\d+/g) ?? [];
      assertEquals(shown.map(Number), order.slice(0, maxRows));
    }),
    { seed: 6 },
  );
});

Deno.test("given shares decide the order, with free columns first", () => {
  const table = sparsityTable({ ...fit, shares: [0.7, 0, 0.3, 0] });
  assertEquals(table.toRecords().map(({ name }) => name), ["d", "a", "c"]);
  assertMatch(table.toString(), /^d .* free$/m);
});

Deno.test("fits are compared by name, and with the truth", () => {
  const other = { coefficients: [2, 4], names: ["c", "b"] };
  const table = sparsityTable({ one: fit, two: other }, { truth: { b: 1, c: -1 } });
  assertMatch(table.toString(), /^c +-3 +2 +-1$/m);
  assertStringIncludes(table.toString(), '"one" finds 1 of 2 true nonzeros and has 2 false ones');
  assertStringIncludes(table.toString(), '"two" finds 2 of 2 true nonzeros (1 wrong sign)');
  assertEquals(sparsityTable(fit, { truth: [0, 7, 0, 0] }).toRecords().at(-1), {
    name: "b",
    value: 0,
    share: 0,
    truth: 7,
  });
});

Deno.test("a million coefficients are read once and make a small table", async () => {
  let reads = 0;
  const table = sparsityTable({
    get coefficients() {
      reads++;
      return new Float64Array(1_000_000).fill(2, 0, 5000);
    },
  });
  assertStringIncludes(table.toString(), "5,000 of 1,000,000");
  assert((await table.toHtml()).length < 10_000);
  assertEquals(reads, 1);
});

Deno.test("a path tells when each feature enters, and plots a named line for each", async () => {
  assertEquals(sparsityTable(path).toRecords(), [
    { name: "c", entersBy: 1, lastValue: -1 },
    { name: "a", entersBy: 4, lastValue: 3 },
  ]);
  assertEquals(await textsOf(coefficientPlot(path), "text"), ["a", "c"]);
  const [c, a] = await pathsOf(coefficientPlot(path), "line");
  assertAlmostEquals(a[0][1] - a[1][1], 3 * (c[2][1] - c[0][1]), 0.1);
});

Deno.test("a change of units moves nothing in a plot of standardised coefficients", async () => {
  const inUnits = (unit: number) => {
    const coefficients = [3 / unit, 7, -2, 0];
    const shares = [0.75, 0, 0.25, 0];
    const fit = { coefficients, shares, names, radius: 4 };
    return [coefficientPlot(fit), coefficientPlot({ radii: [0, 4], fits: [path.fits[0], fit] })];
  };
  const [before, after] = [inUnits(1), inUnits(1024)];
  for (const [k, plot] of before.entries()) {
    assertEquals(await after[k].toSvg(), await plot.toSvg());
    assertMatch((await textsOf(plot)).join(" "), /Not shown: 1 free feature.*scaled coefficient/);
  }
  const [c, a] = await pathsOf(after[1], "line");
  assertAlmostEquals(a[0][1] - a[1][1], 3 * (c[1][1] - c[0][1]), 0.1);
});

Deno.test("against a truth, a path names the true features only", async () => {
  assertEquals(await textsOf(coefficientPlot(path, { truth: { c: -1 } }), "text"), ["c"]);
});

Deno.test("the coefficient plot names each nonzero, and shows every miss among many", async () => {
  const plot = coefficientPlot({ coefficients: [4, -3, 2, 1], names: HOSTILE });
  assertEquals(await textsOf(plot, "y-axis tick label"), HOSTILE);
  const zeros = { x: new Float64Array(40) };
  assert((await textsOf(coefficientPlot(zeros))).includes("0 of 40 coordinates are nonzero"));
  const missed = await elementsOf(coefficientPlot(zeros, { truth: Array(40).fill(1) }));
  assertEquals(missed.filter(({ name }) => name === "circle").length, 80);
});

Deno.test("the table and the plot refuse bad input", () => {
  for (const show of [sparsityTable, coefficientPlot]) {
    assertThrows(() => show([1, 2] as never), TypeError, '"coefficients"');
    assertThrows(() => show({ x: [1, NaN] }), RangeError, "index 1");
    assertThrows(() => show({ ...fit, names: ["a"] }), TypeError, '"names" has length 1');
    assertThrows(() => show(fit, { truth: [1] }), TypeError, '"truth" has 1 entry');
    assertThrows(() => show(fit, { truth: { A: 1 } }), RangeError, 'Did you mean "a"');
    assertThrows(() => show({ ...path, radii: [1] }), RangeError, "3 fits and 1 radius");
    assertThrows(() => show(fit, { truht: [] } as never), TypeError, '"truth"');
  }
  assertThrows(() => sparsityTable(fit, { maxRows: 0 }), RangeError, '"maxRows"');
});

const classes = ["x", "y", "z"];
const byClass = { coefficients: [[2, 0, 0, 0], [0, 0, -1, 0], [-1, 0, 0, 0]], classes, names };

Deno.test("a multinomial fit has a column for each class, dense or by its nonzeros", async () => {
  const entries = { indices: [0, 6, 8], values: [2, -1, -1], shares: [0.5, 0.25, 0.25] };
  const sparse = {
    sparseCoefficients: () => ({ ...entries, classes, dimension: 4, nameOf: (j) => names[j] }),
  };
  for (const source of [byClass, sparse]) {
    const table = sparsityTable(source);
    assertEquals(table.toString().split("\n"), [
      "3 of 12 coefficients are nonzero",
      "name  x   y   z",
      "a     2   0  -1",
      "c     0  -1   0",
    ]);
    assertEquals(table.toRecords()[2], { class: "z", name: "a", value: -1, share: 0.25 });
    assertEquals((await textsOf(coefficientPlot(source))).slice(1, 4), classes);
  }
  assertStringIncludes(String(sparsityTable({ old: byClass, new: byClass })), "new: z");
  assertThrows(() => sparsityTable(byClass, { truth: [1, 0, 0, 0] }), TypeError, "each class");
  assertThrows(() => sparsityTable({ ...byClass, classes: ["x"] }), TypeError, '"classes"');
});

Deno.test("on a multinomial path, a feature enters with its first class", async () => {
  const first = { ...byClass, coefficients: [[0, 0, 0, 0], [0, 0, -1, 0], [0, 0, 0, 0]] };
  const path = { radii: [1, 4], fits: [first, byClass] };
  assertEquals(sparsityTable(path).toString().split("\n").slice(0, 4), [
    "2 of 4 features enter by radius 4",
    "name  enters by radius  x   y   z",
    "c                    1  0  -1   0",
    "a                    4  2   0  -1",
  ]);
  assertEquals((await textsOf(coefficientPlot(path), "text")).sort(), ["a (x)", "a (z)", "c (y)"]);
});

Deno.test("selection frequencies are ranked, and those at the threshold are stable", () => {
  const selection = { names, frequencies: [0.1, 0, 1, 0.8], threshold: 0.8 };
  const table = sparsityTable(selection, { maxRows: 2 });
  assertEquals(table.toString().split("\n"), [
    "2 of 4 features are selected at least 80% of the time",
    "name  selected",
    "c         100%  ██████████  stable",
    "d          80%  ████████    stable",
    "Not shown: 1 less frequent feature.",
  ]);
  assertEquals(table.toRecords()[2], { name: "a", frequency: 0.1, stable: false });
  assertThrows(() => sparsityTable({ ...selection, names: ["a"] }), TypeError, '"names"');
});

Deno.test("a path's plot names an early feature, though many later ones outgrow it", async () => {
  const late = (size) => ({ coefficients: [1, ...Array(12).fill(size)] });
  const plot = coefficientPlot({ radii: [1, 25], fits: [late(0), late(2)] });
  assert((await textsOf(plot, "text")).includes("coefficients[0]"));
});

const cellsOf = (html: string) =>
  html.split("<tr").slice(2).map((row) =>
    row.match(/<td.*?<\/td>/g)!.map((cell) => cell.replace(/<[^>]*>/g, "").trim())
  );

Deno.test("HTML has every row with its rank, and text says how to get them", async () => {
  const x = Array.from({ length: 150 }, (_, j) => j + 1);
  for (const table of [sparsityTable({ x }), sparsityTable({ one: { x }, two: { x } })]) {
    const rows = cellsOf(await table.toHtml()).map((cells) => cells.slice(0, 2));
    assertEquals(rows, x.map((rank) => [`${rank}`, `x[${150 - rank}]`]));
    assertMatch(String(table), /Not shown: 138 more rows.*maxRows:\s+Infinity/s);
  }
  assertEquals(cellsOf(await sparsityTable({ x }, { maxRows: 20 }).toHtml()).length, 20);
});

Deno.test("a coefficient reads the same whatever stands beside it", () => {
  for (const other of [123456.7, 210.3, 0.0123]) {
    const fit = { x: [44.7912, other] };
    for (const shown of [fit, { fit }, { radii: [1], fits: [fit] }]) {
      assertMatch(String(sparsityTable(shown)), /^x\[0\] .*44\.79( |$)/m);
    }
  }
});

Deno.test("tables and plots warn of a run that was cut, and of no other", async () => {
  const [cut, whole] = [{ ...fit, status: "interrupted" }, { ...fit, status: "converged" }];
  for (const show of [sparsityTable, coefficientPlot]) {
    const shown = async (value) => {
      const view = show(value);
      return show === sparsityTable ? view.toHtml() : (await textsOf(view)).join(" ");
    };
    assertStringIncludes(await shown({ whole, cut }), "Not converged: cut interrupted.");
    assertStringIncludes(await shown({ ...path, status: "time-limit" }), "reached the time limit");
    assert(!(await shown(whole)).includes("Not converged"));
  }
});

Deno.test("a path names its largest lines up to the chosen radius, or the picked ones", async () => {
  const names = [...Array.from({ length: 20 }, (_, j) => `f=${j}`), "late"];
  const at = (radius: number) => ({
    names,
    coefficients: names.map((name, j) => name === "late" ? 1e3 * Number(radius > 5) : radius * j),
  });
  const radii = [0, 1, 2, 4, 8, 16];
  const path = { radii, fits: radii.map(at), chosen: { best: 2 } };
  const texts = await textsOf(coefficientPlot(path), "text");
  assertEquals(texts, ["best", ...names.slice(10, 20).reverse()]);
  assertMatch((await textsOf(coefficientPlot(path))).join(" "), /goes on to radius 16/);
  const titles = (await elementsOf(coefficientPlot(path))).filter(({ name }) => name === "title");
  assertEquals(titles.map(({ text }) => text).sort(), names.slice(1, 20).sort());
  assertMatch(String(sparsityTable(path)), /value at best\nf=19 +1 +38\n/);

  const picked = (...features: string[]) => textsOf(coefficientPlot(path, { features }), "text");
  assertEquals(await picked("f=2"), ["best", "f=2"]);
  assertEquals((await picked("f")).length, 20);
  assertThrows(() => coefficientPlot(path, { features: ["lat"] }), RangeError, 'mean "late"');
  assertThrows(() => sparsityTable({ ...path, chosen: { best: 3 } }), RangeError, "not among");
});

Deno.test("with 25 classes each row names its class, and no two series share a colour", async () => {
  const classes = Array.from({ length: 25 }, (_, k) => `k${k}`);
  const many = { names: ["a"], classes, coefficients: classes.map((_, k) => [25 - k]) };
  const rows = classes.map((name) => `a (${name})`);
  assertEquals(await textsOf(coefficientPlot(many), "y-axis tick label"), rows);
  assertEquals(cellsOf(await sparsityTable(many).toHtml()).map(([, name]) => name), rows);
  const fits = Object.fromEntries(classes.map((name) => [name, { x: [1] }]));
  const dots = (await elementsOf(coefficientPlot(fits))).filter(({ name }) => name === "circle");
  assertEquals(new Set(dots.map(({ attributes }) => attributes.fill)).size, 25);
});

Deno.test("a spline is picked by its term, and weights for many samples are refused", async () => {
  const spline = { coefficients: [1, 2, 3], names: ["ns(x, 2)[1]", "ns(x, 2)[2]", "z"] };
  const picked = coefficientPlot(spline, { features: ["ns(x, 2)"] });
  assertEquals(await textsOf(picked, "y-axis tick label"), ["ns(x, 2)[2]", "ns(x, 2)[1]"]);
  assertThrows(() => sparsityTable({ weights: [[1], [1]] }), TypeError, "fit.weights[0]");
});
