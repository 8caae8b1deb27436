import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import { Random } from "../../lib/common/random.ts";
import { projectOnL1Ball, projectOnSimplex } from "../../lib/polytopes/projections.ts";
import { convexHull, lasso, leastSquares, logistic, minimize, simplex } from "../../mod.ts";
import { assertClose, assertOptimal, audit, dot, randomRows, sum } from "../support/regression.ts";

const BASELINES = ["fw", "afw", "fista", "2cd"] as const;

/** The projection by sorting, of Held, Wolfe and Crowder. */
function sortedProjection(y) {
  const sorted = [...y].sort((a, b) => b - a);
  const threshold = Math.max(...sorted.map((_, k) => (sum(sorted.slice(0, k + 1)) - 1) / (k + 1)));
  return y.map((entry) => Math.max(entry - threshold, 0));
}

const entry = fc.oneof(fc.double({ min: -3, max: 3, noNaN: true }), fc.constantFrom(0, 0.5, -1));
const vectors = fc.array(entry, { minLength: 1, maxLength: 30 });

Deno.test("the projection on the simplex agrees with sorting", () => {
  const agrees = (y) =>
    assertClose(projectOnSimplex(Float64Array.from(y)), sortedProjection(y), 1e-14);
  fc.assert(fc.property(vectors, agrees), { seed: 1 });
  assertEquals([...projectOnSimplex(Float64Array.of(1e100, -1e100, 1e100))], [0.5, 0, 0.5]);
});

Deno.test("the projection on the ball is inside it, at an obtuse angle to every vertex", () => {
  const isNearest = (y) => {
    const x = projectOnL1Ball(Float64Array.from(y)), normal = y.map((value, j) => value - x[j]);
    assert(sum(x.map(Math.abs)) <= 1 + 1e-14);
    assert(Math.max(...normal.map(Math.abs)) <= dot(normal, x) + 1e-13);
  };
  fc.assert(fc.property(vectors, isNearest), { seed: 1 });
});

// Least squares on the simplex, where the textbook methods take a few lines each.
const A = randomRows(12, 6, 1), b = A.map((row, i) => (row[0] + row[1] + Math.sin(i)) / 2);
const START = [0.1, 0.1, 0.2, 0.3, 0.2, 0.1];
const image = (x) => A.map((row) => dot(row, x));
const plus = (x, t, d) => x.map((value, j) => value + t * d[j]);
const value = (x) => sum(plus(image(x), -1, b).map((r) => r * r));
const gradient = (x) => x.map((_, j) => 2 * dot(A.map((row) => row[j]), plus(image(x), -1, b)));
const unit = (k) => START.map((_, j) => Number(j === k));
const exactStep = (x, d) => -dot(gradient(x), d) / (2 * dot(image(d), image(d)));
const along = (x, d, lowest, highest) =>
  plus(x, Math.max(lowest, Math.min(highest, exactStep(x, d))), d);
const towardBest = (x, g = gradient(x)) => plus(unit(g.indexOf(Math.min(...g))), -1, x);

const TEXTBOOK = {
  fw: () => (x) => along(x, towardBest(x), 0, 1),
  afw: () => (x) => {
    const g = gradient(x), worst = g.indexOf(Math.max(...g.filter((_, j) => x[j] > 1e-14)));
    const away = plus(x, -1, unit(worst));
    if (dot(g, towardBest(x)) <= dot(g, away)) return along(x, towardBest(x), 0, 1);
    return along(x, away, 0, x[worst] / (1 - x[worst]));
  },
  fista() {
    const d = towardBest(START);
    let y = START, t = 1, L = -dot(gradient(START), d) / Math.min(1, exactStep(START, d)) / 4;
    return (x) => {
      for (;; L *= 2) {
        const next = sortedProjection(plus(y, -1 / L, gradient(y))), move = plus(next, -1, y);
        if (value(next) > value(y) + dot(gradient(y), move) + L * dot(move, move) / 2) continue;
        const later = (1 + Math.sqrt(1 + 4 * t * t)) / 2;
        [y, t] = [plus(next, (t - 1) / later, plus(next, -1, x)), later];
        return next;
      }
    };
  },
  "2cd"() {
    const random = new Random(1);
    return (start) =>
      START.reduce((x) => {
        const k = random.below(6), l = (k + 1 + random.below(5)) % 6;
        return along(x, plus(unit(k), -1, unit(l)), -x[k], x[l]);
      }, start);
  },
};

