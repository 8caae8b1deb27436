import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { placeboCoverage } from "../../../bench/panel_simulation.ts";
import { syntheticControl } from "../../../mod.ts";
import { signalAfter } from "../../stress/checks.ts";
import { mean } from "../../support/simplex.ts";
import { COLUMNS, long, walks } from "./panels.ts";
import { assertAll } from "./plain.ts";

const SERIES = walks(8, 14);
const STARTS = { u1: 11, u3: 8, u6: 8 };
const DONORS = ["u0", "u2", "u4", "u5", "u7"];
const STUDY = { ...COLUMNS, treatment: "on" };

const rowsOf = (starts = STARTS) =>
  long(SERIES).map((row) => ({ ...row, on: Number(row.time >= starts[row.unit]) }));
const byHand = (treated, from, options) =>
  syntheticControl(rowsOf(), { ...COLUMNS, treated, from, donors: DONORS, ...options });

Deno.test("each cohort is a study against the never treated, and counts by its treated cells", async () => {
  const predictors = ["y", { column: "y", from: 6, to: 7 }];
  for (
    const options of [{}, { estimator: "sdid", fitFrom: 2 }, { estimator: "augmented" }, {
      predictors,
    }]
  ) {
    const fit = await syntheticControl(rowsOf(), { ...STUDY, ...options });
    const [early, late] = [await byHand(["u3", "u6"], 8, options), await byHand("u1", 11, options)];
    assertEquals(fit.cohorts.map(({ from, treated, share }) => [from, treated, share]), [[8, [
      "u3",
      "u6",
    ], 0.8], [11, ["u1"], 0.2]]);
    assertEquals(fit.cohorts.map((cohort) => cohort.toRecords()), [
      early.toRecords(),
      late.toRecords(),
    ]);
    assertAlmostEquals(fit.effect, (12 * early.effect + 3 * late.effect) / 15, 1e-12);
    assertAll(fit.weights, early.weights.map((weight, j) => 0.8 * weight + 0.2 * late.weights[j]));

    const events = fit.toRecords();
    assertEquals([events[0].eventTime, events.at(-1).eventTime], [-11, 5]);
    for (const { eventTime, effect, units } of events) {
      const own = [[early, 8], [early, 8], [late, 11]]
        .flatMap(([study, from]) => study.toRecords()[from + eventTime]?.effect ?? []);
      assertAll([effect, units], [mean(own), own.length]);
    }
  }
});

Deno.test("the placebos give the cohorts' sizes and starts to the donors in every way", async () => {
  const test = await (await syntheticControl(rowsOf(), STUDY)).placebo();
  const placebos = test.toRecords().filter(({ treated }) => !treated);
  assertEquals(new Set(placebos.map(({ name }) => name)).size, 10 * 3);
  const atStart = [];
  for (const { name, effect } of placebos) {
    const [a, b, c] = name.split(", ");
    const rows = rowsOf({ [a]: 8, [b]: 8, [c]: 11 }).filter(({ unit }) => DONORS.includes(unit));
    const fit = await syntheticControl(rows, STUDY);
    assertAlmostEquals(effect, fit.effect, 1e-9);
    atStart.push(fit.toRecords()[11].effect);
  }
  const spread = (values) => Math.sqrt(mean(values.map((value) => (value - mean(values)) ** 2)));
  assertAlmostEquals(test.standardError, spread(placebos.map(({ effect }) => effect)), 1e-12);
  const { eventTime, effect, upper } = test.eventStudyPlot().toRecords()[11];
  assertAll([eventTime, upper - effect], [0, 1.959964 * spread(atStart)], 1e-6);
  assertStringIncludes(test.warnings[0], "only 5 donors");
  assertStringIncludes(String(test), "The interval assumes");
});

