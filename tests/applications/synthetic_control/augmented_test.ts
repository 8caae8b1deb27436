import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { syntheticControl } from "../../../mod.ts";
import { byEveryFace, dot, mean } from "../../support/simplex.ts";
import { COLUMNS, long, walks } from "./panels.ts";
import { assertAll, gapsOf, plainWeights } from "./plain.ts";

const STUDY = { ...COLUMNS, treated: "u0", estimator: "augmented" };
const head = (series, length) => series.map((own) => own.slice(0, length));

Deno.test("the correction is the paper's, with more times than donors and with fewer", async () => {
  for (const [units, from] of [[6, 11], [9, 4]]) {
    const series = walks(units, 14, 3);
    const [target, ...donors] = Object.values(series);
    const fit = await syntheticControl(long(series), { ...STUDY, from, ridge: 2.5 });
    const weights = plainWeights(head(donors, from), target.slice(0, from), 2.5);
    assertAll(fit.weights, weights);
    assert(weights.some((weight) => weight < 0) && fit.ridge === 2.5);
    assertAlmostEquals(fit.effect, mean(gapsOf(donors, target, weights).slice(from)), 1e-9);
  }
});

Deno.test("the default ridge is the one that refitting without each time chooses", async () => {
  const chosen = new Set();
  for (const [units, from, seed] of [[6, 12, 1], [6, 12, 19], [6, 12, 23], [8, 6, 1], [8, 6, 22]]) {
    const series = walks(units, 14, seed);
    const [target, ...donors] = head(Object.values(series), from);
    const centred = donors.map((own) => own.map((y, t) => y - mean(donors.map((all) => all[t]))));
    let [vector, largest] = [donors.map((_, j) => j * j), 0];
    for (let round = 0; round < 300; round++) {
      vector = centred.map((own) => dot(vector, centred.map((other) => dot(own, other))));
      largest = Math.hypot(...vector);
      vector = vector.map((entry) => entry / largest);
    }
    const folds = target.slice(1).map((_, t) => {
      const [own, ...rest] = [target, ...donors].map((all) => all.toSpliced(t, 1));
      return [rest, own, byEveryFace(rest, own).weights];
    });
    const trials = Array.from({ length: 21 }, (_, step) => {
      const ridge = largest * 10 ** (-0.4 * step);
      const errors = folds.map(([rest, own, start], t) =>
        gapsOf(donors, target, plainWeights(rest, own, ridge, start))[t] ** 2
      );
      const variance = mean(errors.map((error) => (error - mean(errors)) ** 2));
      return {
        step,
        ridge,
        error: mean(errors),
        spread: Math.sqrt(variance / (errors.length - 1)),
      };
    });
    const best = trials.reduce((a, b) => b.error < a.error ? b : a);
    const { step, ridge } = trials.find(({ error }) => error <= best.error + best.spread);
    const fit = await syntheticControl(long(series), { ...STUDY, from });
    assertAlmostEquals(fit.ridge / ridge, 1, 1e-8);
    chosen.add(step);
  }
  assert(chosen.size > 1);
});

Deno.test("the estimate follows the units of the outcome, and donors that are alike add nothing", async () => {
  const series = walks(6, 14, 2);
  const study = { ...STUDY, from: 12 };
  const { effect } = await syntheticControl(long(series), study);
  for (const scale of [1e-90, 1e90]) {
    const rows = long(series).map((row) => ({ ...row, y: (row.y + 1e4) * scale }));
    assertAlmostEquals((await syntheticControl(rows, study)).effect / scale, effect, 1e-7);
  }
  const twins = { u0: series.u0, a: series.u1, b: series.u1.map((y) => y * (1 + 2 ** -52)) };
  const fit = await syntheticControl(long(twins), study);
  assertAlmostEquals(fit.effect, mean(gapsOf([series.u1], series.u0, [1]).slice(12)), 1e-12);
});

Deno.test("each placebo is augmented too, under the study's ridge", async () => {
  const rows = long(walks(6, 14, 2));
  const fit = await syntheticControl(rows, { ...STUDY, from: 12 });
  for (const { name, effect } of (await fit.placebo()).toRecords()) {
    const own = await syntheticControl(rows, {
      ...STUDY,
      from: 12,
      treated: name,
      ridge: fit.ridge,
    });
    assertAlmostEquals(effect, own.effect, 1e-9);
  }
});

Deno.test("what the augmented estimator cannot take is refused", async () => {
  const rows = long(walks(6, 14));
  for (
    const [options, Kind, message] of [
      [{ ridge: 0 }, RangeError, '"ridge" must be finite and > 0'],
      [{ ridge: 1e-30 }, RangeError, "Give at least"],
      [{ ridge: 1, estimator: "sdid" }, TypeError, 'takes no "ridge"'],
      [{ predictors: ["y"] }, TypeError, "matches outcomes alone"],
      [{ from: 2 }, RangeError, 'needs 3, unless "ridge" is given'],
    ]
  ) {
    await assertRejects(
      () => syntheticControl(rows, { ...STUDY, from: 9, ...options }),
      Kind,
      message,
    );
  }
  assertEquals((await syntheticControl(rows, { ...STUDY, from: 2, ridge: 1 })).status, "converged");
});

Deno.test("a unit 1e200 times its donors has weights as large, and none overflows", async () => {
  for (const [units, from] of [[6, 11], [9, 4]]) {
    const series = Object.entries(walks(units, 14, 3));
    const study = (treated, donors) => {
      const sizeOf = (unit) => unit === STUDY.treated ? treated : donors;
      const scaled = series.map(([unit, own]) => [unit, own.map((y) => y * sizeOf(unit))]);
      const ridge = 1e-6 * donors ** 2;
      return syntheticControl(long(Object.fromEntries(scaled)), { ...STUDY, from, ridge });
    };
    // So far from its donors, the correction is linear in the treated unit.
    const [near, far] = [await study(1e20, 1), await study(1e100, 1e-105)];
    assertAll(
      far.weights.map((weight) => weight / 1e205),
      near.weights.map((weight) => weight / 1e20),
    );
    assertAlmostEquals(far.effect / 1e100, near.effect / 1e20, 1e-6);
  }
});
