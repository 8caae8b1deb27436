// Rows that no point meets. Their multipliers grow without end, in a direction y for which even the
// best vertex has yᵀ(Ax − side) > 0: a proof, by Farkas's lemma.
import type { Task } from "../../common/task.ts";
import { absoluteDot, dot, supportOf } from "../../common/vectors.ts";
import { listSome } from "../../common/wording.ts";
import { UNIT } from "../../objectives/composite_problem.ts";
import type { Blocks } from "../../polytopes/blocks.ts";
import { Rows } from "../../polytopes/rows.ts";
import { dotsOf } from "../../polytopes/vertices.ts";
import { autoOnBlocks } from "../auto/on_blocks.ts";
import { Penalty, penaltyOn, unitStiffness } from "./penalty.ts";
import {
  brokenRows,
  type ConstrainedPoint,
  type ConstrainedProblem,
  type Cut,
  FEASIBLE,
  readingOf,
} from "./problem.ts";

/** The most sets of rows that are tried for a smaller conflict, and the iterations on each. */
const MOST = { trials: 60, iterations: 20 };

/** The most rows that a message names. */
const NAMED = 12;

/** No point of the polytope meets these rows together. */
export class Conflict extends RangeError {
  constructor(action: string, all: Rows, readonly rows: readonly number[]) {
    const labels = rows.map((i) => all.labelOf(i));
    const counting = rows.some((i) => all.list[i].name === undefined) ? ", counting from 0" : "";
    super(
      rows.length === 1
        ? `Cannot ${action}: no point of the polytope meets ${
          labels[0]
        }${counting}. Relax or remove it`
        : `Cannot ${action}: these constraints conflict, since no point of the polytope meets ` +
          `them all: ${listSome(labels, NAMED)}${counting}. Relax or remove one of them`,
    );
  }
}

/** Throws if a point's multipliers prove a conflict, with as few rows as a short search can find. */
export function* refuseConflict(
  action: string,
  { cut, base: { blocks } }: ConstrainedProblem,
  { weights, multipliers }: ConstrainedPoint,
): Task<void> {
  // A row of zeros has no scale, so its multiplier may never outgrow the others.
  const empty = cut.rows.list.findIndex(({ values }, i) => !values.length && cut.rows.excess(i, 0));
  if (empty >= 0) throw new Conflict(action, cut.rows, [empty]);
  if (!proves(cut, blocks, weights, multipliers)) return;
  // The rows that press least are the likeliest to be spared. They are left out in ever smaller groups.
  const units = unitStiffness(cut, blocks);
  const force = (i: number) => multipliers[i] ** 2 / units[i];
  let kept = [...supportOf(multipliers)].sort((i, j) => force(i) - force(j));
  let trials = 0;
  for (let size = kept.length >> 1; size > 0; size = Math.min(size, kept.length) >> 1) {
    for (let from = 0; from < kept.length && trials++ < MOST.trials && !(yield);) {
      const others = kept.filter((_, k) => k < from || k >= from + size);
      const smaller = yield* conflictAmong(cut, blocks, weights, others);
      from = smaller ? kept.slice(0, from).filter((i) => smaller.includes(i)).length : from + size;
      kept = smaller ?? kept;
    }
  }
  throw new Conflict(action, cut.rows, kept.sort((i, j) => i - j));
}

function proves(
  cut: Cut,
  blocks: Blocks,
  weights: Float64Array,
  multipliers: Float64Array,
): boolean {
  const { rows, vertices } = cut;
  const { vertex } = blocks.bestVertex(dotsOf(vertices, rows.transposed(multipliers)));
  const [here, there] = [readingOf(cut, weights), readingOf(cut, vertex)];
  const residuals = there.values.map((value, i) => value - rows.side(i, multipliers[i]));
  const leeway = here.sizes.map((size, i) => FEASIBLE * size + UNIT * there.sizes[i]);
  return dot(multipliers, residuals) > absoluteDot(multipliers, leeway);
}

/** Some of these rows that are proven to conflict, found by minimising how far they are broken. */
function* conflictAmong(
  { rows: all, vertices }: Cut,
  blocks: Blocks,
  start: Float64Array,
  chosen: readonly number[],
): Task<number[] | undefined> {
  if (chosen.length === 0) return undefined;
  const cut = { rows: new Rows(all.dimension, chosen.map((i) => all.list[i])), vertices };
  const penalty = new Penalty(
    cut.rows,
    new Float64Array(chosen.length),
    unitStiffness(cut, blocks),
  );
  const problem = penaltyOn(penalty, cut, blocks);
  const improve = autoOnBlocks(problem, "quadratic");
  let point = problem.at(start);
  for (let iteration = 0; iteration < MOST.iterations && !(yield); iteration++) {
    const reading = readingOf(cut, point.weights);
    if (!brokenRows(cut.rows, reading).includes(1)) return undefined;
    const multipliers = penalty.multipliersAt(reading.values);
    if (proves(cut, blocks, point.weights, multipliers)) {
      return chosen.filter((_, k) => multipliers[k] !== 0);
    }
    const next = yield* improve(point, point.objective / 100);
    if (!(next.objective < point.objective)) return undefined;
    point = next;
  }
}
