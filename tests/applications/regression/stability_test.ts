import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { stabilitySelection } from "../../../mod.ts";
import { Random } from "../../../lib/common/random.ts";
import { range } from "../../../lib/common/vectors.ts";
import { halves } from "../../../lib/applications/regression/stability/halves.ts";
import { assertClose, randomRows, sum } from "../../support/regression.ts";

const signalOf = (row) => 2 * row[3] - 2 * row[11];

for (
  const [rows, family] of [
    [120, "gaussian"],
    [1500, "gaussian"],
    [200, "binomial"],
    [200, "poisson"],
    [300, "multinomial"],
    [120, "huber"],
  ]
) {
  Deno.test(`${family}, ${rows} rows: the two true features are stable, and no other`, async () => {
    const X = randomRows(rows, 60, 1);
    const [noise] = randomRows(1, rows, 2);
    const scores = X.map((row, i) => signalOf(row) + noise[i]);
    const y = {
      binomial: scores.map((score) => score > 0),
      poisson: scores.map((score) => Math.round(Math.exp(score / 2 + 1))),
      multinomial: scores.map((score) => score > 0.8 ? "high" : score < -0.8 ? "low" : "middle"),
    }[family] ?? scores;
    const result = await stabilitySelection(X, y, { family, samples: 20, threshold: 0.9, size: 3 });
    assertEquals(result.status, "converged");
    assertEquals(result.stable.toSorted(), [result.names[3], result.names[11]].sort());
    assertClose([sum(result.frequencies), result.falseSelections], [3, 9 / 0.8 / 60], 1e-12);
  });
}

Deno.test("on pure noise, the stable features stay within the stated bound on average", async () => {
  let found = 0;
  for (let seed = 1; seed <= 10; seed++) {
    const [y] = randomRows(1, 60, 100 + seed);
    const result = await stabilitySelection(randomRows(60, 80, seed), y, { samples: 20, seed });
    assert(result.falseSelections <= 1 && result.falseSelections > 0.7);
    found += result.stable.length;
  }
  assert(found <= 10, `${found} false selections in ten runs`);
});

Deno.test("halves come in complementary pairs, and share out a rare class", () => {
  const target = Float64Array.from({ length: 20 }, (_, i) => Number(i % 10 === 3));
  const blocks = Array.from(range(20), (i) => Int32Array.of(i));
  const drawn = [...halves({ regression: { spec: { target, classCount: 2 } }, blocks }, 30, 1)];
  assertEquals(new Set(drawn.map((half) => half.toSorted().join())).size, 30);
  drawn.forEach((half, k) => {
    assertEquals([half.length, sum(half.map((i) => target[i]))], [10, 1]);
    assertEquals(new Set([...half, ...drawn[k ^ 1]]).size, 20);
  });
});

Deno.test("a stopped selection says what it rests on, and bad options are refused", async () => {
  const X = randomRows(40, 10, 1);
  const y = X.map((row) => row[0]);
  const stopped = await stabilitySelection(X, y, { timeLimit: 0 });
  assertEquals([stopped.status, stopped.stable], ["time-limit", []]);
  assertStringIncludes(`${stopped}`, "0 half-samples");
  await assertRejects(() => stabilitySelection(X, y, { threshold: 0.5 }), RangeError, "above 0.5");
  await assertRejects(() => stabilitySelection(X.slice(0, 3), y.slice(0, 3)), RangeError, "3 rows");
});

Deno.test("a gross outlier does not end the selection in the halves without it", async () => {
  const X = randomRows(120, 20, 1);
  const y = X.map(signalOf).with(7, 999_999_999);
  const result = await stabilitySelection(X, y, { family: "huber", samples: 10, size: 2 });
  assertEquals([result.frequencies[3], result.frequencies[11]], [1, 1]);
});

Deno.test("a half selects no more features than there are", async () => {
  const X = randomRows(40, 2, 1);
  const result = await stabilitySelection(X, X.map(sum), { samples: 4, size: 5 });
  assertStringIncludes(`${result}`, "selected in each: 2");
});

Deno.test("the data choose the size where they clearly need more, and the bound follows", async () => {
  const random = new Random(1);
  const draw = (length) => Array.from({ length }, () => random.normal());
  const noise = draw(400);
  const X = noise.map(() => draw(12));
  const scores = X.map((row, i) => sum(row.slice(0, 7)) + noise[i]);
  const targets = {
    gaussian: scores,
    huber: scores,
    binomial: scores.map((score) => score > 0),
    poisson: scores.map((score) => Math.round(Math.exp(score / 8 + 3))),
  };
  for (const [family, y] of Object.entries(targets)) {
    const result = await stabilitySelection(X, y, { family, samples: 10 });
    assertEquals(result.stable.toSorted(), result.names.slice(0, 7), family);
    assertClose([result.size, result.falseSelections], [7, 49 / 0.5 / 12], 1e-12);
  }
  assertEquals((await stabilitySelection(X, noise, { samples: 10 })).size, 2);
});

Deno.test("controls are named on the card, and are not stable", async () => {
  const X = randomRows(120, 20, 1);
  const options = { penaltyFactors: { x1: 0, x2: 0 }, samples: 10, size: 2 };
  const result = await stabilitySelection(X, X.map(signalOf), options);
  assertEquals(result.stable.toSorted(), ["x12", "x4"]);
  assertClose([result.falseSelections], [4 / 0.5 / 18], 1e-12);
  assertStringIncludes(`${result}`, '"x1", "x2"');
});
