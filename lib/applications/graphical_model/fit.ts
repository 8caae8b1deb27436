import { count, describe } from "../../common/wording.ts";
import type { Encoding } from "../../data/encoding.ts";
import { card } from "../../display/card.ts";
import type { SparseCoefficients } from "../../display/coefficients.ts";
import { curvePlot } from "../../display/curve_plot.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import { extent, formatNumber } from "../../display/format.ts";
import type { View } from "../../display/view.ts";
import { edgeWarnings, searchWarnings } from "../../fitting/choosing.ts";
import { spreadWarning } from "../../fitting/column_units.ts";
import { Result } from "../../fitting/result.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import type { PrecisionPath, Solution } from "./path.ts";
import { patternPlot } from "./pattern_plot.ts";
import { edgeCoefficients, graphPlot, type Link } from "./plot.ts";
import type { EbicPoint, Selection } from "./selection.ts";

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
interface Findings extends Solution {
  readonly path: PrecisionPath;
  /** How the radius was chosen, unless it was given. */
  readonly selection?: Selection;
  readonly encoding: Encoding;
  /** The number of rows that count, if it is known, and of those that do not. */
  readonly rows: number | undefined;
  readonly dropped: number;
}

/** The ratio of standard deviations from which the card warns of the columns' units. */
const UNLIKE_UNITS = 10;

/** The edges that the card lists. */
const LISTED_EDGES = 8;

/** The result of {@linkcode graphicalModel}. */
export class GraphicalModelFit extends Result {
  /** The rows of Θ, in the units of the data. It is symmetric and positive definite. */
  readonly precision: readonly Float64Array[];
  /** Each pair with Θᵢⱼ ≠ 0 once, the largest partial correlation in size first. */
  readonly edges: readonly Edge[];
  /** The names of the columns. A text feature has one for each indicator: `feature=level`. */
  readonly names: readonly string[];
  /** The bound on Σ |Θᵢⱼ| over i ≠ j, as given or chosen. */
  readonly radius: number;
  /**
   * The `rho` at which R's glasso gives this fit with `penalize.diagonal = FALSE`, on the
   * correlation matrix if `standardize` is set. It is 0 if the ball does not bind.
   */
  readonly lambda: number;
  /** The extended BIC at each radius that was tried. It is empty if the radius was given. */
  readonly curve: readonly EbicPoint[];
  readonly #edges: readonly Edge[];
  readonly #links: readonly Link[];
  readonly #rows: number | undefined;
  readonly #warnings: readonly string[];
  readonly #notes: readonly string[];

