import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { heldOutMeasure } from "../../../lib/applications/regression/held_out.ts";
import { Random } from "../../../lib/common/random.ts";
import { adaBoost, coreVectorMachine, logisticCv } from "../../../mod.ts";

const random = new Random(3);
const limited = (probability) => Math.min(1 - 1e-5, Math.max(1e-5, probability));

Deno.test("the held-out deviance is that of probabilities kept 1e-5 from 0 and 1", () => {
  const rows = Int32Array.from({ length: 200 }, (_, i) => i);
  const draw = (length) => Float64Array.from({ length }, () => 9 * random.normal());
  for (const classCount of [2, 4]) {
    const target = Float64Array.from(rows, (i) => i % classCount), isBinary = classCount === 2;
    const scores = draw(isBinary ? 200 : 800), offset = isBinary ? draw(200) : undefined;
    const before = scores.slice();
    const deviances = Array.from(rows, (i) => {
      const own = isBinary
        ? [0, scores[i] + offset[i]]
        : [0, 1, 2, 3].map((k) => scores[200 * k + i]);
      const total = own.reduce((total, score) => total + Math.exp(score), 0);
      return -2 * Math.log(limited(Math.exp(own[target[i]]) / total));
    });
    const spec = { family: isBinary ? "binomial" : "multinomial", target, classCount, offset };
    const found = heldOutMeasure(spec, rows, "deviance")(scores);
    assertAlmostEquals(found, deviances.reduce((a, b) => a + b) / 200, 1e-10);
    assertEquals(scores, before);
  }
});

Deno.test("where every radius ranks the rows alike, the deviance chooses", async () => {
  const x = Array.from({ length: 300 }, () => random.normal());
  const y = x.map((value) => 2 * value + random.normal() > 0);
  const options = { radii: [0.01, 0.1, 1, 2, 3, 3.2] };
  const byDeviance = await logisticCv(x, y, options);
  const byAuc = await logisticCv(x, y, { measure: "auc", ...options });
  assert(byDeviance.oneStandardError.radius >= 1);
  assertEquals(byAuc.best.radius, byDeviance.best.radius);
  assertEquals(byAuc.oneStandardError.radius, byDeviance.oneStandardError.radius);
  assertEquals(Object.keys(byAuc.curve[0]), Object.keys(byDeviance.curve[0]));
});

Deno.test("of classifiers that all separate the classes, the emptiest is not chosen", async () => {
  const x = Array.from({ length: 60 }, (_, i) => (i < 15 ? -3 : 3) + random.uniform());
  const y = x.map((value) => value > 0);
  for (const measure of ["error-rate", "auc"]) {
    assertEquals((await logisticCv(x, y, { measure, radii: [0.5, 1, 2] })).best.radius, 2);
    assertEquals((await adaBoost(x, y, { measure, radii: [1, 2, 4] })).radius, 4);
    assertEquals((await coreVectorMachine(x, y, { measure, cost: [1e-4, 1] })).cost, 1);
  }
});
