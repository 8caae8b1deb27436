import type { Run } from "../../common/run.ts";
import { countNonzero } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { sparsityTable, type SparsityTableOptions } from "../../display/sparsity_table.ts";
import { lowerBoundOf } from "../../display/verdict.ts";
import type { View } from "../../display/view.ts";
import type { Bounds } from "../../polytopes/bounds.ts";
import { Result } from "../result.ts";
import { type ConstraintRecord, constraintTable } from "./constraints.ts";
import { coordinateTable, placesIn } from "./coordinates.ts";
import { pointPlot } from "./plot.ts";

/** The title of a minimum's card and of its progress. */
export const TITLE = "Minimum on a polytope";

/** Without names, a card lists at most this many coordinates in order, or nonzeros by size, or it draws them. */
const LISTED = { inOrder: 12, bySize: 100 };

/** What a minimum holds besides its run. */
export interface Found {
  readonly x: Float64Array;
  readonly weights: Float64Array;
  readonly names?: readonly string[];
  /** Whether the polytope is a ball that does not bind. */
  readonly isSlack?: boolean;
  /** Whether the coordinates are a sequence, and whether they are shares of a total. */
  readonly shape?: "sequence" | "shares";
  /** The bounds on the coordinates, if the polytope is a box. */
  readonly box?: Bounds;
  readonly constraints?: readonly ConstraintRecord[];
  readonly isInfeasible?: boolean;
}

/** The result of {@linkcode minimize}. */
export class Minimum extends Result {
  /** The best point. */
  readonly x: Float64Array;
  /**
   * The weight of each vertex in `x`. On a simplex with bounds it equals `x`. A box has two for each
   * coordinate, those of its lower and its upper bound. A product has those of each factor in turn.
   */
  readonly weights: Float64Array;
  /** The names of the coordinates, if any were given. */
  readonly names: readonly string[] | undefined;
  /**
   * For each row of {@linkcode constrain}, the rate at which the optimum changes as the side that
   * binds is raised, or 0. It is at most 0 for an upper side, and at least 0 for a lower one. Where
   * rows repeat or depend on each other, they share their rate in one of many ways.
   */
  readonly multipliers: Float64Array;
  /**
   * Whether `x` meets every row, to 1e-9 of the sizes of that row's terms. Only a solve that did not
   * converge can fail to. `objective` − `gap` is a lower bound on the optimum in either case.
   */
  readonly feasible: boolean;
  readonly #found: Found;

  /** Made by {@linkcode minimize}. */
  constructor(run: Run, found: Found) {
    super(run);
    this.#found = found;
    this.x = found.x.slice();
    this.weights = found.weights.slice();
    this.names = found.names?.slice();
    this.multipliers = Float64Array.from(found.constraints ?? [], ({ multiplier }) => multiplier);
    this.feasible = !found.isInfeasible;
  }

  /** One record for each coordinate of `x`, with its name if it has one. */
  toRecords(): { index: number; name?: string; value: number }[] {
    const { x, names } = this.#found;
    return Array.from(x, (value, index) => ({ index, ...names && { name: names[index] }, value }));
  }

  /** One record for each row of {@linkcode constrain}: its value at `x`, its sides and its multiplier. */
  constraints(): ConstraintRecord[] {
    return this.#found.constraints?.map((record) => ({ ...record })) ?? [];
  }

  /** The fields with their vectors as plain arrays, so that the result of `JSON.parse` is a `start`. */
  toJSON(): object {
    const { x, weights, names, constraints = [] } = this.#found;
    const multipliers = constraints.map(({ multiplier }) => multiplier);
    return { ...this, x: [...x], weights: [...weights], names: names?.slice(), multipliers };
  }

  /** The picture of `x`: a bar for each of a few coordinates or nonzeros, and otherwise all by index. */
  plot(): Figure {
    const { x, names, shape } = this.#found;
    return figureOf(this, pointPlot(x, names, shape === "sequence"));
  }

  /** The card: the certificate, the convergence, the coordinates, and the rows that bind. */
  view(): View {
    const { x, isSlack, isInfeasible, box, constraints = [] } = this.#found;
    const tally = (wanted: string) => constraints.filter(({ status }) => status === wanted).length;
    const hasRows = constraints.length > 0;
    const atBounds = box && placesIn(box, x).filter((place) => place !== "inside").length;
    // Multipliers are estimates until the solve is over.
    const priced = this.status === "converged"
      ? constraints
      : constraints.map((record) => ({ ...record, multiplier: 0 }));
    return card({
      title: TITLE,
      run: this,
      verdict: isInfeasible ? { certificate: lowerBoundOf(this) } : {},
      facts: [
        ["dimension", x.length],
        ["at a bound", atBounds],
        [
          "constraints that bind",
          hasRows ? `${tally("binds")} of ${constraints.length}` : undefined,
        ],
      ],
      warnings: isInfeasible
        ? [`This point is not feasible: it breaks ${count(tally("broken"), "constraint")}.`]
        : [],
      notes: isSlack ? ["The ball does not bind: the minimum lies inside it."] : [],
      views: [this.#coordinates(), ...hasRows ? [constraintTable(priced)] : []],
    });
  }

  #coordinates(): View {
    const { x, names, shape, box } = this.#found;
    const isFew = x.length <= LISTED.inOrder;
    if (shape === "shares") {
      return names || countNonzero(x) <= LISTED.bySize ? this.table() : this.plot();
    }
    const isListed = shape === "sequence" ? names && isFew : names || isFew;
    return isListed ? coordinateTable(x, names, box) : this.plot();
  }

  /** The nonzero coordinates. */
  protected table(options?: SparsityTableOptions): View {
    const { x, names } = this.#found;
    return sparsityTable({ x, names }, options);
  }
}
