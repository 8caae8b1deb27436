// The study again without each donor that has weight.
import { isStopped, type Run } from "../../common/run.ts";
import type { Task } from "../../common/task.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import { card } from "../../display/card.ts";
import { dataColumn } from "../../display/data_table.ts";
import { type Figure, figure, figureOf } from "../../display/figure.ts";
import { extent, formatNumber, formatPercent } from "../../display/format.ts";
import { rightAligned } from "../../display/grid.ts";
import { listingOf } from "../../display/listing.ts";
import type { View } from "../../display/view.ts";
import { Result } from "../../fitting/result.ts";
import { activeSetRules, jointVerdict } from "../../fitting/simplex_fits.ts";
import { runCheck, unfinishedWarnings } from "./check.ts";
import { withoutDonor } from "./design.ts";
import type { Estimate, Tools } from "./estimate.ts";
import type { StudyCheckOptions } from "./options.ts";
import { gapAmong, WIDE_SIZE } from "./plot.ts";
import { axisOf, type Path, pooled, pooledWeights, type Subject } from "./pooling.ts";
import { fitDesign, type Fitted } from "./study.ts";
import { MOST_ROWS } from "./tables.ts";

const ACTION = "leave out each donor";

/** The study without one donor. */
export interface LeaveOneOutRecord {
  /** The donor. */
  readonly name: string;
  /** The effect without it. */
  readonly effect: number;
  /** Its weight in the study. */
  readonly weight: number;
  /** The root mean square of the gap before the treatment, without it. */
  readonly rmseBefore: number;
}

interface Refit extends LeaveOneOutRecord, Path {
  readonly isConverged: boolean;
}

interface Refits {
  readonly run: Run;
  readonly subject: Subject<Fitted>;
  /** The study with all its donors. */
  readonly own: Path;
  /** Those that were finished, the heaviest donor first. */
  readonly refits: readonly Refit[];
  readonly planned: number;
}

/** `inherited` are the options of the study. */
export function runLeaveOneOut(
  subject: Subject<Fitted>,
  inherited: StudyCheckOptions,
  given: StudyCheckOptions,
): Promise<Refits> {
  const { cohorts } = subject;
  const panels = cohorts.map(({ panel }) => panel);
  const names = panels[0].donors.map((u) => panels[0].units[u]);
  if (names.length === 1) {
    throw new RangeError(`Cannot ${ACTION}: ${describe(names[0])} is the only one. Add donors`);
  }
  const pathOf = (estimates: readonly Estimate[]) =>
    pooled(panels, estimates.map(({ effects }) => effects));
  const weights = pooledWeights(cohorts);
  const places = [...names.keys()].filter((j) => weights[j] !== 0)
    .sort((j, k) => Math.abs(weights[k]) - Math.abs(weights[j]));

  const check = { action: ACTION, title: "Leaving out each donor", rules: activeSetRules };
  return runCheck(check, inherited, given, function* (_, checker) {
    const refits: Refit[] = [];
    const tools = checker.toolsOf(() => `${refits.length} of ${count(places.length, "donor")}`);
    for (const j of places) {
      const estimates = yield* estimatesWithout(subject, j, tools);
      if (estimates.some(({ status }) => isStopped(status))) break;
      const isConverged = estimates.every(({ status }) => status === "converged");
      refits.push({ name: names[j], weight: weights[j], ...pathOf(estimates), isConverged });
      if (yield) break;
    }
    const run = checker.runOf(tools, refits.length === places.length);
    const own = pathOf(cohorts.map(({ estimate }) => estimate));
    return { run, subject, own, refits, planned: places.length };
  });
}

function* estimatesWithout({ cohorts }: Subject, place: number, tools: Tools): Task<Estimate[]> {
  const estimates: Estimate[] = [];
  for (const design of cohorts) {
    estimates.push((yield* fitDesign(withoutDonor(design, place), tools)).estimate);
  }
  return estimates;
}

/** The result of a study's `leaveOneOut()`. Its `objective` and `gap` are sums over all the fits. */
export class LeaveOneOut extends Result {
  /** The effect with all the donors. */
  readonly effect: number;
  /** What the card warns of, such as a donor without which the effect changes its sign. */
  readonly warnings: readonly string[];
  readonly #refits: Refits;

  /**
   * Made by a study's `leaveOneOut()`.
   * @internal
   */
  constructor(refits: Refits) {
    super(refits.run);
    this.effect = refits.own.effect;
    this.warnings = warningsOf(refits);
    this.#refits = refits;
  }

  /** One record for each donor that has weight, the heaviest first. */
  toRecords(): LeaveOneOutRecord[] {
    return this.#refits.refits.map(({ name, effect, weight, rmseBefore }) => ({
      name,
      effect,
      weight,
      rmseBefore,
    }));
  }

  /** The gap over time, with all the donors and without each. Its records hold the latter. */
  plot(): Figure {
    const { subject, own, refits } = this.#refits;
    const axis = axisOf(subject);
    const others = `${count(refits.length, "fit")} without one`;
    const picture = figure({
      ...WIDE_SIZE,
      text: `The gap with all the donors, beside ${others}.`,
      records: () =>
        refits.flatMap(({ name, effects }) =>
          axis.timeline.times.map((time, t) => ({ name, time, effect: effects[t] }))
        ),
      draw: (Plot) => gapAmong(Plot, axis, { ...own, name: "all donors" }, refits, others),
    });
    return figureOf(this, picture);
  }

  /** The card: the range of the effects, every gap, and the donors that matter most. */
  view(): View {
    const { refits, planned } = this.#refits;
    const range = extent(refits.map(({ effect }) => effect)).map((effect) => formatNumber(effect));
    const converged = refits.filter(({ isConverged }) => isConverged).length;
    return card({
      title: "The effect without each donor",
      run: this,
      verdict: jointVerdict(this, planned, planned - converged),
      facts: [
        ["effect", this.effect],
        ["without one donor", refits.length > 0 ? range.join(" to ") : undefined],
      ],
      warnings: warningsOf(this.#refits),
      notes: ["This range shows how much rests on one donor. It is not a confidence interval."],
      views: [this.plot(), this.#table()],
    });
  }

  #table(): View {
    const records = this.toRecords();
    const change = ({ effect }: LeaveOneOutRecord) => Math.abs(effect - this.effect);
    const ranked = records.toSorted((a, b) => change(b) - change(a));
    const listing = {
      caption: "The largest changes first",
      noun: "more donor",
      rowsInView: MOST_ROWS,
      records,
    };
    return listingOf(ranked, listing, (shown) => [
      dataColumn("without", shown.map(({ name }) => name)),
      rightAligned("its weight", shown.map(({ weight }) => formatPercent(weight))),
      dataColumn("effect", shown.map(({ effect }) => effect)),
      dataColumn("RMSE before", shown.map(({ rmseBefore }) => rmseBefore)),
    ]);
  }
}

function warningsOf({ subject, own, refits, planned }: Refits): string[] {
  const warnings = unfinishedWarnings(subject.cohorts);
  if (refits.length < planned) {
    warnings.push(`Only ${refits.length} of ${count(planned, "donor")} were left out.`);
  }
  const decisive = refits.filter(({ effect }) => Math.sign(effect) * Math.sign(own.effect) < 0);
  if (decisive.length > 0) {
    const names = quoteSome(decisive.map(({ name }) => name), 3);
    warnings.push(
      `The effect changes its sign without ${decisive.length > 1 ? "any one of " : ""}${names}.`,
    );
  }
  return warnings;
}
