// Problems with linear constraints. Each is plain arrays, from which both sides state it while the
// clock runs. cvxpy_peer.py has a function of the same name for each.
import {
  box,
  constrain,
  l1Ball,
  leastSquares,
  logDet,
  Matrix,
  monotone,
  type ObjectiveFunction,
  type Polytope,
  quadratic,
  relativeEntropy,
  simplex,
  SparseMatrix,
} from "../../mod.ts";
import type { Random } from "../../lib/common/random.ts";
import { addScaled, range, rescale, sum } from "../../lib/common/vectors.ts";

export interface Case {
  readonly title: string;
  /** The data. A dense matrix is its columns in turn, and a sparse one its entries' places. */
  readonly arrays: Record<string, Float64Array>;
  state(): [ObjectiveFunction, Polytope];
}

function normals(random: Random, length: number): Float64Array {
  return random.fillNormal(new Float64Array(length));
}

function filled(length: number, entry: (index: number) => number): Float64Array {
  return Float64Array.from({ length }, (_, index) => entry(index));
}

function dense(values: Float64Array, rows: number): Matrix {
  return Matrix.build(
    rows,
    values.length / rows,
    (column, j) => column.set(values.subarray(j * rows, (j + 1) * rows)),
  );
}

function times(values: Float64Array, x: Float64Array): Float64Array {
  const rows = values.length / x.length;
  const image = new Float64Array(rows);
  x.forEach((entry, j) => addScaled(image, entry, values.subarray(j * rows, (j + 1) * rows)));
  return image;
}

/** Rows of ones, in which each coordinate has as many entries as any other: in the rows `groups`. */
function memberships(groups: Float64Array, rows: number, columns: number): SparseMatrix {
  const each = groups.length / columns;
  return SparseMatrix.fromTriplets({
    ...{ rows, columns, rowIndices: groups },
    columnIndices: groups.map((_, k) => Math.floor(k / each)),
    values: groups.map(() => 1),
  });
}

function totals(groups: Float64Array, rows: number, x: Float64Array): Float64Array {
  const sums = new Float64Array(rows);
  groups.forEach((row, k) => sums[row] += x[Math.floor(k * x.length / groups.length)]);
  return sums;
}

function distanceTo(y: Float64Array): ObjectiveFunction {
  const { length } = y;
  return leastSquares(memberships(Float64Array.from(range(length)), length, length), y);
}

function shares(weights: Float64Array): Float64Array {
  return rescale(weights, 1 / sum(weights));
}

function regression(random: Random, rows: number, truth: Float64Array) {
  const A = normals(random, rows * truth.length);
  return { A, b: addScaled(times(A, truth), 1, normals(random, rows)) };
}

