// The default grid of a cross-validation, against a long one that is given.
import { assert, assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { glm, glmCv, lassoCv, loadModel } from "../../../mod.ts";
import { assertClose, randomRows, sum } from "../../support/regression.ts";

const least = ({ curve }) => Math.min(...curve.map(({ mean }) => mean));
const [noise] = randomRows(1, 300, 7);

const CASES = {
  "collinear series": () => {
    const X = randomRows(150, 10, 1).map(([level, slope, ...own]) =>
      own.map((e, k) => 3e4 * level + 50 * slope * k + e)
    );
    return [X, X.map((row, i) => 2 * row[7] - row[6] + noise[i] / 2)];
  },
  "noise in large units and a signal in small ones": () => {
    const X = randomRows(60, 21, 2).map((row) => row.map((a, j) => j < 20 ? 1e4 * a : a));
    return [X, X.map((row, i) => 3 * row[20] + noise[i])];
  },
  "a signal in the difference of twins": () => {
    const X = randomRows(300, 12, 3).map((row) => row.with(1, row[0] + 1e-3 * row[1]));
    return [X, X.map((row, i) => row[2] + 2e3 * (row[1] - row[0]) + noise[i])];
  },
  "units from 1 to 1e12": () => {
    const rows = randomRows(200, 5, 9);
    const X = rows.map((row) => row.map((a, j) => a * 1000 ** j));
    return [X, rows.map((row, i) => sum(row) + noise[i])];
  },
  "wide data": () => {
    const X = randomRows(60, 200, 4);
    return [X, X.map((row, i) => 2 * row[0] - 2 * row[1] + noise[i])];
  },
};

for (const [name, make] of Object.entries(CASES)) {
  Deno.test(`the default grid finds the best radius on ${name}`, async () => {
    const [X, y] = make();
    const cv = await lassoCv(X, y);
    const long = await lassoCv(X, y, {
      radii: Array.from({ length: 120 }, (_, k) => 1e-2 * 1.13 ** k),
    });
    assertEquals(cv.status, "converged");
    assert(least(cv) <= 1.03 * least(long), `${least(cv)} against ${least(long)}`);
    assert(cv.curve.length >= 30, `${cv.curve.length} radii`);
  });
}

Deno.test("the default grid ends soon after the best radius of noisy classes", async () => {
  const X = randomRows(300, 200, 5);
  const cv = await glmCv(X, X.map((row, i) => row[0] - row[1] + noise[i] > 0), {
    family: "binomial",
  });
  assert(cv.curve.length >= 30 && cv.curve.at(-1).radius < 3 * cv.best.radius);
  assert(cv.curve.at(-1).mean > least(cv));
});

Deno.test("the card warns whenever the best radius is the last", async () => {
  const X = randomRows(50, 3, 6);
  const y = X.map((row) => sum(row));
  assertStringIncludes(`${await lassoCv(X, y, { radii: [1, 2] })}`, 'Pass "radii"');
  assertStringIncludes(`${await lassoCv(X, y, { lambdas: [0.1, 0.01] })}`, 'Pass "lambdas"');
  assertStringIncludes(`${await lassoCv(X, y)}`, "largest one tried");
  assert(!`${await lassoCv(X, noise.slice(0, 50), { radii: [0, 1] })}`.includes("largest"));
});

Deno.test("ridges, penalties, offsets and refits score as separate fits on the folds do", async () => {
  const X = randomRows(60, 5, 8);
  const offset = noise.slice(100, 160);
  const counts = X.map((row, i) =>
    Math.floor(Math.exp(1 + row[0] - row[1] + offset[i] + noise[i] / 2))
  );
  const folds = X.map((_, i) => i % 3);
  for (const family of ["gaussian", "poisson"]) {
    for (const refit of [false, true]) {
      const options = { family, offset, refit, standardize: true, tolerance: 1e-13 };
      const cv = await glmCv(X, counts, {
        ...options,
        folds,
        lambdas: [0.1, 1],
        ridge: [0, 0.5],
        measure: "squared-error",
      });
      assertEquals(cv.curve.map(({ ridge, lambda }) => [ridge, lambda]), [[0.5, 1], [0.5, 0.1], [
        0,
        1,
      ], [0, 0.1]]);
      for (const { ridge, lambda, mean } of cv.curve) {
        let squares = 0;
        for (const fold of [0, 1, 2]) {
          const rowWeights = folds.map((own) => Number(own !== fold));
          const fit = await glm(X, counts, { ...options, ridge, lambda, rowWeights });
          squares += sum(
            fit.predict(X, { offset }).map((value, i) =>
              (1 - rowWeights[i]) * (value - counts[i]) ** 2
            ),
          );
        }
        assertClose([mean], [squares / 60], 1e-5 * mean, `${family}, refit ${refit}`);
      }
      const best = cv.curve.find(({ mean }) => mean === least(cv));
      assertEquals([cv.best.ridge, cv.best.lambda], [best.ridge, best.lambda]);
      assertEquals(loadModel(JSON.stringify(cv)).predict(X, { offset }), cv.predict(X, { offset }));
    }
  }
});

Deno.test("a grid whose fits may not move does not pass for complete", async () => {
  const X = randomRows(50, 3, 6);
  const cv = await lassoCv(X, X.map((row) => sum(row)), { maxIterations: 0 });
  assertEquals([cv.status, cv.path.status], ["max-iterations", "max-iterations"]);
});

Deno.test("a fold that holds every count above 0 is refused", async () => {
  const X = randomRows(12, 2, 6);
  const counts = X.map((_, i) => i < 2 ? 3 : 0);
  const fit = (foldOf) =>
    glmCv(X, counts, { family: "poisson", folds: X.map((_, i) => foldOf(i)) });
  await assertRejects(() => fit((i) => i >> 2), RangeError, "every count above 0");
  assertEquals((await fit((i) => i % 3)).status, "converged");
});

Deno.test("a curve with one point for each ridge is drawn without a remark on the console", async () => {
  const X = randomRows(30, 2, 6);
  const cv = await lassoCv(X, noise.slice(0, 30), { lambdas: [0], ridge: [0, 0.1, 1] });
  const { warn } = console;
  const remarks = [];
  console.warn = (remark) => remarks.push(remark);
  await cv.plot().toSvg().finally(() => console.warn = warn);
  assertEquals(remarks, []);
});
