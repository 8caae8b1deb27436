import { assert, assertEquals, assertRejects } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { COLUMNS, long, walks } from "./panels.ts";

const SERIES = walks(4, 12);
const STUDY = { ...COLUMNS, treated: "u2", from: 2009 };
const PANEL = long(SERIES, (t) => 2000 + t);
const month = (t) => `2020-${String(t + 1).padStart(2, "0")}`;

Deno.test("times may be numbers, dates or text that sorts", async () => {
  const { effect } = await syntheticControl(PANEL, STUDY);
  const kinds = [
    [(t) => t / 4, 2.1],
    [(t) => BigInt(t), 9n],
    [(t) => String(t), 9],
    [(t) => new Date(Date.UTC(2020, t)), "2020-10-01"],
    [(t) => new Date(Date.UTC(2020, 0, 1, t)), new Date("2020-01-01T08:30Z")],
    [month, new Date("2020-10-01")],
    [(t) => `${month(t)}-28 12:00`, "2020-10"],
    [(t) => `week ${t}`, "week 9"],
    [(t) => `${2020 + (t >> 2)} Q${t % 4 + 1}`, "2022 Q2"],
    [(t) => `${2010 + t}-${11 + t}`, "2019-20"],
    [(t) => "abcdefghijkl"[t], "j"],
    [(t) => `${month(t)}-01 00:00:00+00`, "2020-10"],
    [(t) => `${month(t)}-01T03:00:00.5+05:30`, "2020-09-30"],
    [(t) => `${t % 4 + 1}Q${15 + (t >> 2)}`, "2Q17"],
    [(t) => `Q${t % 4 + 1} '${String(98 + (t >> 2)).slice(-2)}`, "Q2 '00"],
    [(t) => `${t % 2 + 1}H${2015 + (t >> 1)}`, "2H2019"],
    [(t) => `${t + 1}/1/2020`, "10/1/2020"],
    [(t) => new Date(Date.UTC(2020, 6 + t)).toUTCString().slice(8, 16), "Apr 2021"],
  ];
  for (const [timeOf, from] of kinds) {
    const fit = await syntheticControl(long(SERIES, timeOf).reverse(), { ...STUDY, from });
    assertEquals(fit.effect, effect, String(from));
    if (typeof from !== "bigint") assertEquals(fit.toRecords()[3].time, timeOf(3));
    assert(!(await fit.effectPlot().toSvg()).includes("NaN"));
  }
});

Deno.test("times that do not sort as text are refused", async () => {
  const kinds = [
    (t) => `${t % 4 + 1}/${(t >> 2) + 1}/2020`,
    (t) => `T${t % 4 + 1} ${2000 + (t >> 2)}`,
    (t) => `S${t % 2 + 1}-${15 + (t >> 1)}`,
    (t) => `August ${t}`,
    (t) => t < 9 ? `pre ${t}` : `post ${t}`,
  ];
  for (const timeOf of kinds) {
    const study = { ...STUDY, from: timeOf(9) };
    await assertRejects(() => syntheticControl(long(SERIES, timeOf), study), TypeError, " sort ");
  }
});

Deno.test("units may be numbers", async () => {
  const panel = PANEL.map((row) => ({ ...row, unit: 5 * Number(row.unit[1]) }));
  assertEquals((await syntheticControl(panel, { ...STUDY, treated: 10 })).names, ["0", "5", "15"]);
});

Deno.test("donors with gaps are left out, and named", async () => {
  const gappy = PANEL.with(15, { ...PANEL[15], y: null }).slice(0, -1);
  const fit = await syntheticControl(gappy, STUDY);
  const expected = await syntheticControl(PANEL, { ...STUDY, donors: ["u0"] });
  assertEquals([fit.effect, fit.names], [expected.effect, ["u0"]]);
  assert(fit.warnings[0].includes('"u1" at 2003, "u3" at 2011'), fit.warnings[0]);
});

