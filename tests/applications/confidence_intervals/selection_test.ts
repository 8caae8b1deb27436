import { assert, assertEquals, assertStringIncludes } from "@std/assert";
import { confidenceIntervals } from "../../../mod.ts";
import { randomRows } from "../../support/regression.ts";
import { assertSame, MODELS, said, sparseOf, textbook, unbounded } from "./support.ts";

// x2 drives the treatment x1 and hardly the target, and x3 drives the target alone.
const draws = randomRows(100, 152, 4);
const X = draws.map(([v, , ...z]) => [2 * z[0] + v, ...z]);
const y = X.map(([d, confounder, other], i) =>
  0.5 * d - 0.9 * confounder + 2 * other + draws[i][1]
);
const options = { of: ["x1"], select: true };

Deno.test("the controls of both equations are chosen, and the last fit is least squares", async () => {
  const result = await confidenceIntervals(X, y, options);
  assertEquals(result.selected, { x1: ["x2", "x3"] });
  assertSame(result, textbook(MODELS.gaussian, X.map((x) => [1, ...x.slice(0, 3)]), y).slice(0, 1));
  assertStringIncludes(said(result), "few of the controls matter");
});

Deno.test("units, storage, offsets and copies change no choice", async () => {
  const expected = await confidenceIntervals(X, y, options);
  const scaled = X.map((row) => row.map((x, j) => j === 0 ? x : (x + 7) * 10 ** (j % 9 - 4)));
  assertSame(await confidenceIntervals(scaled, y, options), expected);
  assertSame(await confidenceIntervals(sparseOf(X), y, options), expected);
  const offset = X.map((row) => 5 * row[9]);
  const raised = y.map((value, i) => value + offset[i]);
  assertSame(await confidenceIntervals(X, raised, { ...options, offset }), expected);

  const rowWeights = y.map((_, i) => i % 3);
  const repeat = (values) => values.flatMap((value, i) => Array(rowWeights[i]).fill(value));
  assertSame(
    await confidenceIntervals(X, y, { ...options, rowWeights }),
    await confidenceIntervals(repeat(X), repeat(y), options),
  );
});

Deno.test("rows repeated within their cluster bring in no more controls", async () => {
  const repeat = (values) => values.flatMap((value) => Array(8).fill(value));
  const cluster = repeat([...y.keys()]);
  const clustered = await confidenceIntervals(repeat(X), repeat(y), { ...options, cluster });
  assertEquals(clustered.selected, { x1: ["x2", "x3"] });
  assert((await confidenceIntervals(repeat(X), repeat(y), options)).selected.x1.length > 10);
});

Deno.test("each level of interest keeps its baseline", async () => {
  const arms = y.map((_, i) => ["a", "b", "c"][i % 3]);
  const table = X.map((row, i) => ({ arm: arms[i], ...row.slice(0, 40) }));
  const result = await confidenceIntervals(table, y, { of: ["arm"], select: true });
  assertEquals(result.names, ["arm=b", "arm=c"]);
  const chosen = result.selected["arm=c"];
  const rows = table.map((
    row,
  ) => [1, +(row.arm === "c"), +(row.arm === "b"), ...chosen.map((j) => row[j])]);
  assertSame(result.toRecords().slice(1), textbook(MODELS.gaussian, rows, y).slice(0, 1));
});

Deno.test("a formula's terms are controls, and one word does not bring in all the others", async () => {
  const table = X.map(([d, z, w, ...rest], i) => {
    const text = [..."abcdefgh"].filter((_, k) => rest[k] > 0).map((letter) => letter.repeat(3));
    return {
      d,
      z,
      w,
      town: ["Ayr", "Ely", "Rye"][i % 3],
      text: ["the", ...text].join(" "),
      y: y[i],
    };
  });
  const fit = (formula, name) => confidenceIntervals(table, formula, { of: [name], select: true });
  assertSame(
    await fit("y ~ d + z + w * town + words(text)", "d"),
    await confidenceIntervals(X, y, options),
  );
  const [word] = (await confidenceIntervals(table, "y ~ words(text)")).names.filter((name) =>
    name.includes("ccc")
  );
  const result = await fit("y ~ w + words(text)", word);
  const rows = table.map(({ w, text }) => [1, +text.includes("ccc"), w]);
  assertSame(result, textbook(MODELS.gaussian, rows, y).slice(0, 1));
});

Deno.test("a column that the controls explain exactly has no interval", async () => {
  for (const make of [(row) => row[5] - row[6], () => 3]) {
    const result = await confidenceIntervals(X.map((row) => row.with(0, make(row))), y, options);
    assertEquals(unbounded(result), ["x1"]);
  }
});
