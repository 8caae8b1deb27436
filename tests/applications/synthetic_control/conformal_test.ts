import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { conformalCoverage } from "../../../bench/panel_simulation.ts";
import { syntheticControl } from "../../../mod.ts";
import { signalAfter } from "../../stress/checks.ts";
import { COLUMNS, long, walks } from "./panels.ts";
import { gapsOf, plainWeights } from "./plain.ts";

const STUDY = { ...COLUMNS, treated: "u0", from: 9 };

/** The sizes of the residuals on the first nine times and some later ones, less an effect. */
function sizesOf(series, later, effect, ridge) {
  const [own, ...donors] = Object.values(series).map((
    all,
  ) => [...all.slice(0, 9), ...later.map((t) => all[t])]);
  const target = own.map((y, t) => t < 9 ? y : y - effect);
  return gapsOf(donors, target, plainWeights(donors, target, ridge)).map(Math.abs);
}

function plainPValue(series, time, effect, ridge) {
  const sizes = sizesOf(series, [time], effect, ridge);
  return sizes.filter((size) => size >= sizes[9]).length / 10;
}

Deno.test("the ends are the outermost effects that a plain test accepts, also across gaps", async () => {
  let broken = 0;
  for (const [units, seed] of [[5, 1], [5, 2], [5, 3], [5, 4], [5, 5], [5, 7], [7, 26], [7, 106]]) {
    const series = walks(units, 14, seed);
    const ridge = seed % 2 === 0 ? 3 : undefined;
    const fit = await syntheticControl(long(series), {
      ...STUDY,
      ridge,
      estimator: ridge && "augmented",
    });
    const { time, effect, lower, upper, pValue } = (await fit.intervals({ level: 0.8 })).toRecords()
      .at(-1);
    assertEquals([time, effect], [13, fit.toRecords()[13].effect]);
    assertEquals(pValue, plainPValue(series, 13, 0, ridge));
    const accepts = (effect) => plainPValue(series, 13, effect, ridge) > 0.2;
    if (upper === Infinity) {
      assert(accepts(1e6) && accepts(-1e6));
      continue;
    }
    assert(accepts(lower + 1e-7) && accepts(upper - 1e-7), `seed ${seed}`);
    for (let k = 0; k < 40; k++) {
      const step = 1e-7 + (upper - lower) * (k / 15) ** 2;
      assert(!accepts(lower - step) && !accepts(upper + step), `seed ${seed}`);
      broken += !accepts(lower + (upper - lower) * (k + 0.5) / 40);
    }
  }
  assert(broken > 0, "Some accepted set should have a gap");
});

Deno.test("the p-value of no effect at all ranks cyclic blocks of residuals", async () => {
  for (const seed of [1, 2, 3]) {
    const series = walks(5, 12, seed);
    const sizes = sizesOf(series, [9, 10, 11], 0);
    const blocks = sizes.map((size, t) => size + sizes[(t + 1) % 12] + sizes[(t + 2) % 12]);
    const { pValue } = await (await syntheticControl(long(series), STUDY)).intervals();
    assertEquals(pValue, blocks.filter((block) => block >= blocks[9]).length / 12);
  }
});

Deno.test("where the fit is perfect, every outcome that the donors can match is accepted", async () => {
  // The eight corners of a cube hold any point inside it, so the last outcome may be from 0 to 1.
  const corners = Array.from({ length: 8 }, (_, k) => [`c${k}`, [k & 1, k >> 1 & 1, k >> 2]]);
  const rows = long({ ...Object.fromEntries(corners), u0: [0.3, 0.6, 5] });
  const fit = await syntheticControl(rows, { ...STUDY, from: 2 });
  const [{ lower, upper }] = (await fit.intervals({ level: 0.5 })).toRecords();
  assertAlmostEquals(lower, 4, 1e-9);
  assertAlmostEquals(upper, 5, 1e-9);
});

Deno.test("too few times for the level give unbounded intervals, and the reason", async () => {
  const fit = await syntheticControl(long(walks(5, 12)), STUDY);
  const wide = await fit.intervals();
  assert(wide.toRecords().every(({ lower, upper }) => lower === -Infinity && upper === Infinity));
  assertStringIncludes(
    wide.warnings[0],
    "95% needs 19 times before the treatment, and the fit has 9",
  );
  assertStringIncludes(wide.warnings[0], "at most 0.9.");
  assert(!(await wide.plot().toSvg()).includes("NaN"));
  const narrow = await fit.intervals({ level: 0.9 });
  assert(narrow.warnings.length === 0 && narrow.toRecords().every(({ upper }) => upper < Infinity));
  assertStringIncludes(String(narrow), "It assumes");
});

Deno.test("a stop keeps the times that were finished", async () => {
  const fit = await syntheticControl(long(walks(5, 20)), STUDY);
  let reports = 0;
  const whole = (await fit.intervals({ level: 0.8, onProgress: () => reports++ })).toRecords();
  assert(reports > whole.length);
  for (const looks of [1, 200]) {
    const part = await fit.intervals({ level: 0.8, signal: signalAfter(looks) });
    const { length } = part.toRecords();
    assertEquals([part.status, length > 0], ["interrupted", looks > 1]);
    assertEquals(part.toRecords(), whole.slice(0, length));
    assertEquals(part.warnings, [`Only ${length} of 11 times were finished.`]);
  }
});

Deno.test("intervals are refused for fits that do not treat all times alike, and for a bad level", async () => {
  const intervals = async (own, options) =>
    await (await syntheticControl(long(walks(5, 12)), { ...STUDY, ...own })).intervals(options);
  await assertRejects(() => intervals({ estimator: "sdid" }), TypeError, "Use fit.placebo()");
  await assertRejects(() => intervals({ predictors: ["y"] }), TypeError, 'without "predictors"');
  await assertRejects(() => intervals({}, { level: 95 }), RangeError, "such as 0.95");
});

Deno.test("80% intervals cover, also under unequal variances", async () => {
  for (const own of [{}, { isUnequal: true, treatedNoise: 2 }]) {
    const scenario = { donors: 6, times: 20, starts: [19], isMixture: true, ...own };
    const { covered, medianWidth } = await conformalCoverage(scenario, 0.8, 250);
    assertAlmostEquals(covered, 0.8, 0.075);
    assert(medianWidth < 8);
  }
});
