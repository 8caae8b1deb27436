import type { Run } from "../../common/run.ts";
import { describe } from "../../common/wording.ts";
import { graphPlot, type Link } from "./graph_plot.ts";
import { patternPlot } from "./precision_plot.ts";
import { card } from "../../display/card.ts";
import { dataTable } from "../../display/data_table.ts";
import type { Figure } from "../../display/figure.ts";
import { extent, formatNumber } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import type { Estimate } from "./estimate.ts";
import { Result } from "../../fitting/result.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";

/** Two columns that depend on each other even when all the others are known. */
export interface Edge {
  /** The name of the earlier column. */
  readonly from: string;
  /** The name of the later column. */
  readonly to: string;
  /** Their entry Θᵢⱼ of the precision matrix. */
  readonly precision: number;
  /** Their correlation given all other columns: −Θᵢⱼ / √(ΘᵢᵢΘⱼⱼ). */
  readonly partialCorrelation: number;
}

/** What a fit is made from. */
export interface Solution {
  readonly estimate: Estimate;
  readonly names: readonly string[];
  /** The columns' standard deviations, and what these are in the units of the radius. */
  readonly deviations: Float64Array;
  readonly scales: Float64Array;
  readonly radius: number;
  /** Whether the unconstrained optimum is known to lie in the ball. */
  readonly isSlack: boolean;
  /** The rows that count and those that do not, unless a covariance matrix was given. */
  readonly rows?: { readonly used: number; readonly dropped: number };
}

/** The ratio of standard deviations from which the card warns of the columns' units. */
const UNEVEN = 10;

/** The result of {@linkcode graphicalModel}. */
export class GraphicalModelFit extends Result {
  /** The rows of Θ, in the units of the data. It is symmetric and positive definite. */
  readonly precision: readonly Float64Array[];
  /** Each pair with Θᵢⱼ ≠ 0 once, the largest partial correlation in size first. */
  readonly edges: readonly Edge[];
  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  readonly names: readonly string[];
  /** The bound on Σ |Θᵢⱼ| over i ≠ j. */
  readonly radius: number;
  /**
   * The `rho` at which R's glasso gives this fit with `penalize.diagonal = FALSE`, on the correlation
   * matrix if `standardize` is set. It is 0 if the ball does not bind.
   */
  readonly lambda: number;
  readonly #links: readonly Link[];
  readonly #rows: Solution["rows"];
  readonly #warnings: readonly string[];

  /** Made by {@linkcode graphicalModel}. */
  constructor(run: Run, fields: object) {
    super(run);
    const solution = fields as Solution, { estimate, names, deviations } = solution;
    const { matrix, support, setting: { algebra: { order, rows, columns } } } = estimate;
    const precision = names.map(() => new Float64Array(order)), links: Link[] = [];
    for (const e of support) {
      const i = columns[e], j = rows[e];
      precision[i][j] = precision[j][i] = matrix[e] / deviations[i] / deviations[j];
      if (i !== j) links.push({ i, j, strength: -matrix[e] / Math.sqrt(matrix[i] * matrix[j]) });
    }
    this.#links = links.sort((a, b) => Math.abs(b.strength) - Math.abs(a.strength));
    this.precision = precision;
    this.edges = links.map(({ i, j, strength }) => (
      { from: names[i], to: names[j], precision: precision[i][j], partialCorrelation: strength }
    ));
    this.names = names;
    this.radius = solution.radius;
    this.lambda = lambdaOf(solution);
    this.#rows = solution.rows;
    this.#warnings = warningsOf(solution, run);
  }

  /** One record for each edge, for a data frame or a plot. */
  toRecords(): Edge[] {
    return this.edges.map((edge) => ({ ...edge }));
  }

  /** The graph: the columns on a circle, with the strongly linked ones side by side. */
  plot(): Figure {
    return graphPlot(this.names, this.#links);
  }

  /** The sparsity pattern of the precision matrix, coloured by partial correlation. */
  patternPlot(): Figure {
    return patternPlot(this.names, this.#links);
  }

  /** The card: the certificate, the graph, the sparsity pattern and the strongest edges. */
  view(): View {
    const { names, edges, radius, lambda } = this, { used, dropped } = this.#rows ?? {};
    const facts = { rows: used, columns: names.length, edges: edges.length, radius, lambda };
    const strongest = edges.map(({ from, to, partialCorrelation }) => (
      { from, to, "partial correlation": partialCorrelation }
    ));
    const table = dataTable(strongest, { caption: "Strongest edges", maxRows: 6 });
    return card({
      title: "Graphical model",
      run: this,
      facts: Object.entries(facts).filter((fact): fact is [string, number] =>
        fact[1] !== undefined
      ),
      warnings: this.#warnings,
      notes: droppedNotes(dropped ?? 0),
      views: edges.length > 0 ? [this.plot(), this.patternPlot(), table] : [this.plot()],
    });
  }
}

/** The ball's multiplier for each unit of radius; without edges, the least penalty that gives none. */
function lambdaOf({ estimate, scales, radius, isSlack }: Solution): number {
  const { algebra: { order, rows, columns }, correlations } = estimate.setting;
  if (isSlack) return 0;
  if (estimate.support.length > order) return estimate.multiplier / radius;
  return extent(
    correlations.map((r, e) => e < order ? 0 : Math.abs(r) * scales[rows[e]] * scales[columns[e]]),
  )[1];
}

function warningsOf({ estimate, names, scales, radius, isSlack }: Solution, run: Run): string[] {
  const warnings: string[] = [], [least, most] = extent(scales);
  if (isSlack && radius > 0 && run.status === "converged") {
    const { algebra: { order, rows, columns } } = estimate.setting;
    const norm = estimate.support.subarray(order).reduce(
      (total, e) => total + 2 * Math.abs(estimate.matrix[e]) / scales[rows[e]] / scales[columns[e]],
      0,
    );
    warnings.push(
      `The ball does not bind: this is the inverse of the covariance matrix, of norm ` +
        `${formatNumber(norm)}.${
          norm > 0 ? " Choose a radius below that for a sparser graph." : ""
        }`,
    );
  } else if (most > UNEVEN * least && radius > 0) {
    const [narrowest, widest] = [least, most].map((scale) =>
      describe(names[scales.indexOf(scale)])
    );
    warnings.push(
      `The spread of ${widest} is ${formatNumber(most / least, 2)} times that of ${narrowest}, ` +
        "so the radius favours edges by their units. Try standardize: true.",
    );
  }
  return warnings;
}
