import type { Run } from "../../common/run.ts";
import { supportOf } from "../../common/vectors.ts";
import type { Encoding } from "../../data/encoding.ts";
import { card, stacked } from "../../display/card.ts";
import { dataTable } from "../../display/data_table.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { droppedNotes } from "../../fitting/used_rows.ts";
import { ballPlot, type BallScene } from "./plot.ts";

export const TITLE = "Smallest enclosing ball";

/** The rows in each of the card's two tables, which share one panel. */
const TABLE_ROWS = 5;

/** What a ball holds. */
export interface Fields {
  readonly center: Float64Array;
  readonly weights: Float64Array;
  readonly encoding: Encoding;
  readonly scene: BallScene;
}

/** The result of {@linkcode enclosingBall}. */
export class EnclosingBallFit extends Result {
  /** The centre, with one coordinate for each of `names`. */
  readonly center: Float64Array;
  /**
   * The distance from `center` to the farthest point, so the ball holds all, whatever the status.
   * Far from the origin, `center` is rounded to the spacing of doubles there, and the radius grows
   * by as much.
   */
  readonly radius: number;
  /** One weight for each point. The centre is their weighted mean. */
  readonly weights: Float64Array;
  /** The rows of the points with weight, from 0. They alone determine the ball. */
  readonly support: Int32Array;
  /** The names of the coordinates. */
  readonly names: readonly string[];
  readonly #fields: Fields;

  /** Made by {@linkcode enclosingBall}. @internal */
  constructor(run: Run, fields: Fields) {
    super(run);
    const { center, weights, encoding, scene } = fields;
    this.center = center.slice();
    this.radius = scene.radius;
    this.weights = weights.slice();
    this.support = supportOf(weights);
    this.names = encoding.names;
    this.#fields = fields;
  }

  /** One record for each support point, the heaviest first. */
  toRecords(): { row: number; weight: number }[] {
    const { weights } = this.#fields;
    return Array.from(supportOf(weights), (row) => ({ row, weight: weights[row] }))
      .sort((a, b) => b.weight - a.weight);
  }

  /**
   * The picture: the circle, the points and the support. Past two dimensions it keeps each point's
   * true distance from the centre, and its direction in the two widest coordinates. It draws at
   * most 600 support points and 600 others.
   */
  plot(): Figure {
    return figureOf(this, ballPlot(this.#fields.scene));
  }

  /** The card: the certificate, the picture, the centre and the support. */
  view(): View {
    const { encoding, scene: { radius, total, dimension } } = this.#fields;
    const dropped = this.weights.length - total;
    const center = this.names.map((name, j) => ({ name, value: this.#fields.center[j] }));
    return card({
      title: TITLE,
      run: this,
      facts: Object.entries({ radius, points: total, dimension, support: this.support.length }),
      warnings: encoding.warnings,
      notes: [...encoding.notes, ...droppedNotes(dropped, { takesWeights: false })],
      views: [
        this.plot(),
        stacked([
          dataTable(center, { caption: "Centre", maxRows: TABLE_ROWS }),
          dataTable(this.toRecords(), { caption: "Support", maxRows: TABLE_ROWS }),
        ]),
      ],
    });
  }
}
