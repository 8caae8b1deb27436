// `fitFrom` and `leaveOneOut` stand for studies on part of the panel, whatever the other options.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { COLUMNS, long, walks } from "./panels.ts";
import { assertAll } from "./plain.ts";

const ROWS = long(
  walks(8, 16),
  undefined,
  (u, t) => ({ x: Math.sin(u * t), on: Number(u < 2 && t > 11 + u) }),
);
const SINGLE = { ...COLUMNS, treated: "u2", from: 12 };
const STUDIES = [
  SINGLE,
  { ...SINGLE, treated: ["u2", "u5"] },
  { ...SINGLE, estimator: "sdid" },
  { ...SINGLE, estimator: "augmented" },
  {
    ...SINGLE,
    predictors: ["x", "y", { column: "y", from: 6, to: 7 }],
    predictorWeights: [1, 2, 3],
  },
  { ...COLUMNS, treatment: "on", estimator: "sdid" },
];

const numbersOf = (result) =>
  result.toRecords().flatMap(Object.values).filter((value) => typeof value === "number");

Deno.test("fitFrom gives what dropping the earlier rows does, and still shows them", async () => {
  for (const study of STUDIES) {
    const fit = await syntheticControl(ROWS, { ...study, fitFrom: 2.5 });
    const cut = await syntheticControl(ROWS.filter(({ time }) => time >= 3), study);
    const figuresOf = (
      { effect, rmseBefore, weights, rmseBound = 0 },
    ) => [effect, rmseBefore, rmseBound, ...weights];
    assertAll(figuresOf(fit), figuresOf(cut));
    assertEquals(fit.toRecords().length, cut.toRecords().length + 3);
    const checks = [(own) => own.placebo(), (own) => own.leaveOneOut()];
    if (!study.treatment) checks.push((own) => own.placebo({ from: 10 }));
    if (study.estimator !== "sdid" && !study.predictors) {
      checks.push((own) => own.intervals({ level: 0.6 }));
    }
    for (const check of checks) assertAll(numbersOf(await check(fit)), numbersOf(await check(cut)));
  }
});

Deno.test("fitFrom must leave times to fit", async () => {
  await assertRejects(
    () => syntheticControl(ROWS, { ...SINGLE, fitFrom: 12 }),
    RangeError,
    'an earlier "fitFrom"',
  );
  const fit = await syntheticControl(ROWS, { ...SINGLE, fitFrom: 6 });
  await assertRejects(() => fit.placebo({ from: 5 }), RangeError, 'counted from "fitFrom"');
});

Deno.test("leaveOneOut gives what a loop over the donors with weight does", async () => {
  for (const study of STUDIES) {
    const fit = await syntheticControl(ROWS, study);
    const records = (await fit.leaveOneOut()).toRecords();
    assertEquals(
      records.map(({ name }) => name).sort(),
      fit.names.filter((_, j) => fit.weights[j] !== 0),
    );
    for (const { name, effect, rmseBefore } of records) {
      const own = await syntheticControl(ROWS, {
        ...study,
        donors: fit.names.filter((other) => other !== name),
      });
      assertEquals([effect, rmseBefore], [own.effect, own.rmseBefore]);
    }
  }
});

Deno.test("leaveOneOut names a donor that decides the sign, can be stopped, and needs two donors", async () => {
  const rows = long({ u2: [1, 1, 2], near: [1, 1, 1], far: [2, 2, 5] });
  const fit = await syntheticControl(rows, { ...SINGLE, from: 2 });
  assertEquals((await fit.leaveOneOut()).warnings, ['The effect changes its sign without "near".']);
  const stopped = await (await syntheticControl(ROWS, SINGLE)).leaveOneOut({ timeLimit: 0 });
  assert(stopped.status === "time-limit" && !(await stopped.toHtml()).includes("NaN"));
  assertStringIncludes(stopped.warnings[0], "Only 0 of");
  const unfinished = await syntheticControl(ROWS, { ...SINGLE, maxIterations: 0 });
  for (const check of [await unfinished.leaveOneOut(), await unfinished.intervals()]) {
    assertStringIncludes(check.warnings[0], "The study itself did not converge");
  }
  const lone = await syntheticControl(rows, { ...SINGLE, from: 2, donors: ["far"] });
  await assertRejects(() => lone.leaveOneOut(), RangeError, '"far" is the only one');
});
