import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { byEveryFace, dot, mean } from "../../support/simplex.ts";
import { COLUMNS, long, walks } from "./panels.ts";
import { assertAll } from "./plain.ts";

const SERIES = walks(7, 16);
const NAMES = Object.keys(SERIES);
const STUDY = { ...COLUMNS, treated: "u2", from: 11 };

const rms = (values) => Math.sqrt(dot(values, values) / values.length);
const centred = (values) => values.map((value) => value - mean(values));
const blend = (names, weights) =>
  SERIES.u0.map((_, t) => dot(weights, names.map((name) => SERIES[name][t])));
const average = (names) => blend(names, names.map(() => 1 / names.length));
const without = (...out) => NAMES.filter((name) => !out.includes(name));

function plainControl(treated, donors = without(...treated), from = 11, end = 16) {
  const observed = average(treated);
  const columns = donors.map((name) => SERIES[name].slice(0, from));
  const { weights } = byEveryFace(columns, observed.slice(0, from));
  const gaps = blend(donors, weights).map((synthetic, t) => observed[t] - synthetic);
  const after = gaps.slice(from, end);
  return { weights, gaps, effect: mean(after), ratio: rms(after) / rms(gaps.slice(0, from)) };
}

/** The paper's equations, with ζ from the changes of `noisy`. */
function plainSdid(treated, donors, noisy = donors) {
  const changes = noisy.flatMap((u) => SERIES[u].slice(1, 11).map((y, t) => y - SERIES[u][t]));
  const variance = dot(centred(changes), centred(changes)) / (changes.length - 1);
  const observed = average(treated);
  const omega = byEveryFace(
    donors.map((u) => centred(SERIES[u].slice(0, 11))),
    centred(observed.slice(0, 11)),
    11 * Math.sqrt(treated.length * 5) * variance,
  ).weights;
  const lambda = byEveryFace(
    Array.from({ length: 11 }, (_, t) => centred(donors.map((u) => SERIES[u][t]))),
    centred(donors.map((u) => mean(SERIES[u].slice(11)))),
  ).weights;
  const change = (series) => mean(series.slice(11)) - dot(lambda, series);
  return { omega, lambda, effect: change(observed) - change(blend(donors, omega)) };
}

Deno.test("the weights are the best of all faces, in any order of the rows", async () => {
  const fit = await syntheticControl(long(SERIES), STUDY);
  const { weights, gaps, effect } = plainControl(["u2"]);
  assertEquals([fit.status, fit.names], ["converged", without("u2")]);
  assertAll(fit.weights, weights);
  assertAll([fit.effect, fit.rmseBefore], [effect, rms(gaps.slice(0, 11))]);
  assertAll(fit.toRecords().map(({ observed, synthetic }) => observed - synthetic), gaps);
  assertEquals(Object.keys(fit.toRecords()[0]), ["time", "observed", "synthetic", "effect"]);
  const shuffled = long(SERIES).sort((a, b) => a.y - b.y);
  assertEquals((await syntheticControl(shuffled, STUDY)).toRecords(), fit.toRecords());
});

Deno.test("several treated units are averaged, and other units than the donors are not read", async () => {
  const donors = ["u0", "u4", "u5"];
  const panel = [...long(SERIES), { unit: "u3", time: "soon", y: "?" }];
  const fit = await syntheticControl(panel, { ...STUDY, treated: ["u2", "u1"], donors });
  assertAlmostEquals(fit.effect, plainControl(["u1", "u2"], donors).effect, 1e-9);
});

Deno.test("a placebo test ranks every unit, with the treated among its donors", async () => {
  const test = await (await syntheticControl(long(SERIES), STUDY)).placebo();
  const ratios = NAMES.map((name) => plainControl([name]).ratio);
  for (const { name, ratio } of test.toRecords()) {
    assertAlmostEquals(ratio, ratios[NAMES.indexOf(name)], 1e-8);
  }
  assertEquals(test.pValue, ratios.filter((ratio) => ratio >= ratios[2]).length / 7);
  assertEquals([test.status, test.standardError], ["converged", undefined]);
  assertEquals(test.plot().toRecords().length, 7 * 16);
});

Deno.test("with two treated units the placebos are all pairs, or a seeded sample of them", async () => {
  const fit = await syntheticControl(long(SERIES), { ...STUDY, treated: ["u1", "u2"] });
  const pairs = NAMES.flatMap((a, k) => NAMES.slice(k + 1).map((b) => [a, b]));
  const own = plainControl(["u1", "u2"]).ratio;
  const rank = pairs.filter((pair) => plainControl(pair).ratio >= own).length;
  assertEquals((await fit.placebo()).pValue, rank / 21);
  const drawn = async (seed) =>
    (await fit.placebo({ replications: 9, seed })).toRecords().map(({ name }) => name);
  assertEquals(new Set(await drawn(1)).size, 10);
  assertEquals(await drawn(1), await drawn(1));
  assert(`${await drawn(1)}` !== `${await drawn(2)}`);
});

Deno.test("a placebo in time uses nothing from the real treatment on", async () => {
  const fit = await syntheticControl(long(SERIES), STUDY);
  const test = await fit.placebo({ from: 8 });
  assertAlmostEquals(test.effect, plainControl(["u2"], undefined, 8, 11).effect, 1e-9);
  await assertRejects(() => fit.placebo({ from: 11 }), RangeError, "within 0 to 10");
});

