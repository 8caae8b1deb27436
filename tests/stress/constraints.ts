/** `minimize` under random linear constraints, against the exact solution of the quadratic program. */
import { assert } from "@std/assert";
import { Random } from "../../lib/common/random.ts";
import { clamp } from "../../lib/common/vectors.ts";
import * as polycd from "../../mod.ts";
import { dot, expectations, objectiveOf, reachOf, referenceOf } from "./general.ts";
import { axis, leastSquaresOptimum, type Region, sumsToOne, total } from "./reference.ts";
import type { Trial } from "./trial.ts";
import type { Awkward, Troubles } from "./troubles.ts";

/** A polytope whose numbers have few binary digits, so that the reference's rows are exact. */
interface Base extends Region {
  readonly polytope: polycd.Polytope;
  /** A point of it, and the size of its coordinates. */
  readonly point: number[];
  readonly units: number[];
}

interface Row {
  readonly a: number[];
  readonly lower: number;
  readonly upper: number;
}

function baseOf(kind: string, d: number, unit: number, random: Random): Base {
  const sequence = Array.from({ length: d }, (_, j) => j);
  const eighths = (from: number) => sequence.map(() => unit * (from + random.below(9)) / 8);
  const hull = (polytope: polycd.Polytope, generators: number[][], size = unit): Base => {
    const chosen = [0, 1, 2, 3].map(() => generators[random.below(generators.length)]);
    const point = sequence.map((j) => total(chosen.map((vertex) => vertex[j])) / 4);
    const inequalities = sumsToOne(generators.map(() => true));
    return { polytope, generators, inequalities, point, units: sequence.map(() => size) };
  };
  const cap = (count: number, k: number, most: number) => ({
    coefficients: axis(count, k, -1),
    least: -most,
  });
  if (kind === "ball") {
    return hull(
      polycd.l1Ball(d, unit),
      sequence.flatMap((j) => [axis(d, j, unit), axis(d, j, -unit)]),
    );
  }
  if (kind === "hull") {
    const corners = [0, 1, 2, 3, 4].map(() => eighths(-4));
    return hull(polycd.convexHull(corners), corners);
  }
  if (kind === "monotone") {
    const lower = unit * (random.below(3) - 2) / 2;
    const steps = [...sequence, d].map((k) => sequence.map((j) => j < k ? lower : unit));
    return hull(polycd.monotone(d, { lower, upper: unit }), steps);
  }
  if (kind === "box") {
    const [lower, sides] = [eighths(-6), eighths(0)];
    return {
      polytope: polycd.box(d, { lower, upper: lower.map((end, j) => end + sides[j]) }),
      generators: [...sequence.map((j) => axis(d, j, sides[j])), lower],
      inequalities: [
        ...sequence.map((j) => cap(d + 1, j, 1)),
        ...sumsToOne([...sequence.map(() => false), true]),
      ],
      point: lower.map((end, j) => end + sides[j] * random.below(5) / 4),
      units: sequence.map(() => unit),
    };
  }
  const simplex = hull(polycd.simplex(d), sequence.map((j) => axis(d, j)), 1);
  if (kind === "simplex") return simplex;
  const upper = simplex.point.map((weight) => weight + random.below(3) / 8);
  const inequalities = [...simplex.inequalities, ...upper.map((most, j) => cap(d, j, most))];
  return { ...simplex, polytope: polycd.simplex(d, { upper }), inequalities };
}

function productOf(first: Base, second: Base): Base {
  const zeros = ({ length }: readonly unknown[]) => Array(length).fill(0);
  return {
    polytope: polycd.product([first.polytope, second.polytope]),
    generators: [
      ...first.generators.map((own) => [...own, ...zeros(second.point)]),
      ...second.generators.map((own) => [...zeros(first.point), ...own]),
    ],
    inequalities: [
      ...first.inequalities.map((own) => ({
        ...own,
        coefficients: [...own.coefficients, ...zeros(second.generators)],
      })),
      ...second.inequalities.map((own) => ({
        ...own,
        coefficients: [...zeros(first.generators), ...own.coefficients],
      })),
    ],
    point: [...first.point, ...second.point],
    units: [...first.units, ...second.units],
  };
}

