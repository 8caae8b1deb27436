import { assert, assertEquals, assertMatch, assertRejects, assertThrows } from "@std/assert";
import { listedSampler } from "../../../lib/objectives/custom/samplers.ts";
import { Audit } from "../../../lib/objectives/custom/audit.ts";
import { problemOf } from "../../../lib/objectives/structure.ts";
import { Axes } from "../../../lib/polytopes/axes.ts";
import * as polycd from "../../../mod.ts";
import { dot, randomRows, sum } from "../../support/regression.ts";

const { convexHull, finiteSum, l1Ball, minimize, product, simplex } = polycd;
const D = 5;
const CENTER = [0.5, 0.3, 0.4, -0.2, 0.1];
const cube = { dimension: D, bestVertex: (gradient) => gradient.map((g) => g > 0 ? 0 : 1) };
const on = (polytope) => (objective, options) => minimize(objective, polytope, options);
const SOLVES = {
  simplex: on(simplex(D)),
  ball: on(l1Ball(D, 1)),
  wideBall: on(l1Ball(D, 1e6)),
  hull: on(convexHull(randomRows(9, D, 2))),
  bounded: on(simplex(D, { upper: 0.4 })),
  product: on(product([simplex(2), l1Ball(3, 2)])),
  oracle: (objective, options) => polycd.fullyCorrectiveFrankWolfe(objective, cube, options),
};

/** Σ h(xⱼ − centreⱼ). */
const separable = (h, derivative) => ({
  value: (x) => sum(x.map((v, j) => h(v - CENTER[j], j))),
  gradient: (x) => x.map((v, j) => derivative(v - CENTER[j], j)),
});
const square = (r) => r * r;
const bowl = separable(square, (r) => 2 * r);

for (const [name, solve] of Object.entries(SOLVES)) {
  Deno.test(`${name}: a wrong gradient is refused, with its coordinate`, async () => {
    const mistakes = [(r) => -2 * r, (r) => r, (r) => 2.02 * r, (r) => 2 * r + 0.05, () => 0];
    for (const [k, mistake] of mistakes.entries()) {
      for (const method of ["auto", "fw"]) {
        const objective = separable(square, (r, j) => j === k ? mistake(r) : 2 * r);
        const attempt = () => solve(objective, { method, maxIterations: 50 });
        await assertRejects(
          attempt,
          RangeError,
          `value(x), so no gap would be a proof. At index ${k}`,
        );
      }
    }
    await assertRejects(() => solve(separable(square, (r) => -2 * r)), RangeError, "not match");
    const directionalDerivative = (x, direction) => dot(bowl.gradient(x), direction) / 2;
    await assertRejects(() => solve({ ...bowl, directionalDerivative }), RangeError, "directional");
    const halved = finiteSum(randomRows(12, D, 3), {
      value: (z) => (z - 1) ** 2,
      derivative: (z) => z - 1,
    });
    await assertRejects(() => solve(halved), RangeError, "derivative(z, row)");
  });

  Deno.test(`${name}: a function that is not convex is refused`, async () => {
    const domes = [
      separable((r) => -r * r, (r) => -2 * r),
      separable((r) => -Math.abs(r), (r) => -Math.sign(r)),
      finiteSum(randomRows(12, D, 3), { value: (z) => -z * z, derivative: (z) => -2 * z }),
    ];
    // Far out in a wide ball, a ripple cannot be told from noise.
    if (name !== "wideBall") {
      domes.push(separable((r) => Math.sin(9 * r), (r) => 9 * Math.cos(9 * r)));
    }
    for (const dome of domes) {
      await assertRejects(() => solve(dome, { maxIterations: 50 }), RangeError, "not convex");
    }
  });

  Deno.test(`${name}: right gradients pass, with noise, rounding and kinks`, async () => {
    let calls = 0;
    const noise = () => Math.sin(++calls ** 2);
    const huber = (r) => Math.abs(r) < 0.1 ? r * r / 2 : 0.1 * Math.abs(r) - 0.005;
    const rounded = (x) => x.map(Math.fround);
    const objectives = [
      { ...bowl, value: (x) => bowl.value(x) + 1e-5 * noise() },
      { ...bowl, gradient: (x) => bowl.gradient(x).map((g) => g + 1e-3 * noise()) },
      { ...bowl, value: (x) => Number(bowl.value(x).toFixed(4)) },
      { ...bowl, value: (x) => bowl.value(x) + 1e10 - 1e10 },
      { value: (x) => bowl.value(rounded(x)), gradient: (x) => rounded(bowl.gradient(rounded(x))) },
      separable((r) => Math.fround(1 + r * r), (r) => 2 * r),
      separable(square, (r) => ((r + 1e-6) ** 2 - r * r) / 1e-6),
      separable(huber, (r) => Math.max(-0.1, Math.min(0.1, r))),
      separable((r) => Math.max(0, r) ** 2, (r) => 2 * Math.max(0, r)),
      separable((r) => Math.abs(r) ** 1.5, (r) => 1.5 * Math.sign(r) * Math.abs(r) ** 0.5),
      separable(Math.abs, Math.sign),
    ];
    for (const objective of objectives) {
      assert(Number.isFinite((await solve(objective, { maxIterations: 30 })).objective));
    }
  });
}