Deno.test("sdid follows the paper's equations, and its standard error the placebos' spread", async () => {
  for (const treated of [["u1", "u2"], ["u2"]]) {
    const fit = await syntheticControl(long(SERIES), { ...STUDY, treated, estimator: "sdid" });
    const { omega, lambda, effect } = plainSdid(treated, without(...treated));
    assertAll([fit.effect, ...fit.weights, ...fit.timeWeights], [effect, ...omega, ...lambda]);
    assertAlmostEquals(mean(fit.toRecords().slice(11).map((row) => row.effect)), effect, 1e-9);
    if (treated.length > 1) continue;
    const donors = without("u2");
    const effects = donors.map((u) => plainSdid([u], without("u2", u), donors).effect);
    assertAlmostEquals((await fit.placebo()).standardError, rms(centred(effects)), 1e-8);
  }
});

Deno.test("sdid recovers an effect among parallel trends, where every time counts alike", async () => {
  const trend = (level, effect) =>
    SERIES.u0.map((y, t) => Math.round(y) + level + (t >= 11 ? effect : 0));
  const panel = long({ a: trend(0, 0), b: trend(4, 0), c: trend(-7, 0), u2: trend(50, 3) });
  const fit = await syntheticControl(panel, { ...STUDY, estimator: "sdid" });
  assertAll([fit.effect, ...fit.weights], [3, 1 / 3, 1 / 3, 1 / 3]);
  assertAll(fit.timeWeights, Array(11).fill(1 / 11), 1e-6);
  assertEquals([fit.status, fit.warnings], ["converged", []]);
});

Deno.test("of many time weights that fit perfectly, sdid takes those of least norm", async () => {
  // The donors differ by 0, 1 and 2 before, and by 1.5 after: (1/12, 4/12, 7/12) is the shortest.
  const panel = long({ a: [5, 3, 4, 1], b: [5, 4, 6, 2.5], c: [1, 2, 3, 4] });
  const fit = await syntheticControl(panel, {
    ...COLUMNS,
    treated: "c",
    from: 3,
    estimator: "sdid",
  });
  assertAll(fit.timeWeights, [1 / 12, 4 / 12, 7 / 12], 1e-6);
});

Deno.test("warnings: outside the donors' range, and weights that are not unique", async () => {
  const middle = average(["u0", "u1", "u3"]).map((y, t) => y + 0.01 * Math.sin(t));
  const warningsOf = async (series, from = 11) =>
    (await syntheticControl(long({ ...SERIES, ...series }), { ...STUDY, from })).warnings.join();
  assertEquals(await warningsOf({ u2: middle }), "");
  assert((await warningsOf({ u2: middle.map((y) => y + 99) })).includes("range at 11 of the 11"));
  assert((await warningsOf({ u2: middle, twin: SERIES.u1 })).includes("not unique"));
  assert((await warningsOf({ u2: middle }, 2)).includes("not unique"));
});

Deno.test("perfect fits tie in a placebo test, whatever their rounding", async () => {
  const series = { a: [0, 1], b: [0.1, 5], c: [0.7, 2], d: [1, 4] };
  const test = await (await syntheticControl(long(series), { ...COLUMNS, treated: "b", from: 1 }))
    .placebo();
  assertEquals(test.pValue, 2 / 4);
  assert(test.warnings[0].includes("perfect in 2 of 4"));
});

Deno.test("threads give the same bits, and a stopped test says what it rests on", async () => {
  const panel = long(walks(500, 50));
  for (const [estimator, replications] of [["sc", undefined], ["sdid", 40]]) {
    const fit = await syntheticControl(panel, { ...STUDY, from: 40, estimator });
    const [alone, shared] = [
      await fit.placebo({ threads: 1, replications }),
      await fit.placebo({ threads: 2, replications }),
    ];
    assertEquals([alone.status, shared.toRecords()], ["converged", alone.toRecords()]);
    const html = await shared.toHtml();
    assert(html.length < 600_000 && html.replace(/<table.*<\/table>/s, "").length < 250_000);

    const controller = new AbortController();
    let heard = 0;
    const onProgress = () => ++heard === 4 && controller.abort();
    const cut = await fit.placebo({ signal: controller.signal, onProgress });
    assertEquals([cut.status, cut.effect], ["interrupted", fit.effect]);
    assert(cut.toRecords().every(({ status }) => status === "converged"));
    assert(cut.warnings[0].includes(`rests on ${cut.toRecords().length - 1} of`));
  }
});

Deno.test("a study without time still has feasible weights and a true gap", async () => {
  const best = await syntheticControl(long(SERIES), STUDY);
  const cut = await syntheticControl(long(SERIES), { ...STUDY, timeLimit: 0 });
  assertEquals([cut.status, cut.weights.reduce((a, b) => a + b)], ["time-limit", 1]);
  assert(cut.objective > best.objective && cut.objective - cut.gap <= best.objective);
  assert(`${cut}`.includes('Raise "timeLimit"'));
});

Deno.test("names stay text in the cards and plots", async () => {
  const panel = long({ "<b>t": SERIES.u2, "<i>d": SERIES.u0, e: SERIES.u1 }, (t) => `<u>${t}`);
  const fit = await syntheticControl(panel, { ...COLUMNS, treated: "<b>t", from: "<u>11" });
  const test = await fit.placebo();
  const pages = [fit.toHtml(), fit.plot().toSvg(), test.toHtml(), test.plot().toSvg()];
  for (const page of await Promise.all(pages)) {
    assert(page.includes("&lt;b&gt;t") && !/<b>t\b|<i>d|<u>/.test(page));
  }
});
