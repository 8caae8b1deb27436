import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { assertStringIncludes } from "@std/assert";
import pl from "nodejs-polars";
import { Matrix, portfolio, readTable } from "../../../mod.ts";
import { assertClose, dot, sum } from "../../support/regression.ts";
import { byEveryFace, columnsOf, covarianceOf, marketReturns, meanOf } from "./support.ts";

const RETURNS = marketReturns(24, 3, 11);
const EXACT = byEveryFace(covarianceOf(RETURNS), {});
const named = ([a, b, c]) => ({ a, b, c });
const PRICES = RETURNS.reduce(
  (rows, row) => [...rows, rows.at(-1).map((price, j) => price * (1 + row[j]))],
  [[10, 50, 3]],
);
const dayAt = (t) => new Date(Date.UTC(2023, 11, 25 + t));

Deno.test("returns, prices, a Matrix and a covariance give the same weights", async () => {
  const S = covarianceOf(RETURNS);
  const labelled = { "": ["c", "a", "b"], ...named(S.map((row) => [row[2], row[0], row[1]])) };
  for (
    const [data, options] of [
      [RETURNS],
      [Matrix.from(RETURNS)],
      [[[null, null, null], ...RETURNS]],
      [PRICES, { prices: true }],
      [S, { covariance: true }],
      [labelled, { covariance: true }],
    ]
  ) assertClose((await portfolio(data, options)).weights, EXACT, 1e-10);

  const pair = await portfolio(named(S), { covariance: true, exclude: ["b"], means: [1, 2, 3] });
  const exact = byEveryFace([[S[0][0], S[0][2]], [S[2][0], S[2][2]]], {});
  assertClose([...pair.weights, pair.mean], [...exact, dot(exact, [1, 3])], 1e-10);
});

Deno.test("dates of any usual form are no asset, and put the prices in order", async () => {
  const forms = {
    when: dayAt,
    iso: (t) => dayAt(t).toISOString().slice(0, 10),
    us: (t) => dayAt(t).toLocaleDateString("en-US", { timeZone: "UTC" }),
    german: (t) => dayAt(t).toLocaleDateString("de-DE", { timeZone: "UTC" }),
    words: (t) => dayAt(t).toUTCString().slice(5, 16),
    short: (t) => dayAt(t).toUTCString().slice(5, 16).replace(/ (...) 20/, "-$1-"),
    zoned: (t) => `${dayAt(t).toISOString().slice(0, 10)} 16:00:00+00`,
    clock: (t) => dayAt(t).toLocaleString("en-US", { timeZone: "UTC" }).replace(/\s/g, " "),
    spoken: (t) => dayAt(t).toLocaleDateString("en-US", { timeZone: "UTC", dateStyle: "full" }),
    month: (t) => new Date(Date.UTC(1999, t)).toUTCString().slice(8, 16).replace(/ ../, "-"),
    quarter: (t) => `${t % 4 + 1}Q${15 + (t >> 2)}`,
    century: (t) => `31-Dec-${String(1950 + 3 * t).slice(2)}`,
    text: (t) => dayAt(t).toISOString().slice(0, 10).replaceAll("-", ""),
    Year: (t) => 1990 + t,
    packed: (t) => Number(dayAt(t).toISOString().slice(0, 10).replaceAll("-", "")),
    "Unnamed: 0": (t) => t,
  };
  for (const [name, form] of Object.entries(forms)) {
    const rows = PRICES.map((row, t) => ({ [name]: form(t), ...named(row) }));
    const fit = await portfolio(rows.toReversed(), { prices: true });
    assertEquals(fit.names, ["a", "b", "c"], name);
    assertClose(fit.weights, EXACT, 1e-10, name);
  }
  const dates = pl.Series("at", PRICES.map((_, t) => dayAt(t)));
  const frame = pl.DataFrame({ at: dates, ...named(columnsOf(PRICES)) });
  const csv = `a,b,c,Date\n${PRICES.map((row, t) => [...row, forms.iso(t)]).join("\n")}`;
  for (const data of [frame, await readTable(new TextEncoder().encode(csv))]) {
    assertClose((await portfolio(data, { prices: true })).weights, EXACT, 1e-10);
  }
});

Deno.test("a column that is left out may hold anything, and a covariance file has labels", async () => {
  const data = { currency: RETURNS.map(() => "EUR"), ...named(columnsOf(RETURNS)) };
  for (const options of [{ exclude: ["currency"] }, { features: ["a", "b", "c"] }]) {
    assertClose((await portfolio(data, options)).weights, EXACT, 1e-10);
  }
  const S = covarianceOf(RETURNS);
  const csv = `,a,b,c\n${S.map((row, j) => ["abc"[j], ...row]).join("\n")}`;
  const table = await readTable(new TextEncoder().encode(csv));
  assertClose((await portfolio(table, { covariance: true })).weights, EXACT, 1e-10);
  const pair = await portfolio(table, { covariance: true, features: ["c", "a"] });
  assertClose(pair.weights, byEveryFace([[S[2][2], S[2][0]], [S[0][2], S[0][0]]], {}), 1e-10);
});

