import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { RegressionFit } from "../../../lib/applications/regression/fit.ts";
import { glm, loadModel, logistic } from "../../../mod.ts";

const data = { x: [0, 1, 2, 3, 9], logTime: [0, 1, 0, 2, 1], y: [1, 7, 4, 40, 0] };
const short = { radius: 0.5, maxIterations: 2, rowWeights: [1, 1, 1, 1, 0] };

Deno.test("after a short solve, the card shows the predictions for the rows that count", async () => {
  for (const family of ["gaussian", "poisson"]) {
    const fit = await glm(data, "y", { ...short, family, offset: "logTime" });
    const points = RegressionFit.standbyOf(fit).toRecords();
    assertEquals(points.map(({ observed }) => observed), [1, 7, 4, 40]);
    points.forEach(({ predicted }, i) =>
      assertAlmostEquals(predicted, fit.predict(data)[i], 1e-10)
    );
    assert((await fit.toHtml()).includes("Observed against predicted"));
    assert(!(await loadModel(JSON.stringify(fit)).toHtml()).includes("<img"));
  }
});

Deno.test("for two classes it shows the ROC curve", async () => {
  const fit = await logistic(data.x, ["a", "a", "b", "b", "a"], short);
  const corner = RegressionFit.standbyOf(fit).toRecords()[2];
  assertEquals(corner, { class: "b", falsePositiveRate: 0, truePositiveRate: 1 });
});