Deno.test("a stop leaves whole placebos, and a study with every cohort", async () => {
  const fit = await syntheticControl(rowsOf(), { ...STUDY, estimator: "sdid" });
  let looks = 0;
  const counting = Object.defineProperty(new AbortController().signal, "aborted", {
    get: () => ++looks < 0,
  });
  const whole = new Map(
    (await fit.placebo({ signal: counting })).toRecords().map(({ name, effect }) => [name, effect]),
  );
  const part = await fit.placebo({ signal: signalAfter(Math.round(0.75 * looks)) });
  const records = part.toRecords();
  assert(part.status === "interrupted" && records.length > 1 && records.length < whole.size);
  for (const { name, effect } of records) assertEquals(effect, whole.get(name));
  const none = await fit.placebo({ signal: AbortSignal.abort() });
  assertEquals([none.status, none.effect], ["interrupted", fit.effect]);
  const stopped = await syntheticControl(rowsOf(), { ...STUDY, signal: AbortSignal.abort() });
  assertEquals([stopped.status, stopped.cohorts.length], ["interrupted", 2]);
});

Deno.test("one cohort has intervals and placebos in time, and several point to their own", async () => {
  const flags = rowsOf({ u1: 11 }).map((row) => ({ ...row, on: row.on === 1 }));
  const [one, plain] = [
    await syntheticControl(flags, { ...STUDY, donors: DONORS }),
    await byHand("u1", 11),
  ];
  assertEquals(one.effect, plain.effect);
  const level = { level: 0.8 };
  assertEquals(
    (await one.intervals(level)).toRecords(),
    (await plain.intervals(level)).toRecords(),
  );
  assertEquals((await one.placebo({ from: 7 })).effect, (await plain.placebo({ from: 7 })).effect);
  const two = await syntheticControl(rowsOf(), STUDY);
  await assertRejects(() => two.intervals(), TypeError, "fit.cohorts[0].intervals()");
  await assertRejects(
    () => two.placebo({ from: 5 }),
    TypeError,
    "fit.cohorts[0].placebo({ from })",
  );
});

Deno.test("a treatment may be spelt as files spell booleans", async () => {
  const { effect } = await syntheticControl(rowsOf(), STUDY);
  for (
    const words of [["FALSE", "TRUE"], ["False", "True"], ["no", "yes "], ["0", "1"], [0n, 1n]]
  ) {
    const rows = rowsOf().map((row) => ({ ...row, on: words[row.on] }));
    assertEquals((await syntheticControl(rows, STUDY)).effect, effect);
  }
});

Deno.test("a treatment that cannot be studied is an error that names the units", async () => {
  const changed = (units, time, on) =>
    rowsOf().map((row) => units.includes(row.unit) && row.time === time ? { ...row, on } : row);
  const everyone = Object.fromEntries(Object.keys(SERIES).map((unit) => [unit, 9]));
  for (
    const [rows, options, message] of [
      [changed(["u1", "u6"], 13, 0), {}, 'switches off for "u1" at 13, "u6" at 13'],
      [rowsOf(everyone), {}, 'every unit is treated: "u0", "u1"'],
      [rowsOf({}), {}, "is never 1"],
      [rowsOf({ u1: 0, u2: 5 }), {}, 'begins too early for "u1" at 0.'],
      [
        rowsOf(),
        { fitFrom: 8 },
        '"u3" at 8, "u6" at 8. A unit needs 1 time before it, counted from "fitFrom"',
      ],
      [changed(["u2"], 4, 0.5), {}, 'is 0.5 for "u2"'],
      [changed(["u2"], 4, "partly"), {}, 'is "partly" for "u2"'],
      [changed(["u2"], 4, null), {}, '"on" is missing for "u2" at 4'],
      [rowsOf(), { donors: ["u0", "u1"] }, '"u1" is treated'],
      [rowsOf(), { from: 8 }, 'Leave out "from"'],
      [rowsOf(), { treatment: "y" }, "a column of its own"],
      [rowsOf(), { treatment: undefined }, '"treated" is required, unless "treatment"'],
    ]
  ) await assertRejects(() => syntheticControl(rows, { ...STUDY, ...options }), Error, message);
  const few = await syntheticControl(rowsOf(), { ...STUDY, donors: DONORS.slice(2) });
  await assertRejects(() => few.placebo(), RangeError, "3 donors for 3");
});

Deno.test("the placebo interval covers, under unequal variances and noise clustered by unit", async () => {
  const scenario = { donors: 20, times: 10, starts: [6, 8], isUnequal: true, correlation: 0.6 };
  const { covered, medianWidth } = await placeboCoverage(scenario, 30, 150);
  assertAlmostEquals(covered, 0.94, 0.05);
  assert(medianWidth < 6);
});