/** Rows in wild units, which touch the point, pass near it, repeat, or if they `mayMiss`, cut it off. */
function rowsOf({ point, units }: Base, mayMiss: boolean, random: Random): Row[] {
  const rows: Row[] = [];
  for (let left = random.below(7); left > 0; left--) {
    const scale = 2 ** [0, 0, -300, 20, 300][random.below(5)];
    const isRepeat = rows.length > 0 && random.below(6) === 0;
    const a = isRepeat
      ? rows[0].a.map((entry) => -2 * entry)
      : units.map((unit) => random.below(3) ? scale * (random.below(7) - 3) / unit : 0);
    const size = Math.max(...a.map((entry, j) => Math.abs(entry * units[j])));
    const middle = dot(a, point) + (mayMiss ? size * (random.below(5) - 2) / 4 : 0);
    const room = () => [0, 0, size / 4, Infinity, Infinity][random.below(5)];
    rows.push({ a, lower: middle - room(), upper: middle + room() });
  }
  return rows;
}

function regionOf({ generators, inequalities }: Base, rows: Row[]): Region {
  const sides = rows.flatMap(({ a, lower, upper }) =>
    [[1, lower], [-1, -upper]].filter(([, least]) => least > -Infinity)
      .map(([sign, least]) => ({
        coefficients: generators.map((own) => sign * dot(a, own)),
        least,
      }))
  );
  return { generators, inequalities: [...inequalities, ...sides] };
}

function isEmpty(base: Base, rows: Row[]): boolean {
  try {
    leastSquaresOptimum(
      { rows: [base.point.map(() => 0)], center: [0], loss: () => 0 },
      regionOf(base, rows),
    );
    return false;
  } catch {
    return true;
  }
}

export function constrain(t: Troubles, data: Awkward): Trial<polycd.Minimum> {
  const random = new Random(t.seed);
  const unit = 2 ** Math.round(Math.log2(clamp(reachOf(t) || 1, 1e-200, 1e200)));
  const kinds = ["simplex", "bounded", "ball", "hull", "box", "box", "monotone"];
  const factor = (d: number) => baseOf(kinds[random.below(kinds.length)], d, unit, random);
  const split = random.below(4) === 0 ? t.columns >> 1 : 0;
  const base = split > 0 ? productOf(factor(split), factor(t.columns - split)) : factor(t.columns);
  const rows = rowsOf(base, random.below(5) === 0, random);
  const conflicts = isEmpty(base, rows);
  const polytope = rows.length === 0 ? base.polytope : polycd.constrain(base.polytope, {
    A: rows.map(({ a }) => a),
    lower: rows.map(({ lower }) => lower),
    upper: rows.map(({ upper }) => upper),
  });
  const meets = (x: number[]) =>
    rows.every(({ a, lower, upper }) => {
      // Where a hull's vertices cancel, a coordinate is only as exact as they are.
      const size = total(
        a.map((entry, j) => Math.abs(entry) * (Math.abs(x[j]) + 1e-4 * base.units[j])),
      );
      return Math.max(lower - dot(a, x), dot(a, x) - upper) <= 1e-9 * size;
    });
  const usual = expectations(t);
  const width = t.rows <= t.columns ? Math.max(unit, ...base.units) : unit;
  const reference = referenceOf(t, data, { region: regionOf(base, rows), contains: meets });
  return {
    ...usual,
    mayRefuse: usual.mayRefuse || conflicts,
    // In a fit to nine digits, the multipliers are too blurred to tell which bounds hold.
    // A penalty that suits both a simplex and a factor 1e100 times smaller would overflow.
    // A size of 0 gives a polytope of width 1, which in some units is as wide as any large size.
    // So does a simplex, on which few rows can be fitted nearly perfectly.
    mayStall: usual.mayStall || (t.noise > 0 && t.noise < 1e-8) || (split > 0 && unit < 1e-50) ||
      width * t.scale > 1e5 * t.targetScale,
    lacksMethods: true,
    async solve(options) {
      try {
        const result = await polycd.minimize(objectiveOf(t, data), polytope, options);
        assert(result.feasible || result.status !== "converged", "it converged outside its rows");
        assert(!conflicts || !result.feasible, "rows that conflict are said to be met");
        return result;
      } catch (error) {
        const { message } = error as Error;
        const named = [...message.matchAll(/row (\d)/g)].map(([, i]) => rows[Number(i)]);
        assert(!message.includes("meets") || isEmpty(base, named), `They can be met: ${message}`);
        throw error;
      }
    },
    reference: conflicts ? undefined : (result) => {
      const found = reference(result);
      return { ...found, isFeasible: found.isFeasible || !result.feasible };
    },
  };
}
