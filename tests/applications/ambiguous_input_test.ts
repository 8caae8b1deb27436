// Input that may be a mistake draws a warning that names the cause. Its clean twin draws none.
import { assert, assertMatch } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import {
  adaBoost,
  assess,
  coreVectorMachine,
  glm,
  glmCv,
  lasso,
  lassoCv,
  lassoPath,
  loadModel,
  logisticCv,
  stabilitySelection,
} from "../../mod.ts";

const random = new Random(11);
const times = (length, make) => Array.from({ length }, (_, i) => make(i));
const warningsOf = (result) =>
  (String(result).match(/⚠.*(\n {2}.*)*/g) ?? []).join(" ").replace(/\s+/g, " ");
const assertWarns = (result, pattern) => assertMatch(warningsOf(result), pattern);
const assertSilent = (result, pattern = /./) =>
  assert(!pattern.test(warningsOf(result)), warningsOf(result));

function poisson(mean) {
  let count = -1;
  for (let product = 1; product > Math.exp(-mean); count++) product *= random.uniform();
  return count;
}

const rows = times(90, (i) => {
  const [a, b] = [random.normal(), random.normal()];
  return { a, b, town: ["Ayr", "Bath", "Ely"][i % 3], y: a + i % 3 + random.normal() };
});

Deno.test("aliased columns are named wherever no penalty acts on them", async () => {
  const aliased = rows.map((row) => ({ ...row, total: 1e3 * (row.a - 3 * row.b) + 7 }));
  const controls = { lambda: 0.1, penaltyFactors: { a: 0, b: 0, total: 0 } };
  for (const options of [{ lambda: 0 }, { radius: 100 }, controls]) {
    assertWarns(await lasso(aliased, "y", options), /"total" is a linear combination of "a", "b",/);
  }
  const { fits } = await lassoPath(aliased, "y", { lambdas: [0.1, 0] });
  assertWarns(fits[1], /"total" is a linear combination of "a", "b", so .* determined. Leave/);
  assertSilent(await lasso(aliased, "y", { lambda: 0.1 }));
  assertSilent(await lasso(aliased, "y", { lambda: 0, ridge: 0.1 }));
  assertSilent(await lasso(rows, "y", { lambda: 0 }));
  assertSilent(await lasso(rows, "y", { radius: 100 }), /combination/);
  const close = aliased.map((row) => ({ ...row, total: row.total + random.normal() }));
  assertSilent(await lasso(close, "y", { lambda: 0 }));
  assertWarns(await lasso(rows.slice(0, 4), "y", { lambda: 0 }), /than there are rows/);
});

Deno.test("a level without counts has an infinite estimate, also if it is the baseline", async () => {
  for (const empty of ["Ayr", "Bath", undefined]) {
    const counts = rows.map((row) => ({ ...row, y: row.town === empty ? 0 : poisson(1) }));
    for (const options of [{ lambda: 0 }, { lambda: 0.1, penaltyFactors: { town: 0 } }]) {
      const fit = await glm(counts, "y", { family: "poisson", ...options });
      if (empty) assertWarns(fit, new RegExp(`by "town=${empty}", so .* infinite`));
      else assertSilent(fit);
    }
    assertSilent(await glm(counts, "y", { family: "poisson", lambda: 0.01 }));
  }
  // The one count lies amid the zeros, so the slope is finite.
  const amid = { x: [1, 2, 3, 5], y: [0, 4, 0, 0] };
  assertSilent(await glm(amid, "y", { family: "poisson", lambda: 0 }));
});

Deno.test("exposures are told from their logarithms, in any unit", async () => {
  for (const [least, most] of [[0.05, 1], [1, 5], [10, 30], [1e3, 1e5]]) {
    const exposures = times(600, () => least + (most - least) * random.uniform());
    const x = times(600, () => random.normal());
    const y = x.map((x, i) => poisson(5 * exposures[i] / most * Math.exp(x / 4)));
    const fit = (offset) => glm(x, y, { family: "poisson", lambda: 0.01, offset });
    assertWarns(await fit(exposures), /logarithms/);
    assertSilent(await fit(exposures.map(Math.log)));
  }
  const unrelated = { family: "poisson", lambda: 0.01, offset: times(90, (i) => 1 + i % 4) };
  assertSilent(await glm(rows, times(90, () => poisson(9)), unrelated));
});

