import { assert, assertEquals, assertMatch } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { COLUMNS, long, walks } from "./panels.ts";

const PANEL = long(walks(30, 40), undefined, (u, t) => ({ on: Number(u < 15 && t >= 20 + u) }));
const STUDY = { ...COLUMNS, treated: "u0", from: 20 };

/** The rows under the header of a card's last table. */
async function rowsOf(result) {
  const html = await result.toHtml();
  assert(!html.includes("Not shown"));
  return html.split("<table").at(-1).split("<tr").slice(2);
}

Deno.test("every placebo, time, donor, cohort and predictor is in its card", async () => {
  const fit = await syntheticControl(PANEL, STUDY);
  assertEquals((await rowsOf(await fit.placebo())).length, 30);
  assertEquals((await rowsOf(await fit.intervals())).length, 20);

  const dense = await syntheticControl(PANEL, { ...STUDY, estimator: "augmented", ridge: 1 });
  assertEquals((await rowsOf(await dense.leaveOneOut())).length, 29);

  const staggered = await syntheticControl(PANEL, { ...COLUMNS, treatment: "on" });
  assertEquals((await rowsOf(staggered)).length, 15);

  const predictors = Array.from({ length: 20 }, (_, t) => ({ column: "y", from: t, to: t }));
  const predictorWeights = predictors.map(() => 1);
  const matched = await syntheticControl(PANEL, { ...STUDY, predictors, predictorWeights });
  assertEquals((await rowsOf(matched)).length, 20);
});

Deno.test("the treated unit stays in view when it ranks last among the placebos", async () => {
  const series = walks(30, 40);
  series.u0 = series.u1.map((y, t) => t < 20 ? y + 50 * (-1) ** t : y);
  const test = await (await syntheticControl(long(series), STUDY)).placebo();
  assertMatch(String(test), /30 +u0 ◀.*\nNot shown: 19 more fits/);
  assertMatch((await rowsOf(test))[10], /u0 ◀/);
});

Deno.test("the card says when the test of no effect at all has too few earlier times", async () => {
  for (const [from, isWeak] of [[15, true], [35, false]]) {
    const band = await (await syntheticControl(PANEL, { ...STUDY, from })).intervals();
    assertEquals(String(band).includes("At least half of the times"), isWeak);
  }
});