  /** @internal Made by {@linkcode graphicalModel}. */
  constructor(findings: Findings) {
    super(findings.run);
    const { estimate: { matrix, support }, path: { algebra, deviations } } = findings;
    const { encoding } = findings;
    const { names } = encoding;
    const precision = names.map(() => new Float64Array(names.length));
    const links: Link[] = [];
    for (const e of support) {
      const i = algebra.columns[e];
      const j = algebra.rows[e];
      precision[i][j] = matrix[e] / deviations[i] / deviations[j];
      precision[j][i] = precision[i][j];
      if (i !== j) links.push({ i, j, strength: -matrix[e] / Math.sqrt(matrix[i] * matrix[j]) });
    }
    this.#links = links.sort((a, b) => Math.abs(b.strength) - Math.abs(a.strength));
    this.precision = precision;
    this.#edges = links.map(({ i, j, strength }) => (
      { from: names[i], to: names[j], precision: precision[i][j], partialCorrelation: strength }
    ));
    this.edges = this.toRecords();
    this.names = names;
    this.radius = findings.radius;
    this.lambda = findings.lambda;
    this.curve = Object.freeze(findings.selection?.curve ?? []);
    this.#rows = findings.rows;
    this.#warnings = [...choiceWarnings(findings), ...ballWarnings(findings), ...encoding.warnings];
    this.#notes = [...choiceNotes(findings), ...droppedNotes(findings.dropped), ...encoding.notes];
  }

  /** One record for each edge, for a data frame or a plot. */
  toRecords(): Edge[] {
    return this.#edges.map((edge) => ({ ...edge }));
  }

  /** The edges' partial correlations, as tables and plots of coefficients read them. */
  sparseCoefficients(): SparseCoefficients {
    return edgeCoefficients(this.names, this.#links);
  }

  /**
   * The graph: the columns on a circle, with the strongly linked ones side by side. It draws up to
   * 400 edges, and names up to 56 columns.
   */
  plot(): Figure {
    return figureOf(this, graphPlot(this.names, this.#links));
  }

  /** The sparsity pattern of the precision matrix, coloured by partial correlation. */
  patternPlot(): Figure {
    return figureOf(this, patternPlot(this.names, this.#links));
  }

  /** The extended BIC against the radius, for a fit that chose its radius. */
  curvePlot(): Figure {
    const { curve } = this;
    if (curve.length === 0) {
      throw new RangeError(
        'Cannot plot the curve: this fit was given its "radius". Leave that out',
      );
    }
    return figureOf(
      this,
      curvePlot({
        points: curve.map(({ radius, ebic, edges }) => ({ x: radius, mean: ebic, size: edges })),
        parameter: "radius",
        measure: "extended BIC",
        size: "edges",
        best: curve.findIndex(({ radius }) => radius === this.radius),
        records: curve,
        width: 380,
      }),
    );
  }

  /** The card: the certificate, the graph, the curve or the pattern, and the strongest edges. */
  view(): View {
    const { names, radius, lambda, curve } = this;
    const edges = this.#edges;
    const strongest = edges.map(({ from, to, partialCorrelation }) => (
      { from, to, "partial correlation": partialCorrelation }
    ));
    const views: View[] = [this.plot()];
    if (curve.length > 1) views.push(this.curvePlot());
    else if (edges.length > 0) views.push(this.patternPlot());
    if (edges.length > 0) {
      views.push(dataTable(strongest, { caption: "Strongest edges", maxRows: LISTED_EDGES }));
    }
    return card({
      title: "Graphical model",
      run: this,
      facts: [
        ...this.#rows === undefined ? [] : [["rows", this.#rows] as const],
        ["columns", names.length],
        ["edges", edges.length],
        ["radius", radius],
        ["lambda", lambda],
      ],
      warnings: this.#warnings,
      notes: this.#notes,
      views,
    });
  }
}

function choiceWarnings({ selection, encoding, radius, isSlack, run }: Findings): string[] {
  if (!selection) return [];
  const radii = selection.curve.map((point) => point.radius);
  if (selection.collinear !== undefined && radius === radii.at(-1)) {
    const name = describe(encoding.names[selection.collinear]);
    return [
      `Column ${name} is all but a combination of others, so the extended BIC favours ever larger ` +
      `radii. Leave it out with the "exclude" option, or pass a "radius".`,
    ];
  }
  if (radius === 0 && radii.length > 1 && run.status === "converged") {
    return [
      'No edge is worth its price in the extended BIC. For some, lower "gamma" or pass a "radius".',
    ];
  }
  const edges = isSlack ? ["smallest"] as const : undefined;
  return searchWarnings(run, edgeWarnings("radius", radius, radii, { option: "radii", edges }));
}

function choiceNotes({ selection, rows }: Findings): string[] {
  if (!selection) return [];
  const { curve, sampleSize } = selection;
  const weights = sampleSize === rows
    ? ""
    : ` For that, the row weights count as ${formatNumber(sampleSize)} rows.`;
  return [
    `The radius has the least extended BIC of ${count(curve.length, "radius", "radii")}.${weights}`,
  ];
}

function ballWarnings(findings: Findings): string[] {
  const { path: { scales, units }, encoding: { names }, radius, isSlack, run } = findings;
  if (isSlack && radius > 0 && run.status === "converged") {
    const norm = findings.path.widestRadius;
    const advice = norm > 0 ? " Choose a radius below that for a sparser graph." : "";
    return [
      "The ball does not bind: this is the inverse of the covariance matrix, of norm " +
      `${formatNumber(norm)}.${advice}`,
    ];
  }
  if (units) return [];
  const [least, most] = extent(scales);
  if (most <= UNLIKE_UNITS * least || (radius === 0 && !findings.selection)) return [];
  const [narrowest, widest] = [least, most].map((scale) => names[scales.indexOf(scale)]);
  const spreads = { widest, narrowest, ratio: most / least };
  return [spreadWarning(spreads, "so the radius favours edges by their units")];
}
