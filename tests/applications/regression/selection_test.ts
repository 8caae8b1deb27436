import {
  assert,
  assertAlmostEquals,
  assertEquals,
  assertRejects,
  assertStringIncludes,
} from "@std/assert";
import { lasso, lassoCv, lassoPath, logistic, logisticCv, logisticPath } from "../../../mod.ts";
import { assertClose, assertOptimal, dot, randomRows, sum } from "../../support/regression.ts";

const X = randomRows(48, 6, 1).map((row) => row.map((a, j) => (a + 1) * (j + 1)));
const [noise] = randomRows(1, 48, 2), y = X.map((row, i) => 2 * row[0] - row[1] / 2 + noise[i]);
const signs = y.map((v) => v > 1 ? 1 : -1), exact = { tolerance: 1e-12 };

Deno.test("a path keeps the order of its radii, and each fit is optimal", async () => {
  const radii = [2, 0, 50, 0.5, 2];
  for (const [kind, model, target] of [[2, lassoPath, y], ["logistic", logisticPath, signs]]) {
    const path = await model(X, target, { radii });
    assertEquals([...path.radii], radii);
    path.fits.forEach((fit, k) => assertOptimal(kind, X, target, fit, { radius: radii[k] }));
    assertEquals(
      path.toRecords().length,
      sum(path.fits.map((fit) => fit.coefficients.filter(Boolean).length)),
    );
  }
});

Deno.test("the default grid runs from nothing to least squares, in any units", async () => {
  for (const unit of [1, 1e7]) {
    const rows = X.map((row) => row.with(3, row[3] * unit)),
      { radii, fits } = await lassoPath(rows, y);
    assert(
      radii[0] === 0 && radii.length > 15 && radii.every((r, k) => k === 0 || r > radii[k - 1]),
    );
    const free = await lasso(rows, y, { radius: 1e3 });
    assertAlmostEquals(fits.at(-1).objective, free.objective, 1e-6 * free.objective);
    assertAlmostEquals(radii.at(-1), sum(free.coefficients.map(Math.abs)), 1e-2);
  }
});

Deno.test("the default grid ends near a perfect fit for wide data and separable classes", async () => {
  const wide = randomRows(48, 300, 3), separable = X.map((row) => row[0] > 1);
  for (
    const path of [
      await lassoPath(wide, y),
      await logisticPath(wide, signs),
      await logisticPath(X, separable),
    ]
  ) {
    const left = path.objective / path.fits[0].objective;
    assert(
      path.status === "converged" && left < 0.03 && left > 1e-5,
      `${left} of the deviance is left`,
    );
    assert(path.radii.length >= 25 && path.radii.length <= 100, `${path.radii.length} radii`);
  }
  assertEquals([...(await lassoPath(X, y.map(() => 3))).radii], [0]);
});

Deno.test("the curve equals separate fits on copies, standardised within each fold", async () => {
  const folds = y.map((_, i) => "abcd"[i % 4]),
    radii = [0.5, 1.5, 4],
    weights = y.map((_, i) => 1 + i % 3);
  const pairs = (z, y, w) =>
    z.flatMap((_, i) => z.flatMap((_, k) => y[i] > y[k] ? [[z[i] - z[k], w[i] * w[k]]] : []));
  const mean = (term) => (z, y, w) => dot(z.map((v, i) => term(v, y[i])), w) / sum(w);
  const measures = {
    "squared-error": mean((z, y) => (z - y) ** 2),
    deviance: mean((z, y) => 2 * Math.log1p(Math.exp(-y * z))),
    "error-rate": mean((z, y) => Number(z * y < 0)),
    auc: (...rows) =>
      sum(pairs(...rows).map(([lead, w]) => w * (1 + Math.sign(lead)) / 2)) /
      sum(pairs(...rows).map(([, w]) => w)),
  };
  for (const [measure, score] of Object.entries(measures)) {
    const [cv, model, target] = measure === "squared-error"
      ? [lassoCv, lasso, y]
      : [logisticCv, logistic, signs];
    const options = { standardize: true, ...exact };
    const result = await cv(X, target, { ...options, folds, radii, measure, rowWeights: weights });
    for (const [k, radius] of radii.entries()) {
      const scores = [], sizes = [];
      for (const label of "abcd") {
        const part = (held) =>
          [X, target, weights].map((v) => v.filter((_, i) => (folds[i] === label) === held));
        const [[A, b, rowWeights], [heldX, heldY, heldWeights]] = [part(false), part(true)];
        const fit = await model(A, b, { ...options, radius, rowWeights });
        scores.push(
          score(heldX.map((row) => fit.intercept + dot(row, fit.coefficients)), heldY, heldWeights),
        );
        sizes.push(sum(heldWeights) / sum(weights));
      }
      const mean = dot(scores, sizes),
        error = Math.sqrt(dot(scores.map((s) => (s - mean) ** 2), sizes) / 3);
      assertClose(
        [result.curve[k].mean, result.curve[k].standardError],
        [mean, error],
        1e-6,
        measure,
      );
    }
    const sign = measure === "auc" ? -1 : 1,
      best = result.curve.toSorted((a, b) => sign * (a.mean - b.mean))[0];
    const simplest = result.curve.find((point) =>
      sign * (point.mean - best.mean) <= best.standardError
    );
    assertEquals([result.best.radius, result.oneStandardError.radius], [
      best.radius,
      simplest.radius,
    ]);
  }
});

