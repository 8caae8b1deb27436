// The paper's algorithms and theorems, against plain reimplementations and known optima.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import fc from "fast-check";
import {
  convexHull,
  finiteSum,
  l1Ball,
  leastSquares,
  minimize,
  quadratic,
  simplex,
} from "../../mod.ts";
import { assertClose, dot, randomRows, sum } from "../support/regression.ts";

const D = 4;
const POLYTOPES = {
  simplex: () => simplex(D),
  "l1 ball": () => l1Ball(D, 1.5),
  hull: (seed) => convexHull(randomRows(7, D, seed + 1)),
};

/** ‖Ax − b‖² in each of the four forms that `minimize` takes, with what each leaves out of it. */
function forms(A, b) {
  const residual = (x) => A.map((row, i) => dot(row, x) - b[i]);
  const columns = A[0].map((_, j) => A.map((row) => row[j]));
  const own = {
    value: (x) => dot(residual(x), residual(x)),
    gradient: (x) => columns.map((column) => 2 * dot(column, residual(x))),
  };
  const loss = { value: (z, i) => (z - b[i]) ** 2, derivative: (z, i) => 2 * (z - b[i]) };
  const Q = columns.map((p) => columns.map((q) => 2 * dot(p, q)));
  return [
    [own, 0],
    [{ ...own, directionalDerivative: (x, direction) => dot(own.gradient(x), direction) }, 0],
    [leastSquares(A, b), 0],
    [finiteSum(A, loss), 0],
    [quadratic(Q, columns.map((column) => -2 * dot(column, b))), dot(b, b)],
  ];
}

const verticesOf = (polytope) =>
  Array.from({ length: polytope.vertexCount }, (_, i) => polytope.vertex(i));
const mix = (vertices, weights) =>
  Array.from(vertices[0], (_, j) => dot(vertices.map((v) => v[j]), weights));

/** Algorithms 1 and 2, as the paper writes them. With `L` the step is the gradient rule's. */
function plainSweeps(A, b, vertices, weights, sweeps, away, L) {
  const alphas = [];
  for (let t = 0; t < sweeps * vertices.length; t++) {
    const i = t % vertices.length, x = mix(vertices, weights);
    const direction = vertices[i].map((v, j) => v - x[j]),
      image = A.map((row) => dot(row, direction));
    const slope = 2 * dot(image, A.map((row, k) => dot(row, x) - b[k]));
    const curvature = L ? L * dot(direction, direction) : 2 * dot(image, image);
    const lowest = away ? -weights[i] / (1 - weights[i]) : 0;
    const alpha = weights[i] > 1 - 1e-12 ? 0 : Math.min(1, Math.max(lowest, -slope / curvature));
    weights = weights.map((weight, k) => (1 - alpha) * weight + (k === i ? alpha : 0));
    alphas.push(alpha);
  }
  return { weights, alphas };
}