Deno.test("a frequency table is told from weighted observations", async () => {
  const table = times(
    16,
    (i) => ({ a: i & 1, b: i >> 1 & 1, c: i >> 2 & 1, y: i >> 3, n: 30 + i }),
  );
  assertWarns(await logisticCv(table, "y", { rowWeights: "n", folds: 4 }), /look like counts/);
  const people = table.flatMap(({ n, ...cell }) => times(n, () => cell));
  assertSilent(await logisticCv(people, "y"), /counts|repeat/);
  for (const data of [people, rows]) {
    const rowWeights = data.map((_, i) => 1 + i % 9);
    assertSilent(await lassoCv(data, "y", { rowWeights }), /counts|repeat/);
  }
});

Deno.test("copies of rows draw a warning from every model that holds them out apart", async () => {
  const originals = rows.map((row, i) => ({ ...row, y: i < 15, group: i % 5 }));
  const copied = originals.flatMap((row) => times(row.y ? 4 : 1, () => row));
  const exclude = ["group"];
  for (const data of [copied, originals]) {
    const results = [
      await logisticCv(data, "y", { exclude }),
      await adaBoost(data, "y", { exclude }),
      await coreVectorMachine(data, "y", { exclude, folds: 3 }),
      await stabilitySelection(data, "y", { exclude, family: "binomial", samples: 2 }),
    ];
    for (const result of results) (data === copied ? assertWarns : assertSilent)(result, /repeat/);
  }
  assertSilent(await logisticCv(copied, "y", { folds: "group" }), /repeat/);
});

Deno.test("in a long table, copies are told from rows that are equal by chance", async () => {
  const draw = (values) => Math.floor(values * random.uniform());
  const claims = times(12_000, () => ({ a: draw(100), b: draw(100), y: poisson(0.05) }));
  const options = { family: "poisson", folds: 2, radii: [0.1] };
  assertSilent(await glmCv(claims, "y", options), /repeat/);
  const measured = times(6000, () => ({ a: random.normal(), y: poisson(2) }));
  // Half of the rows are copies, and half of those lie in the other fold.
  assertWarns(await glmCv([...measured, ...measured], "y", options), /About 2[3-7].* repeat/);
});

Deno.test("a column that numbers the rows is named, unless it is a time or was asked for", async () => {
  const fit = (column, options = {}) =>
    lasso(rows.map((row, i) => ({ ...row, ...column(i) })), "y", { lambda: 0.1, ...options });
  assertWarns(await fit((i) => ({ serial: 1001 + i })), /"serial" only numbers the rows/);
  assertWarns(await fit((i) => ({ PassengerId: 37 * i % 101 })), /"PassengerId" only numbers/);
  const gappy = (i) => ({ case: i, ...i % 4 === 0 && { a: null } });
  assertWarns(await fit(gappy, { missing: "drop" }), /"case" only numbers/);
  assertSilent(await fit((i) => ({ year: 1930 + i, shop_id: i % 5, bid: 37 * i % 101 })));
  assertSilent(await fit((i) => ({ serial: i }), { features: ["a", "serial"] }));
});

Deno.test("an assessment counts the rows of unseen levels", async () => {
  const later = rows.map((row, i) => ({ ...row, town: i < 7 ? "Rye" : i < 9 ? null : row.town }));
  const fit = await lasso(rows, "y", { lambda: 0.01, missing: "impute" });
  for (const model of [fit, loadModel(JSON.stringify(fit))]) {
    assertWarns(assess(model, later, "y"), /In 7 rows, "town" .* "Rye"/);
  }
  assertWarns(assess(fit, later, "y", { missing: "drop" }), /In 7 rows/);
  assertSilent(assess(fit, rows, "y"));
  const labels = rows.map(({ town }) => town === "Ely");
  const options = { features: ["a", "town"], missing: "impute" };
  for (const classify of [logisticCv, adaBoost, coreVectorMachine]) {
    assertWarns(assess(await classify(rows, labels, options), later, labels), /In 7 rows/);
  }
});