for (const method of BASELINES) {
  Deno.test(`${method} takes the textbook's steps, with or without a known structure`, async () => {
    const plain = { value: (x) => value([...x]), gradient: (x) => gradient([...x]) };
    // Outside the simplex a user's objective may be undefined, so there FISTA projects first.
    for (const objective of [leastSquares(A, b), ...method === "fista" ? [] : [plain]]) {
      const options = { method, start: { weights: START }, maxIterations: 8, tolerance: 0 };
      const { history } = await minimize(objective, simplex(6), options), step = TEXTBOOK[method]();
      let x = START;
      assertEquals(history.length, 9);
      for (const { objective } of history.slice(1)) {
        assertAlmostEquals(objective, value(x = step(x)), 1e-9);
      }
    }
  });

  Deno.test(`${method} reports a true gap in any units`, async () => {
    for (const scale of [1e-100, 1, 1e100]) {
      const X = A.map((row) => [...row, row[0], 1].map((a) => scale * a));
      const options = { method, radius: 0.7 / scale, maxIterations: 200 };
      const fit = await lasso(X, b, options),
        { gap, used, objective } = audit(2, X, b, fit, options);
      assert(used <= 1 + 1e-12 && gap <= fit.gap + 1e-12 && gap < 0.05 * objective, `at ${scale}`);
    }
  });
}

for (const method of BASELINES.slice(1)) {
  Deno.test(`${method} meets the optimality conditions on balls, tight or slack`, async () => {
    const X = randomRows(40, 5, 2), y = X.map((row, i) => row[0] - row[1] + 2 * Math.sin(i));
    for (const options of [{ radius: 1 }, { radius: 6 }, { radius: 0.5, positive: true }]) {
      assertOptimal(2, X, y, await lasso(X, y, { method, ...options }), options);
      const signs = y.map(Math.sign), fit = await logistic(X, signs, { method, ...options });
      assertOptimal("logistic", X, signs, fit, options);
    }
  });

  Deno.test(`${method} stays where the objective is defined`, async () => {
    const counts = [90, 9, 1];
    const { x, status } = await minimize(
      {
        value: (p) => -dot(counts, p.map(Math.log)),
        gradient: (p) => p.map((share, j) => -counts[j] / share),
      },
      simplex(3),
      { method, start: { weights: [0.2, 0.3, 0.5] } },
    );
    assertEquals(status, "converged");
    assertClose(x, [0.9, 0.09, 0.01], 1e-6);
  });
}

Deno.test("rounding in the objective does not stop fista short of the optimum", async () => {
  const noisy = { value: (x) => (value([...x]) + 1e9) - 1e9, gradient: (x) => gradient([...x]) };
  const { x, status } = await minimize(noisy, simplex(6), { method: "fista", tolerance: 1e-9 });
  assertEquals(status, "converged");
  assert(-dot(gradient([...x]), towardBest([...x])) < 1e-8);
});

Deno.test("2cd finds the few vertices that matter among many in a plane", async () => {
  const square = [[1, 1], [1, -1], [-1, 1], [-1, -1]];
  const inner = randomRows(200, 2, 3).map((row) => row.map((a) => a / 10));
  const distance = leastSquares([[1, 0], [0, 1]], [3, 0.5]);
  const { x } = await minimize(distance, convexHull([...inner, ...square]), { method: "2cd" });
  assertClose(x, [1, 0.5], 1e-6);
});
