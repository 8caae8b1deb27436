// The papers' equations by plain means, on series by name.
import { assertAlmostEquals, assertEquals } from "@std/assert";
import { byEveryFace, dot, eliminate, mean } from "../../support/simplex.ts";

export function assertAll(actual, expected, tolerance = 1e-9) {
  assertEquals(actual.length, expected.length);
  expected.forEach((value, k) => assertAlmostEquals(actual[k], value, tolerance));
}

export const gapsOf = (columns, target, weights) =>
  target.map((y, t) => y - dot(weights, columns.map((column) => column[t])));

/** The weights on the simplex, with the ridge's correction if there is one. */
export function plainWeights(
  columns,
  target,
  ridge,
  weights = byEveryFace(columns, target).weights,
) {
  if (ridge === undefined) return weights;
  const byTime = target.map((_, t) => columns.map((column) => column[t]))
    .map((row) => row.map((y) => y - mean(row)));
  const gaps = gapsOf(columns, target, weights);
  const solved = eliminate(
    byTime.map((
      row,
      s,
    ) => [...byTime.map((other, t) => dot(row, other) + ridge * (s === t)), gaps[s]]),
  );
  return weights.map((weight, j) => weight + dot(solved, byTime.map((row) => row[j])));
}
