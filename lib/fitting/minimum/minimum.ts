import type { Run } from "../../common/run.ts";
import { countNonzero } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { card, stacked } from "../../display/card.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { sparsityTable, type SparsityTableOptions } from "../../display/sparsity_table.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../result.ts";
import { type ConstraintRecord, constraintTable } from "./constraints.ts";
import { pointPlot } from "./plot.ts";

/** The title of a minimum's card and of its progress. */
export const TITLE = "Minimum on a polytope";

/** What a minimum holds besides its run. */
export interface Found {
  readonly x: Float64Array;
  readonly weights: Float64Array;
  readonly names?: readonly string[];
  /** Whether the polytope is a ball that does not bind. */
  readonly isSlack?: boolean;
  /** Whether the coordinates are a sequence, and whether they are shares of a total. */
  readonly shape?: "sequence" | "shares";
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

  /** The picture of `x`: a bar for each of a few coordinates, or a line through many. */
  plot(): Figure {
    const { x, names, shape } = this.#found;
    return figureOf(this, pointPlot(x, names, shape === "sequence"));
  }

  /** The card: the certificate, the convergence, the coordinates, and the rows that bind. */
  view(): View {
    const { x, weights, isSlack, shape, constraints = [] } = this.#found;
    const binding = constraints.filter(({ status }) => status === "binds").length;
    const rows = constraints.length > 0 ? [constraintTable(constraints)] : [];
    return card({
      title: TITLE,
      run: this,
      facts: [
        ...shape === "shares"
          ? [["weights", weights.length], ["nonzero", countNonzero(weights)]] as const
          : [["dimension", x.length]] as const,
        ...rows.length > 0
          ? [["constraints that bind", `${binding} of ${constraints.length}`] as const]
          : [],
      ],
      warnings: this.#found.isInfeasible ? [infeasibility(constraints)] : [],
      notes: isSlack ? ["The ball does not bind: the minimum lies inside it."] : [],
      views: [stacked([shape === "sequence" ? this.plot() : this.table(), ...rows])],
    });
  }

  /** The nonzero coordinates. */
  protected table(options?: SparsityTableOptions): View {
    const { x, names } = this.#found;
    return sparsityTable({ x, names }, options);
  }
}

function infeasibility(constraints: readonly ConstraintRecord[]): string {
  const broken = constraints.filter(({ status }) => status === "broken").length;
  return `This point is not feasible: it breaks ${count(broken, "constraint")}. Its objective ` +
    "less its gap is still a lower bound on the optimum.";
}