export const CONSTRAINED_CASES: Record<string, (random: Random) => Case> = {
  box(random) {
    const { A, b } = regression(random, 1000, normals(random, 400));
    return {
      title: "Least squares in a box, 1,000 × 400",
      arrays: { A, b },
      state: () => [leastSquares(dense(A, b.length), b), box(400, { lower: -1, upper: 1 })],
    };
  },

  inequalities(random) {
    const { A, b } = regression(random, 800, normals(random, 300));
    const G = normals(random, 100 * 300);
    const h = filled(100, () => random.uniform());
    return {
      title: "The same at 800 × 300, under 100 dense rows",
      arrays: { A, b, G, h },
      state: () => [
        leastSquares(dense(A, b.length), b),
        constrain(box(300, { lower: -1, upper: 1 }), { A: dense(G, h.length), upper: h }),
      ],
    };
  },

  zero_sum(random) {
    const truth = filled(1500, (j) => j < 20 ? (-1) ** j : 0);
    const { A, b } = regression(random, 200, truth);
    return {
      title: "A lasso whose coefficients sum to 0, 200 × 1,500",
      arrays: { A, b },
      state: () => [
        leastSquares(dense(A, b.length), b),
        constrain(l1Ball(1500, 18), { A: [truth.map(() => 1)], lower: 0, upper: 0 }),
      ],
    };
  },

  sectors(random) {
    const [assets, count] = [800, 12];
    const sectors = filled(assets, () => random.below(count));
    const betas = filled(assets, (j) => 0.5 + sectors[j] / count + 0.2 * random.normal());
    const risks = filled(assets, () => 1 + 3 * random.uniform());
    const Q = filled(assets ** 2, (k) => {
      const [i, j] = [k % assets, Math.floor(k / assets)];
      return betas[i] * betas[j] + (sectors[i] === sectors[j] ? 0.3 : 0) + (i === j ? risks[i] : 0);
    });
    const c = rescale(normals(random, assets), 0.05);
    return {
      title: "800 assets with caps, and limits on 12 sectors",
      arrays: { Q, c, sectors },
      state: () => [
        quadratic(dense(Q, assets), c),
        constrain(simplex(assets, { upper: 0.02 }), {
          A: memberships(sectors, count, assets),
          lower: 0.04,
          upper: 0.15,
        }),
      ],
    };
  },

  balancing(random) {
    const [units, moments] = [10_000, 20];
    const A = normals(random, moments * units);
    const means = rescale(normals(random, moments), 0.2);
    const prior = shares(filled(units, () => 1));
    return {
      title: "Entropy balancing of 10,000 units on 20 means",
      arrays: { A, means, prior },
      state: () => [
        relativeEntropy(prior),
        constrain(simplex(units), { A: dense(A, moments), lower: means, upper: means }),
      ],
    };
  },

  design(random) {
    const A = normals(random, 1000 * 10);
    return {
      title: "A D-optimal design, 1,000 × 10",
      arrays: { A, shape: Float64Array.of(1000, 10) },
      state: () => [logDet(dense(A, 1000)), simplex(1000)],
    };
  },

  transport(random) {
    const side = 150;
    const y = filled(side ** 2, () => 4 * random.uniform() ** 3 / side);
    const groups = filled(2 * y.length, (k) => {
      const cell = k >> 1;
      return k % 2 ? side + cell % side : Math.floor(cell / side);
    });
    const margins = totals(groups, 2 * side, y.map(() => 2 * random.uniform() / side));
    return {
      title: "A projection on a transport polytope, 150 × 150",
      arrays: { y, groups, margins },
      state: () => [
        distanceTo(y),
        constrain(box(y.length, { upper: 2 }), {
          A: memberships(groups, margins.length, y.length),
          lower: margins,
          upper: margins,
        }),
      ],
    };
  },

  isotonic(random) {
    const length = 50_000;
    const y = filled(length, (j) => Math.tanh(6 * j / length - 3) + random.normal());
    return {
      title: "Isotonic regression of 50,000 points",
      arrays: { y },
      state: () => [distanceTo(y), monotone(length, { lower: -5, upper: 5 })],
    };
  },

  raking(random) {
    const people = 10_000;
    const levels = [2, 8, 40, 100, 250];
    const firsts = levels.map((_, v) => levels.slice(0, v).reduce((a, b) => a + b, 0));
    const rows = levels.reduce((a, b) => a + b);
    const groups = filled(people * levels.length, (k) => {
      const variable = k % levels.length;
      return firsts[variable] + random.below(levels[variable]);
    });
    const prior = shares(filled(people, () => 1 + random.uniform()));
    const tilts = rescale(normals(random, rows), 0.3);
    const population = prior.map((weight, j) => {
      const own = groups.subarray(j * levels.length, (j + 1) * levels.length);
      return weight * Math.exp(own.reduce((total, row) => total + tilts[row], random.normal() / 4));
    });
    const margins = totals(groups, rows, shares(population));
    return {
      title: "Raking 10,000 people to 400 margins",
      arrays: { prior, groups, margins },
      state: () => [
        relativeEntropy(prior),
        constrain(simplex(people), {
          A: memberships(groups, rows, people),
          lower: margins,
          upper: margins,
        }),
      ],
    };
  },
};
