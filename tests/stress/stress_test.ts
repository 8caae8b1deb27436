/** A few cases of every kind. `deno task stress` runs any number. */
import { assertEquals } from "@std/assert";
import fc from "fast-check";
import { CASES } from "./cases.ts";
import { troubles, troublesOf } from "./troubles.ts";

for (const [name, run] of Object.entries(CASES)) {
  Deno.test(`${name} solves what it must, and proves nothing false, on awkward data`, () => {
    const property = fc.asyncProperty(troubles, async (t) => void await run(t));
    return fc.assert(property, { numRuns: 20, seed: 1 });
  });
}

Deno.test("the cases that once failed pass", async () => {
  const failures = {
    gaussian: [5045540, 7004060, 9062820, 16007191, 16108282, 17146844, 19140144, 23688608],
    huber: [16141274, 16148094, 19274475, 19340474, 24715976],
    trials: [19246449],
    binomial: [7076621, 20572686, 21260049, 23039745, 24785601],
    poisson: [8247, 150894, 23152034, 24483522],
    gamma: [17583, 15016930, 24794147],
    tweedie: [19845863, 20298587, 22408356],
    cox: [5605, 29705, 17038566, 19842237, 21992025, 23310213, 26408037],
    multinomial: [5034383, 5035443, 5053743, 8088083, 23357383],
    minimize: [5514, 117578, 146546, 17125402],
    simplexRegression: [15006210, 15126366, 23798569, 24886249],
    constrain: [15011885, 16046541, 17107981, 19004344, 20506418, 20602332, 24242443],
    fullyCorrectiveFrankWolfe: [20254110],
    mandate: [17142177, 20238705, 26117038],
    portfolio: [2228, 71348, 85168],
    syntheticControl: [1290],
    study: [902, 3863, 26434782],
    path: [7002, 113728, 7009698, 17005601, 17044413, 19031699, 19206787, 21032594],
    pathOfAmounts: [24899193],
    cvOfAmounts: [16134536, 23782972, 25367260],
    farValues: [22318271, 22588767],
    cvOfCox: [39418, 15009237],
    cv: [
      3008479,
      3024839,
      10061279,
      16042868,
      20737198,
      20911821,
      20996699,
      21014710,
      21579468,
      22323867,
      23133051,
    ],
  };
  for (const [name, seeds] of Object.entries(failures)) {
    for (const seed of seeds) await CASES[name](troublesOf(seed));
  }
});

Deno.test("rows are proven where the first penalty blurs their multipliers by a hundredth", async () => {
  const t = troublesOf(19004344);
  await CASES.constrain({ ...t, seed: t.seed + 95 });
});

Deno.test("a slope that cancels to 0 between nearly equal columns proves nothing by itself", async () => {
  const t = troublesOf(20298587);
  for (let k = 0; k < 12; k++) await CASES.poisson({ ...t, seed: t.seed + 4 * k });
});

const PLAIN = {
  ...{ flaw: "none", distance: 1, noise: 1, scale: 1, targetScale: 1, offset: 0, size: 1 },
  ...{ sparse: false, standardize: false, intercept: false, positive: false, factors: false },
  ...{ hasOffset: false, refit: false },
};

Deno.test("a coefficient is not held at its limit by the rounding of huge terms", async () => {
  await CASES.gaussian({
    ...PLAIN,
    ...{ seed: 980865, rows: 2, columns: 7, ordinary: "rounding", variant: 102, stopAfter: 12 },
    ...{ noise: 0, offset: 1e8, size: 1e14, weighting: "tiny", standardize: true, factors: true },
    ...{ byLambda: true, ridge: 1e6, hasOffset: true },
  });
});

Deno.test("a full ball far inside its limits is proven by its own radius", async () => {
  await CASES.cv({
    ...PLAIN,
    ...{ seed: 387909, rows: 25, columns: 4, ordinary: "levels", variant: 68, stopAfter: 6 },
    ...{ weighting: "zeros", byLambda: true, ridge: 1e6 },
  });
});

Deno.test("a curvature that overflows in a huge ball proves nothing", async () => {
  await CASES.gamma({
    ...PLAIN,
    ...{ seed: 264474, rows: 6, columns: 3, ordinary: "none", variant: 11, stopAfter: 6 },
    ...{ flaw: "collinear", distance: 1e-13, targetScale: 1e100, size: 1e100, factors: true },
    ...{ weighting: "none", sparse: true, byLambda: false, ridge: 0 },
  });
});

Deno.test("the difference of two nearly equal free columns is not overlooked", async () => {
  const t = { ...PLAIN, rows: 12, columns: 5, ordinary: "none", flaw: "collinear", factors: true };
  await CASES.multinomial({
    ...{ ...t, seed: 29, rows: 6, distance: 1e-11, size: 1e-100, variant: 83, stopAfter: 59 },
    ...{ weighting: "none", byLambda: false, ridge: 1e6 },
  });
  await CASES.path({
    ...{ ...t, seed: 13, distance: 1e-9, noise: 0, targetScale: 1e-8, offset: 1e3, size: 0.1 },
    ...{ weighting: "spread", intercept: true, positive: true, byLambda: true, ridge: 0 },
    ...{ variant: 105, stopAfter: 15 },
  });
});

Deno.test("a class that is separated by its intercept and a free column is still proven", async () => {
  for (const seed of [857, 895, 1170]) {
    assertEquals(await CASES.multinomial(troublesOf(seed)), "converged");
  }
});