Deno.test("a billion placebos are refused, unless there are far fewer to be had", async () => {
  const many = long(walks(60, 5));
  const study = { ...COLUMNS, from: 3, treated: Array.from({ length: 9 }, (_, u) => `u${u}`) };
  const fit = await syntheticControl(many, study);
  await assertRejects(() => fit.placebo({ replications: 1e9 }), RangeError, "100,000 placebos");
  const one = await syntheticControl(many, { ...study, treated: "u0" });
  assertEquals((await one.placebo({ replications: 1e9 })).toRecords().length, 60);
});

Deno.test("a search that leaves all predictors but one unmatched says so", async () => {
  // The outcomes are those of a and b, which only "size" bears out.
  const series = { a: [1, 2, 1, 2], b: [3, 1, 4, 1], c: [9, 7, 9, 6], treated: [2, 1.5, 2.5, 5] };
  const size = { a: 1, b: 3, c: 9, treated: 2 };
  const fitWith = (age) =>
    syntheticControl(
      long(series).map((row) => ({ ...row, size: size[row.unit], age: age[row.unit] })),
      { ...COLUMNS, treated: "treated", from: 3, predictors: ["size", "age"] },
    );
  const isWarned = async (age) => (await fitWith(age)).warnings.join().includes('weight to "size');
  assert(await isWarned({ a: 0, b: 0, c: 10, treated: 9 }));
  assert(!await isWarned({ a: 0, b: 2, c: 10, treated: 1.01 }));
});

Deno.test("a bad panel's error names the unit, the time and the fix", async () => {
  const changed = (fields) => PANEL.with(15, { ...PANEL[15], ...fields });
  const cases = [
    [PANEL.toSpliced(15, 1), { treated: "u1" }, '"u1" at 2003', "3 of 4 units"],
    [PANEL.toSpliced(15, 1), { donors: ["u1"] }, 'every donor lacks an outcome: "u1" at 2003'],
    [[...PANEL, PANEL[15]], {}, 'repeats "u1" at 2003', "rows 15 and 48", "Keep one"],
    [changed({ y: null }), { treated: "u1" }, '"y" is missing for "u1" at 2003', "Fill it in"],
    [changed({ y: Infinity }), {}, 'Infinity for "u1" at 2003', "finite"],
    [changed({ y: "many" }), {}, '"many" for "u1" at 2003', "row 15"],
    [changed({ time: null }), {}, '"time" is missing for "u1"', "row 15"],
    [changed({ time: "later" }), {}, '"later" among its times', "Make them all"],
    [changed({ unit: null }), {}, "row 15", "names no unit"],
    [PANEL, { treated: "U2" }, 'Did you mean "u2"?'],
    [PANEL, { outcome: "why" }, 'no column "why"'],
    [PANEL, { outcome: "time" }, "three columns"],
    [PANEL, { donors: ["u1", "u2"] }, '"u2" is treated'],
    [PANEL, { treated: Object.keys(SERIES) }, "every unit is treated"],
    [PANEL, { from: 2000 }, "0 times before", "2000 to 2011"],
    [PANEL, { from: 2001, estimator: "sdid" }, "needs 2"],
    [PANEL, { from: 2012 }, "after the last time"],
    [PANEL, { from: new Date(0) }, "the times are numbers", "like 2000"],
    [long(SERIES, month), {}, "the times are dates", '"2020-01"'],
    [PANEL, { from: undefined }, '"from" is required'],
    [PANEL, { predictors: ["y"], estimator: "sdid" }, 'Leave out "predictors"'],
    [PANEL, { predictors: ["y"], predictorWeights: [1, 2] }, "2 values, for 1 predictor"],
    [PANEL, { predictors: [{ column: "y", form: 1 }] }, "index 0", 'Did you mean "from"?'],
    [PANEL, { predictors: [{ column: "y", from: 2005, to: 2004 }] }, "covers no time"],
    [PANEL.map((row) => ({ ...row, x: row.unit === "u3" ? null : 1 })), {
      predictors: ["x"],
    }, 'no value for "u3" at 2000 to 2008'],
  ];
  for (const [panel, options, ...phrases] of cases) {
    const { message } = await assertRejects(() =>
      syntheticControl(panel, { ...STUDY, ...options })
    );
    for (const phrase of phrases) assert(message.includes(phrase), `${phrase} in: ${message}`);
  }
});
