// What the call without options makes of a table's units and of the spelling of its levels.
import { assert, assertAlmostEquals, assertEquals } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import {
  coreVectorMachine,
  graphicalModel,
  lasso,
  lassoCv,
  loadModel,
  Matrix,
  robustKde,
  SparseMatrix,
} from "../../mod.ts";

const random = new Random(5);
const homes = Array.from({ length: 120 }, (_, i) => {
  const [area, age] = [random.normal(), random.normal()];
  const town = ["Ayr", "Bath", "Ely"][i % 3], pool = Number(i % 7 === 0);
  const price = area - age + 2 * Number(town === "Ayr") + pool + random.normal() / 2;
  return { area, age, pool, town, sold: i % 2 ? "yes" : "no", price };
});
const tight = { tolerance: 1e-12 };

function assertSame(found, expected, tolerance = 1e-5) {
  assertEquals(found.length, expected.length);
  expected.forEach((value, i) => assertAlmostEquals(found[i], value, tolerance));
}

function deviationOf(values) {
  const mean = values.reduce((a, b) => a + b) / values.length;
  return Math.sqrt(values.reduce((total, x) => total + (x - mean) ** 2, 0) / values.length);
}

Deno.test("the default fit is the paper's on scaled numbers and an indicator for each level", async () => {
  const [wide, old] = ["area", "age"].map((name) => deviationOf(homes.map((home) => home[name])));
  const A = homes.map(({ area, age, pool, town, sold }) =>
    [area / wide, age / old, pool, town === "Ayr", town === "Bath", town === "Ely", sold === "yes"]
      .map(Number)
  );
  const byHand = await lasso(A, homes.map(({ price }) => price), { radius: 3, ...tight });
  assertAlmostEquals(byHand.coefficients.reduce((norm, b) => norm + Math.abs(b), 0), 3, 1e-9);
  const fit = await lasso(homes, "price", { radius: 3, ...tight });
  assertEquals(fit.names.slice(3), ["town=Ayr", "town=Bath", "town=Ely", "sold=yes"]);
  assertSame(fit.predict(homes), byHand.predict(A));
  assertEquals(loadModel(JSON.stringify(fit)).predict(homes), fit.predict(homes));
});

Deno.test("units change no model", async () => {
  const features = ["area", "age", "pool"];
  const answers = async (data) => [
    ...(await lassoCv(data, "price", tight)).predict(data),
    ...(await coreVectorMachine(data, "sold", { features, ...tight })).score(data),
    ...(await robustKde(data, { features, ...tight })).weights.map((weight) => 120 * weight),
    ...(await graphicalModel(data, { features: [...features, "price"], radius: 2 })).edges
      .map(({ partialCorrelation }) => partialCorrelation),
  ];
  const rescaled = homes.map((home) => ({ ...home, area: 1e4 * home.area, pool: home.pool / 50 }));
  assertSame(await answers(rescaled), await answers(homes), 1e-3);
});

Deno.test("the spelling of levels changes no penalised fit", async () => {
  const respelt = homes.map((home) => ({
    ...home,
    town: home.town.replace("Ayr", "Wells"),
    sold: home.sold.replace("no", "zilch"),
    pool: home.pool ? "a pool" : "none",
  }));
  const free = { penaltyFactors: { town: 0 } };
  for (const extra of [{}, { ridge: 0.1 }, free]) {
    const options = { lambda: 0.02, ...extra, ...tight };
    const expected = (await lasso(homes, "price", options)).predict(homes);
    assertSame((await lasso(respelt, "price", options)).predict(respelt), expected);
    assertSame((await lasso(Matrix.from(respelt), "price", options)).predict(respelt), expected);
  }
});

Deno.test("a baseline stays where nothing is penalised, and goes without an intercept", async () => {
  const namesOf = async (options) =>
    (await lasso(homes, "price", { features: ["town", "sold"], lambda: 0.1, ...options })).names;
  const withBaselines = ["town=Bath", "town=Ely", "sold=yes"];
  assertEquals(await namesOf({ lambda: 0 }), withBaselines);
  assertEquals(await namesOf({ penaltyFactors: { town: 0 } }), withBaselines);
  assertEquals(await namesOf({ penaltyFactors: [0, 1] }), withBaselines);
  assertEquals(await namesOf({ levels: "baseline" }), withBaselines);
  for (const options of [{ intercept: false }, { levels: "all" }]) {
    assertEquals((await namesOf(options)).length, 5);
  }
});

Deno.test("a fit with a baseline is a warm start for one without, and the reverse", async () => {
  const [plain, shrunk] = await Promise.all(
    [0, 0.1].map((lambda) => lasso(homes, "price", { lambda })),
  );
  for (const [start, cold] of [[plain, shrunk], [shrunk, plain]]) {
    const warm = await lasso(homes, "price", { lambda: cold.lambda, start });
    assertSame(warm.predict(homes), cold.predict(homes), 1e-3);
  }
});

Deno.test("a column of ones serves as the intercept of a fit without one", async () => {
  const line = { one: [1, 1, 1], x: [1, 2, 4], y: [7, 9, 13] };
  assertSame((await lasso(line, "y", { lambda: 0, intercept: false })).coefficients, [5, 2]);
});

Deno.test("sparse indicators are known as dense ones are, and rows of weight 0 do not count", async () => {
  const X = homes.map(({ pool }, i) => ({ pool: 3 * pool, rooms: i % 5 ? 0 : 1 + i % 2 }));
  const y = homes.map(({ price }, i) => price + X[i].rooms);
  const options = { lambda: 0.02, ...tight };
  const { coefficients } = await lasso(X, y, options);
  assert(coefficients.every((value) => value > 0));
  const names = ["pool", "rooms"];
  const cells = X.flatMap((row, i) => names.map((name, j) => [i, j, row[name]]))
    .filter(([, , value]) => value !== 0);
  const [rowIndices, columnIndices, values] = [0, 1, 2].map((k) => cells.map((cell) => cell[k]));
  const triplets = { rows: X.length, columns: 2, rowIndices, columnIndices, values, names };
  assertSame(
    (await lasso(SparseMatrix.fromTriplets(triplets), y, options)).coefficients,
    coefficients,
  );
  const longer = Matrix.from([...X, { pool: 8, rooms: 0 }]), rowWeights = [...y.map(() => 1), 0];
  assertSame(
    (await lasso(longer, [...y, 0], { rowWeights, ...options })).coefficients,
    coefficients,
  );
});