for (const [name, make] of Object.entries(POLYTOPES)) {
  Deno.test(`on a ${name}, every objective takes the paper's steps under both rules`, async () => {
    const property = fc.asyncProperty(
      fc.nat(),
      fc.boolean(),
      fc.boolean(),
      async (seed, away, exact) => {
        const A = randomRows(9, D, seed), [b] = randomRows(1, 9, seed + 2), polytope = make(seed);
        const vertices = verticesOf(polytope), weights = vertices.map(() => 1 / vertices.length);
        const smoothness = exact ? undefined : 2 * sum(A.map((row) => dot(row, row)));
        const expected = plainSweeps(A, b, vertices, weights, 3, away, smoothness);
        for (const [objective] of forms(A, b)) {
          const alphas = [];
          const result = await minimize(objective, polytope, {
            method: away ? "polycdwa" : "polycd",
            step: exact ? "exact" : "gradient",
            smoothness,
            maxIterations: 3,
            tolerance: 0,
            start: { weights },
            onStep: ({ alpha }) => alphas.push(alpha),
          });
          assertClose(
            alphas,
            expected.alphas.slice(0, result.iterations * vertices.length),
            1e-7,
            "α",
          );
          assertClose(result.x, mix(vertices, expected.weights), 1e-7, "x");
        }
      },
    );
    await fc.assert(property, { seed: 2, numRuns: 20 });
  });

  Deno.test(`on a ${name}, iterates are feasible, f falls, and the gap bounds the error`, async () => {
    const methods = fc.constantFrom("auto", "polycd", "polycdwa", "fw", "afw", "fista", "2cd");
    const property = fc.asyncProperty(fc.nat(), methods, async (seed, method) => {
      const A = randomRows(9, D, seed), [b] = randomRows(1, 9, seed + 2), polytope = make(seed);
      const vertices = verticesOf(polytope), [[own]] = forms(A, b);
      const uniform = vertices.map(() => 1 / vertices.length);
      const optimum = own.value(
        mix(vertices, plainSweeps(A, b, vertices, uniform, 400, true).weights),
      );
      for (const [objective, constant] of forms(A, b)) {
        const result = await minimize(objective, polytope, { method, maxIterations: 60 });
        const { x, weights, history, gap } = result, gradient = own.gradient(x);
        assert(weights.every((weight) => weight >= 0));
        assertAlmostEquals(sum(weights), 1, 1e-12);
        assertClose(x, mix(vertices, weights), 1e-12);
        // What the solver reports equals what is computed from scratch.
        assertAlmostEquals(result.objective + constant, own.value(x), 1e-10);
        const plainGap = dot(gradient, x) - Math.min(...vertices.map((v) => dot(gradient, v)));
        assertAlmostEquals(Math.min(gap, own.value(x)), Math.min(plainGap, own.value(x)), 1e-9);
        history.forEach((entry, t) => {
          assert(entry.objective + constant - optimum <= entry.gap + 1e-10, "the gap is no bound");
          assert(
            method === "fista" || !(entry.objective > history[t - 1]?.objective + 1e-11),
            "f rose",
          );
        });
        if (method === "auto") assertEquals(result.status, "converged");
        else assert(result.objective + constant - optimum <= 0.2 * optimum, `${method} is far off`);
      }
    });
    await fc.assert(property, { seed: 3, numRuns: 14 });
  });
}

Deno.test("the rates of Theorems 1, 2 and 3 hold on the simplex", async () => {
  // f = ½ Σ hⱼ(xⱼ − cⱼ)², with c chosen so that x* meets the optimality conditions.
  const property = fc.asyncProperty(
    fc.nat(),
    fc.constantFrom("exact", "gradient"),
    async (seed, step) => {
      const [h, shares] = randomRows(2, D, seed).map((row) => row.map((v) => 1 + Math.abs(v)));
      const best = shares.map((share, j) => j === 0 ? 0 : share / (sum(shares) - shares[0]));
      const c = best.map((x, j) => x + (j === 0 ? 0.5 : 1) / h[j]);
      const Q = h.map((entry, j) => h.map((_, k) => j === k ? entry : 0));
      const objective = quadratic(Q, h.map((entry, j) => -entry * c[j]));
      const optimum = objective.value(Float64Array.from(best));
      // The simplex has squared diameter 2, and squared facial distance 4/d for even d.
      const L = Math.max(...h), mu = Math.min(...h), MLD2 = D * L * 2, psi2 = 4 / D;
      for (const method of ["polycd", "polycdwa"]) {
        const options = { method, step, smoothness: L, tolerance: 0, maxIterations: 2000 };
        const { history } = await minimize(objective, simplex(D), options);
        const errors = history.map((entry) => entry.objective - optimum);
        const constant = Math.max(errors[1], (step === "exact" ? 4 : 16) * MLD2);
        const G = step === "exact" ? 1 + 9 * MLD2 / (mu * psi2) : 2 + 16 * MLD2 / (mu * psi2);
        errors.forEach((error, t) => {
          assert(error <= constant / t, `sublinear rate at ${t}`);
          if (method === "polycdwa") {
            assert(error <= (G / (1 + G)) ** t * errors[0] + 1e-14, "linear rate");
          }
        });
        // The bounds are loose, so also ask that both get near the optimum.
        assert(Math.abs(errors.at(-1)) <= (method === "polycd" ? 1e-2 : 1e-12) * errors[0]);
      }
    },
  );
  await fc.assert(property, { seed: 4, numRuns: 8 });
});

Deno.test("the gradient rule finds its own constant for the built-in objectives", async () => {
  const A = randomRows(9, D, 1), [b] = randomRows(1, 9, 2);
  for (const [objective] of [forms(A, b)[2], forms(A, b)[4]]) {
    for (const polytope of [l1Ball(D, 0.3), POLYTOPES.hull(1)]) {
      const result = await minimize(objective, polytope, { step: "gradient" });
      assertEquals(result.status, "converged");
      assertAlmostEquals(result.objective, (await minimize(objective, polytope)).objective, 1e-5);
    }
  }
});
