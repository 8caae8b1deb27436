// Once training data has been found wanting: everything that is wrong with it, and the remedy.
import { count } from "../common/wording.ts";
import { cellFault } from "./cells.ts";
import { type Choice, placesIn, rolesIn } from "./choice.ts";
import { faultAt } from "./features.ts";
import { labelAt } from "./frame.ts";
import { gapsAt } from "./gaps.ts";
import { nameAt } from "./names.ts";
import {
  among,
  labelsIn,
  numbersOf,
  type Role,
  rowsWithout,
  weightless,
  weightsOf,
} from "./rows.ts";
import { targetLabel } from "./target.ts";
import { type Finding, gapFinding, unusable } from "./unusable.ts";

/** The missing values that stop a fit, and what gets past them. */
interface GapReport {
  readonly findings: readonly Finding[];
  readonly advice?: readonly string[];
  /** The places of the columns to leave out. */
  readonly exclude?: readonly number[];
  readonly missing?: "impute" | "drop";
}

/** The error for data that could not be used in the `kept` rows. It looks at every column. */
export function diagnose(choice: Choice, kept: Int32Array | undefined): Error {
  const { action, options, takes, frame } = choice;
  const places = placesIn(choice);
  const roleGaps = rolesIn(choice).map(({ gaps }) => gaps);
  const usable = rowsWithout(frame.rows, [weightless(choice.weights), ...roleGaps]);
  const faulty = places.flatMap((place, k) => {
    // The remedy may bring other rows into play, and it must get past their faults too.
    const fault = faultAt(choice, k, kept) ??
      (usable?.length === kept?.length ? undefined : faultAt(choice, k, usable));
    return fault ? [{ place, label: labelAt(frame, place), fault }] : [];
  });
  const faultyPlaces = new Set(faulty.map(({ place }) => place));
  const recoded = faulty.filter(({ fault }) => fault.suggestsCategories && !takes.numbersOnly)
    .map(({ place }) => place);
  const sound = places.filter((place) => !faultyPlaces.has(place));
  const gaps = reportGaps(choice, sound, recoded);

  const vectors = usable?.length === 0 ? [] : vectorFindings(choice, usable);
  const findings = [...vectors, ...faulty, ...gaps.findings];
  if (findings.length === 0) {
    return new RangeError(`Cannot ${action}: no rows are left, as "rowWeights" gives them all 0`);
  }
  for (const place of recoded) faultyPlaces.delete(place);
  const excluded = [...faultyPlaces, ...gaps.exclude ?? []];
  const isWritten = (place: number) => choice.formula?.variables[places.indexOf(place)].isWritten;
  // Pasted options replace those of the same name, so they repeat what the user had listed.
  const listed = (earlier: readonly string[] = [], more: readonly number[]) =>
    more.length > 0 ? [...earlier, ...more.map((place) => nameAt(frame, place))] : [];
  const remedy = {
    exclude: listed(options.exclude, excluded.filter((place) => !isWritten(place))),
    categorical: listed(options.categorical, recoded),
    missing: gaps.missing,
  };
  const leavesNothing = excluded.length === places.length || usable?.length === 0;
  const hasRemedy = remedy.exclude.length + recoded.length > 0 || gaps.missing;
  const terms = faulty.filter(({ place }) =>
    hasRemedy && faultyPlaces.has(place) && isWritten(place)
  );
  const names = [...vectors, ...terms].map(({ label }) => label).join(" and ");
  const advice = [
    ...gaps.advice ?? [],
    ...names ? [`No option mends ${names}: do that first.`] : [],
  ];
  return unusable(action, findings, advice, leavesNothing ? {} : remedy);
}

/** What is wrong with the target, the weights and the offset in the `usable` rows. */
function vectorFindings(choice: Choice, usable: Int32Array | undefined): Finding[] {
  const { action, takes, frame, target, weights, offset, trials } = choice;
  // Each check throws the error that it would give on its own, which opens with its label.
  const attempt = (label: string, check: () => unknown): Finding[] => {
    try {
      check();
      return [];
    } catch (error) {
      const cause = (error as Error).message.slice(`Cannot ${action}: ${label} `.length);
      return [{
        label,
        fault: { cause, Kind: error instanceof RangeError ? RangeError : TypeError },
      }];
    }
  };
  const checkTarget = ({ cells, voice, place }: Role) => {
    const targetName = place === undefined ? undefined : nameAt(frame, place);
    const label = targetLabel(targetName);
    const dropped = frame.rows - (usable?.length ?? frame.rows);
    return attempt(label, () => {
      const subject = `Cannot ${action}: ${label}`;
      const labels = labelsIn({ cells, voice: { ...voice, subject } }, usable);
      takes.target?.(action, { target: labels, targetName, keptRows: usable, dropped, trials });
    });
  };
  return [
    ...target ? checkTarget(target) : [],
    ...weights ? attempt(weights.label, () => weightsOf(weights, usable)) : [],
    ...offset ? attempt(offset.label, () => numbersOf(offset, usable)) : [],
  ];
}

/**
 * The missing values, if they stop the fit. The `sound` features have no other fault; the `recoded`
 * ones are reported already, but the remedy must cover their gaps too.
 */
function reportGaps(
  choice: Choice,
  sound: readonly number[],
  recoded: readonly number[],
): GapReport {
  const { options: { missing = "error" }, takes, frame } = choice;
  const unweighted = weightless(choice.weights);
  const counted = among(frame.rows, rowsWithout(frame.rows, [unweighted]));
  const places = [...sound, ...recoded];
  const gaps = missing === "impute" ? places.map(() => []) : gapsAt(frame, places).map(counted);
  const roles = rolesIn(choice).map((role) => ({ ...role, gaps: counted(role.gaps) }));
  const incomplete = [unweighted, ...gaps, ...roles.map(({ gaps }) => gaps)];
  const left = rowsWithout(frame.rows, incomplete)?.length ?? frame.rows;
  const lost = frame.rows - unweighted.length - left;
  if (lost === 0 || (missing !== "error" && left > 0)) return { findings: [] };

  const finding = (label: string, cells: () => ArrayLike<unknown>, rows: readonly number[]) =>
    rows.length > 0 ? [gapFinding(label, cellFault(cells()[rows[0]], rows[0]), rows.length)] : [];
  const findings = [
    ...sound.flatMap((place, k) =>
      finding(labelAt(frame, place), frame.column(place).cells, gaps[k])
    ),
    ...roles.flatMap(({ label, cells, gaps }) => finding(label, () => cells, gaps)),
  ];
  const advice = takes.gaps.includes("drop") ? [costOfDropping(lost, left)] : [];
  if (takes.gaps.includes("impute") && gaps.some(({ length }) => length > 0)) {
    return { findings, advice, missing: "impute" };
  }
  if (!takes.gaps.includes("drop")) return { findings, advice: ["Fill in what is missing."] };
  const exclude = left > 0 ? [] : sound.filter((_, k) => gaps[k].length > 0);
  return { findings, advice, exclude, missing: "drop" };
}

function costOfDropping(lost: number, left: number): string {
  const option = 'With the option missing: "drop"';
  if (left === 0) return `${option} no rows are left, as each has a missing value.`;
  return `${option}, ${count(lost, "row")} of ${(lost + left).toLocaleString("en-US")} would go.`;
}
