import { assert, assertAlmostEquals, assertEquals, assertRejects } from "@std/assert";
import { Random } from "../../../lib/common/random.ts";
import { Matrix, unmix } from "../../../mod.ts";
import { byEveryFace, plainFit } from "../../support/simplex.ts";

function mixtures(rows, components, count) {
  const random = new Random(5);
  const reference = Matrix.build(rows, components, (column) => {
    column.forEach((_, i) => column[i] = random.uniform());
  });
  const columns = reference.names.map((_, j) => reference.column(j));
  const samples = Matrix.build(rows, count, (sample, k) => {
    const [a, b] = [columns[k % components], columns[random.below(components)]];
    sample.forEach((_, i) => sample[i] = 0.7 * a[i] + 0.3 * b[i] + 0.2 * random.uniform() - 0.1);
  });
  return { reference, columns, samples };
}

const REFERENCE = { band: ["r", "g", "b", "n"], soil: [4, 4, 8, 2], leaf: [0, 8, 0, 6] };
const assertShares = (fit, ...soil) => {
  assertEquals(fit.weights.length, soil.length);
  soil.forEach((share, k) => assertAlmostEquals(fit.weights[k][0], share, 1e-12));
};

Deno.test("each sample gets the best of all faces, and the run is their sum", async () => {
  const { reference, columns, samples } = mixtures(13, 5, 30);
  const fit = await unmix(reference.toRows(), samples.toRows());
  fit.weights.forEach((weights, k) => {
    const best = byEveryFace(columns, samples.column(k));
    best.weights.forEach((weight, j) => assertAlmostEquals(weights[j], weight, 1e-10));
    assertAlmostEquals(fit.rmse[k], Math.sqrt(best.objective / 13), 1e-12);
    assert(fit.gaps[k] <= 1e-7 * fit.objectives[k] && fit.statuses[k] === "converged");
  });
  assertAlmostEquals(fit.objective, fit.objectives.reduce((a, b) => a + b), 1e-12);
  assertEquals([fit.status, fit.history.length, fit.warnings], ["converged", 2, []]);
  assertEquals(fit.toRecords()[6], { sample: "sample 2", name: "x2", weight: fit.weights[1][1] });
  assertEquals((await unmix(reference, samples)).weights, fit.weights);
  assertEquals((await unmix(reference, samples.column(3))).weights, [fit.weights[3]]);
});

Deno.test("rows are matched by a first column of text, or by the key", async () => {
  const samples = { id: ["b", "z", "r", "g"], field: [6, 99, 3, 5], wood: [2, 99, 1, 7] };
  const fit = await unmix(REFERENCE, samples);
  assertShares(fit, 0.75, 0.25);
  assertEquals([fit.names, fit.sampleNames], [["soil", "leaf"], ["field", "wood"]]);
  assert(`${fit}`.includes("3 of the reference's 4 rows"));
  assertShares(await unmix(REFERENCE, samples, { exclude: ["field"] }), 0.25);

  const byNumber = [{ nm: [400, 500], soil: [4, 4], leaf: [0, 8] }, { nm: [500, 400], a: [5, 3] }];
  assertShares(await unmix(...byNumber, { key: "nm" }), 0.75);
  assert((await unmix(...byNumber)).warnings[0].includes('key: "nm"'));
});

Deno.test("a gap in a sample costs only that sample its row", async () => {
  const samples = { whole: [4, 4, 8, 6], holed: [3, null, 6, 3] };
  const fit = await unmix(REFERENCE, samples, { missing: "drop" });
  assertShares(fit, 96 / 112, 0.75);
  await assertRejects(() => unmix(REFERENCE, samples), RangeError, '"holed" of the samples');
  const empty = { ...samples, holed: [null, NaN, null, null] };
  await assertRejects(() => unmix(REFERENCE, empty, { missing: "drop" }), RangeError, '"holed"');
  const holed = { ...REFERENCE, soil: [4, 4, 8, null] };
  assertShares(await unmix(holed, samples, { missing: "drop" }), 1, 0.75);
});

Deno.test("a row's weight counts as that many copies", async () => {
  const copies = await unmix([[4, 0], [4, 0], [4, 8], [2, 6]], [1, 1, 5, 5]);
  const rowWeights = [2, 1, 0, 1];
  for (
    const [reference, given] of [[REFERENCE, rowWeights], [{ ...REFERENCE, w: rowWeights }, "w"]]
  ) {
    const fit = await unmix(reference, [1, 5, null, 5], { rowWeights: given });
    assertShares(fit, copies.weights[0][0]);
    assertAlmostEquals(fit.rmse[0], copies.rmse[0], 1e-12);
  }
});

