import type { Run } from "../../common/run.ts";
import { type Figure, figureOf } from "../../display/figure.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { intervalCard } from "./card.ts";
import type { EffectInterval, Findings } from "./findings.ts";
import { intervalPlot } from "./plot.ts";
import { intervalTable } from "./table.ts";

/** The rows of the table that are in view, and the size of the plot, outside the card. */
const TABLE_ROWS = 100;
const PLOT = { most: 60, width: 560 };

/**
 * The result of {@linkcode confidenceIntervals}. Its `objective`, `gap` and `history` are those of
 * its last unpenalised fit. Its `status` is `"converged"` only if all its fits converged.
 */
export class ConfidenceIntervals extends Result {
  /** The columns that have an interval. The intercept is not among them. */
  readonly names: readonly string[];
  /** The chance that an interval covers its coefficient. */
  readonly level: number;
  /** With `select`: for each of `names`, the controls that were chosen. */
  readonly selected: Readonly<Record<string, readonly string[]>> | undefined;
  readonly #findings: Findings;

  /**
   * Made by {@linkcode confidenceIntervals}.
   *
   * @internal
   */
  constructor(run: Run, findings: Findings) {
    super(run);
    const { list, level, options } = findings;
    this.#findings = findings;
    this.names = list.map(({ interval }) => interval.name);
    this.level = level;
    this.selected = options.select
      ? Object.fromEntries(list.map(({ interval, controls }) => [interval.name, [...controls!]]))
      : undefined;
  }

  /** One record for each of `names`. */
  toRecords(): EffectInterval[] {
    return this.#findings.list.map(({ interval }) => ({ ...interval }));
  }

  /** The table alone, with 100 rows in view where the card has 20. */
  table(): View {
    return intervalTable(this.#findings, TABLE_ROWS);
  }

  /**
   * The picture: up to 60 estimates with their intervals. Where the columns' units are far apart,
   * it shows the effect of one standard deviation of each, and says so.
   */
  plot(): Figure {
    return figureOf(this, intervalPlot(this.#findings, PLOT));
  }

  /** The card: the table, the plot and what the intervals assume. */
  view(): View {
    return intervalCard(this, this.#findings);
  }
}