Deno.test("folds are seeded, and stratified so that a rare class is in each", async () => {
  const curve = async (seed) => (await lassoCv(X, y, { seed, radii: [1, 2] })).curve;
  assertEquals(await curve(3), await curve(3));
  assert((await curve(3))[0].mean !== (await curve(4))[0].mean);
  // An AUC needs both classes in every fold.
  const rare = y.map((_, i) => i < 8),
    cv = await logisticCv(X, rare, { folds: 8, measure: "auc", radii: [0] });
  assertEquals(cv.curve[0].mean, 0.5);
});

Deno.test("fold labels follow their rows when some are dropped", async () => {
  const folds = y.map((_, i) => i % 3), options = { radii: [1], ...exact };
  const dropped = await lassoCv(X, y.with(0, NaN), { ...options, folds, missing: "drop" });
  assertEquals(
    dropped.curve,
    (await lassoCv(X.slice(1), y.slice(1), { ...options, folds: folds.slice(1) })).curve,
  );
});

Deno.test("a stopped path keeps its fits, and a stopped cross-validation its finished radii", async () => {
  const stoppingAt = (solves) => {
    const controller = new AbortController();
    const onProgress = ({ iteration }) => iteration === 0 && --solves === 0 && controller.abort();
    return {
      radii: [0.5, 1, 1.5, 2],
      signal: controller.signal,
      onProgress,
      threads: 1,
      standardize: true,
    };
  };
  const path = await lassoPath(X, y, stoppingAt(1));
  assertEquals([path.status, path.fits.length], ["interrupted", 1]);
  // A radius takes eleven solves.
  const early = await lassoCv(X, y, stoppingAt(5));
  const late = await lassoCv(X, y, stoppingAt(26));
  assertEquals([early.status, early.curve.length], ["interrupted", 0]);
  assertEquals([late.status, late.curve], [
    "interrupted",
    (await lassoCv(X, y, stoppingAt(0))).curve.slice(0, 2),
  ]);
  assertStringIncludes(`${early}`, "No radius was chosen");
  assertStringIncludes(`${late}`, "2 fits that every fold finished");
});

Deno.test("bad folds and radii are refused with their cause", async () => {
  const cases = [
    [() => lassoPath(X, y, { radii: [] }), RangeError, "empty"],
    [() => lassoPath(X, y, { radii: [1, -1] }), RangeError, "index 1"],
    [() => lassoCv(X, y, { folds: 49 }), RangeError, "49 folds"],
    [() => lassoCv(X, y, { folds: [1, 2] }), TypeError, "48 rows"],
    [() => lassoCv(X, y, { folds: y.map(() => "a") }), RangeError, "two different"],
    [() => lassoCv(X, y, { measure: "auc" }), RangeError, '"squared-error"'],
    [() => logisticCv(X, y.map((_, i) => i === 0)), RangeError, "every row of the class true"],
    [() => logisticCv(X, signs, { folds: 48, measure: "auc" }), RangeError, "no AUC"],
  ];
  for (const [call, type, message] of cases) await assertRejects(call, type, message);
});