Deno.test("a short history is completed by its tie to the others", async () => {
  const [a, b, noise] = columnsOf(marketReturns(200, 3, 2));
  const full = a.map((_, t) => a[t] + b[t] + noise[t] / 10);
  const young = full.map((value, t) => t < 120 ? null : value);
  const data = { a, b, young };
  const alone = await portfolio(data, { lower: { young: 1 } });
  assertAlmostEquals(alone.mean, meanOf(full), 1e-3);
  assertAlmostEquals(alone.variance / covarianceOf(full.map((value) => [value]))[0][0], 1, 0.02);
  assertStringIncludes(String(alone), 'Short histories ("young")');

  // Zeros in the gaps would give a correlation of √(80 / 200) = 0.63 at most.
  const rest = await portfolio(data, { lower: [0.5, 0.5, 0] });
  const { variance } = await portfolio(data, { lower: [0.25, 0.25, 0.5] });
  const covariance = 2 * variance - (rest.variance + alone.variance) / 2;
  assert(covariance / rest.volatility / alone.volatility > 0.9);

  const shared = covarianceOf(columnsOf([a, b, full]).slice(120));
  const dropped = await portfolio(data, { missing: "drop" });
  assertClose(dropped.weights, byEveryFace(shared, {}), 1e-10);
  await assertRejects(() => portfolio(data, { missing: "error" }), RangeError, '"young"');
});

Deno.test("Ledoit-Wolf shrinkage follows its definition, on tall and on wide data", async () => {
  for (const [periods, assets] of [[40, 5], [8, 20]]) {
    const returns = marketReturns(periods, assets, 6);
    const means = columnsOf(returns).map(meanOf);
    const unbiased = covarianceOf(returns);
    const S = unbiased.map((row) => row.map((entry) => entry * (periods - 1) / periods));
    const level = meanOf(S.map((row, j) => row[j]));
    const distance = (entry) =>
      sum(S.flatMap((row, i) => row.map((s, j) => (entry(i, j) - s) ** 2)));
    const noise = sum(
      returns.map((x) => distance((i, j) => (x[i] - means[i]) * (x[j] - means[j]))),
    );
    const shrinkage = Math.min(1, noise / periods ** 2 / distance((i, j) => i === j ? level : 0));

    const fit = await portfolio(returns, { shrinkage: "ledoit-wolf" });
    const target = level * periods / (periods - 1);
    const shrunk = unbiased.map((row, i) =>
      row.map((entry, j) => (1 - shrinkage) * entry + (i === j ? shrinkage * target : 0))
    );
    assertAlmostEquals(fit.shrinkage, shrinkage);
    for (const [data, options] of [[shrunk, {}], [unbiased, { shrinkage }]]) {
      const given = await portfolio(data, { covariance: true, ...options });
      assertClose([...fit.weights, fit.variance], [...given.weights, given.variance], 1e-10);
    }
  }
});

Deno.test("faulty data are refused with the place and the fix", async () => {
  const [a, b] = columnsOf(RETURNS);
  const long = {
    symbol: ["A", "A", "B", "B"],
    date: ["May", "June", "May", "June"],
    price: [1, 2, 3, 4],
  };
  for (
    const [data, options, message] of [
      [
        { a, b: b.map(String).with(3, "n/a") },
        {},
        'column "b" of the data has the text "n/a" in row 3',
      ],
      [{ a, b: b.with(2, Infinity) }, {}, "Infinity in row 2"],
      [{ a, b: b.map(() => null) }, { lower: { b: 0.1 } }, '"lower" asks for "b"'],
      [PRICES, {}, "prices: true"],
      [{ a, b }, { prices: true }, "a price must be above 0"],
      [long, { prices: true }, "pivot a long table"],
      [[[0.1, 0.2]], {}, "a variance needs 2"],
      [{ a, b }, { upper: { B: 0.5 } }, 'Did you mean "b"'],
      [{ a, b }, { means: { a: 1 } }, 'no value for "b"'],
      [{ a, b }, { means: [1, 2, 3] }, "3 values for 2 assets"],
      [{ a, b }, { covariance: true }, "must be square"],
      [{ a, b }, { shrinkage: 2 }, "from 0 to 1"],
      [[[1, 0.5], [0, 1]], { covariance: true }, "must be symmetric"],
      [[[1, 0.9, 0.9], [0.9, 1, 0], [0.9, 0, 1]], { covariance: true }, 'raise "shrinkage"'],
      [[[1]], { covariance: true, shrinkage: "ledoit-wolf" }, "estimated from returns"],
      [[[1e200, 0], [-1e200, 1]], {}, "the greatest volatility"],
    ]
  ) await assertRejects(() => portfolio(data, options), Error, message);
});

Deno.test("the card and the records name the holdings, as text", async () => {
  const [a, b, c] = columnsOf(RETURNS);
  const fit = await portfolio({ "<b>a": a, b, c }, { upper: 0.4 });
  assertAlmostEquals(sum(fit.toRecords().map(({ riskShare }) => riskShare)), 1);
  const before = fit.toRecords();
  fit.weights.sort();
  assertEquals(fit.toRecords(), before);
  assertStringIncludes(String(fit), "upper");
  for (const markup of [await fit.toHtml(), await fit.plot().toSvg()]) {
    assertStringIncludes(markup, "&lt;b&gt;a");
  }
});