Deno.test("a barrier passes, and so does a gradient that is right only within the simplex", async () => {
  for (const weight of [1, 1e-4, 1e-9]) {
    const barrier = {
      value: (x) => bowl.value(x) - weight * sum(x.map(Math.log)),
      gradient: (x) => bowl.gradient(x).map((g, j) => g - weight / x[j]),
    };
    for (const solve of [SOLVES.simplex, SOLVES.bounded]) {
      assertEquals((await solve(barrier)).status, "converged");
    }
  }
  const shifted = { ...bowl, gradient: (x) => bowl.gradient(x).map((g) => g + 7) };
  assertEquals((await SOLVES.simplex(shifted)).status, "converged");
});

Deno.test("a gradient that is wrong only at the answer is refused", async () => {
  // The slope of x log x at 0 is −∞, so the first vertex is no minimum.
  const entropy = {
    value: (x) => sum(x.map((v, j) => (v > 0 ? v * Math.log(v) : 0) + 2 * j * v)),
    gradient: (x) => x.map((v, j) => (v > 0 ? Math.log(v) + 1 : 0) + 2 * j),
  };
  await assertRejects(() => minimize(entropy, simplex(3)), RangeError, "does not match");
});

Deno.test("a function that is concave in one coordinate of many is refused", async () => {
  const saddle = (k, slope) => ({
    value: (x) => sum(x.map((v, j) => j === k ? slope * v - 9 * v * v : (v - 0.01) ** 2)),
    gradient: (x) => x.map((v, j) => j === k ? slope - 18 * v : 2 * (v - 0.01)),
  });
  // The solve never goes that way, but the vertex lies below the answer.
  await assertRejects(() => minimize(saddle(13, 2), simplex(25)), RangeError, "not convex");
});

Deno.test("a dent that only the solve has met is refused", () => {
  const bump = (r) => 1e-4 * Math.exp(-((r / 1e-3) ** 2));
  const dented = {
    value: ([a, b]) => a * a + b * b + bump(a - 0.97),
    gradient: ([a, b]) => [2 * a - 2e6 * (a - 0.97) * bump(a - 0.97), 2 * b],
  };
  const vertices = Axes.simplex(2);
  const problem = problemOf("minimize", dented, vertices, false);
  const audit = Audit.of("minimize", dented, problem);
  const check = () => audit.checkAnswer(Float64Array.of(0.5, 0.5), listedSampler(vertices));
  check();
  for (const a of [0.9695, 0.9705]) problem.f.gradient(Float64Array.of(a, 1 - a));
  assertThrows(check, RangeError, "not convex");
});

Deno.test("one wrong coordinate in thousands is found, and a right gradient costs few calls", async () => {
  const calls = { value: 0, gradient: 0 };
  const objectiveWith = (wrong) => ({
    value: (x) => (calls.value++, sum(x.map((v, j) => (v - Math.sin(j)) ** 2))),
    gradient: (x) => (calls.gradient++, x.map((v, j) => 2 * (v - (j === wrong ? 0 : Math.sin(j))))),
  });
  await minimize(objectiveWith(-1), simplex(5000), { maxIterations: 0 });
  assert(calls.value < 85 && calls.gradient < 12, JSON.stringify(calls));
  const error = await assertRejects(() => minimize(objectiveWith(3210), simplex(5000)));
  assertMatch(error.message, /index 3210 /);
});

Deno.test("wide coordinates do not hide a wrong gradient in a narrow one", async () => {
  const wide = polycd.box(3, { lower: [-1e6, -1e6, 0], upper: [1e6, 1e6, 1] });
  const polytopes = [
    wide,
    polycd.constrain(wide, { A: [[1, 1, 1]], upper: 1 }),
    product([l1Ball(2, 1e6), polycd.monotone(1, { upper: 1 })]),
  ];
  for (const polytope of polytopes) {
    assertEquals((await minimize(bowl, polytope)).status, "converged");
    for (const mistake of [(r) => 2 * r - 0.4, () => 0]) {
      const objective = separable(square, (r, j) => j === 2 ? mistake(r) : 2 * r);
      await assertRejects(() => minimize(objective, polytope), RangeError, "At index 2");
    }
  }
});

Deno.test("values that underflow are no sign of a wrong gradient", async () => {
  const tail = {
    value: ([a, b]) => Math.exp(-a - b),
    gradient: ([a, b]) => Array(2).fill(-1 / (1 + Math.exp(a + b))),
  };
  const { x } = await minimize(tail, polycd.box(2, { lower: 356, upper: 360 }));
  assert(x.every((value) => value >= 356));
});