Deno.test("bad input names its place and its fix", async () => {
  const refuses = (samples, Kind, words, options) =>
    assertRejects(() => unmix(REFERENCE, samples, options), Kind, words);
  await refuses([[1, 2, 3, 4]], TypeError, "Each sample is a column");
  await refuses({ id: ["R", "G"], a: [1, 2] }, RangeError, "no key in common");
  await refuses({ id: ["r", "r"], a: [1, 2] }, RangeError, 'repeats "r" in row 1');
  await refuses({ a: [1, 2, Infinity, 4] }, RangeError, "row 2");
  await refuses({ a: [1, 2, "high", 4] }, TypeError, '"high"');
  await refuses([1, 2, 3, 4], RangeError, "-1 in row 1", { rowWeights: [1, -1, 1, 1] });
  await refuses([1, 2, 3, 4], RangeError, '"leaf"', { exclude: ["laef"] });
});

Deno.test("dependent components draw a warning", async () => {
  const fit = await unmix({ ...REFERENCE, half: [2, 6, 4, 4] }, [3, 5, 6, 3]);
  assertEquals(fit.status, "converged");
  assert(fit.warnings[0].includes("not independent"));
});

Deno.test("threads give the same bits, and a stop leaves feasible weights with true gaps", async () => {
  const { reference, columns, samples } = mixtures(40, 24, 6000);
  const alone = await unmix(reference, samples, { threads: 1 });
  for (let k = 0; k < 3; k++) {
    const shared = await unmix(reference, samples, { threads: 2 });
    assert(shared.weights.every((row, k) => row.every((w, j) => w === alone.weights[k][j])));
    assertEquals(shared.gap, alone.gap);
  }
  const controller = new AbortController();
  const stops = {
    "interrupted": { signal: controller.signal, onProgress: () => controller.abort() },
    "time-limit": { timeLimit: 0 },
    "max-iterations": { maxIterations: 0 },
  };
  for (const [status, options] of Object.entries(stops)) {
    const fit = await unmix(reference, samples, options);
    assertEquals([fit.status, fit.statuses.at(-1)], [status, status]);
    assertAlmostEquals(fit.objective / fit.objectives.reduce((a, b) => a + b), 1, 1e-12);
    for (const k of [0, 5999]) {
      const { objective } = plainFit(columns, samples.column(k), fit.weights[k]);
      assertAlmostEquals(fit.objectives[k], objective, 1e-12);
      assert(objective - fit.gaps[k] <= alone.objectives[k] + 1e-12);
    }
    assert(`${fit}`.includes("Not converged"));
  }
});

Deno.test("the card stays small, and names stay text", async () => {
  const { reference, samples } = mixtures(20, 14, 3000);
  const html = await (await unmix(reference, samples)).toHtml();
  assert(html.length < 250_000, `${html.length} characters`);
  const odd = await unmix({ "<b>a": [1, 0], c: [0, 1] }, { "<i>s": [0.5, 0.5], t: [1, 0] });
  for (const markup of [await odd.toHtml(), await odd.plot().toSvg()]) {
    assert(markup.includes("&lt;b&gt;a") && !markup.includes("<b>a") && !markup.includes("<i>s"));
  }
});

Deno.test("repeated keys pass if they are unused or agree, and count once", async () => {
  const reference = { id: ["r", "g", "b"], soil: [4, 4, 8], leaf: [0, 8, 1] };
  const samples = { id: ["r", "g", "b"], field: [3, 6, 6] };
  const repeated = await unmix(
    { id: ["r", "g", "b", "g", "x", "x"], soil: [4, 4, 8, 4, 1, 2], leaf: [0, 8, 1, 8, 3, 4] },
    { id: ["y", "b", "y", "r", "g", "b", null], field: [1, 6, 2, 3, 6, 6, 7] },
  );
  assertEquals(repeated.toRecords(), (await unmix(reference, samples)).toRecords());
});

Deno.test("samples on another scale are named, and noisy ones are not", async () => {
  const reference = Array.from(
    { length: 90 },
    (_, i) => [1, 2, 3].map((j) => 1 + Math.sin(i * j * j)),
  );
  const warningsAt = async (change) => {
    const blend = reference.map(([a, b, c], i) =>
      0.5 * a + 0.3 * b + 0.2 * c + 0.4 * Math.sin(i * i)
    );
    return (await unmix(reference, { plain: blend, other: blend.map(change) })).warnings.join();
  };
  assertEquals(await warningsAt((value) => 1.1 * value), "");
  for (
    const change of [(y) => y / 1000, (y) => y / 2, (y) => 2 * y, (y) => 100 * y, (y) => 10 ** y]
  ) {
    assertEquals(
      (await warningsAt(change)).includes('1 of 2 samples ("other")'),
      true,
      `${change}`,
    );
  }
});

Deno.test("a component keeps its colour, whatever its share and whichever others are left out", async () => {
  const reference = { a: [1, 0, 0], b: [0, 1, 0], c: [0, 0, 1] };
  const colorOfC = async (sample, options) => {
    const svg = await (await unmix(reference, { sample }, options)).plot().toSvg();
    return /fill="([^"]+)"\/><text[^>]*>c</.exec(svg)[1];
  };
  const color = await colorOfC([0.6, 0.3, 0.1]);
  assertEquals(await colorOfC([0.1, 0.3, 0.6]), color);
  assertEquals(await colorOfC([0, 0.7, 0.3], { exclude: ["a"] }), color);
});
