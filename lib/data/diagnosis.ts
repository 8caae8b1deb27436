// Once training data has been found wanting: everything that is wrong with it, and the remedy.
import { count } from "../common/wording.ts";
import { cellFault } from "./cells.ts";
import { type Choice, faultAt, placesIn } from "./features.ts";
import { labelAt } from "./frame.ts";
import { listColumn } from "./column.ts";
import { gapsAt, gapsOf } from "./gaps.ts";
import type { DataOptions } from "./inputs.ts";
import { nameAt } from "./names.ts";
import { among, type Role, rowsWithout } from "./rows.ts";
import { type Finding, gapFinding, unusable } from "./unusable.ts";

/** A call to `prepare`, with its columns found. */
export interface Request {
  readonly action: string;
  readonly choice: Choice;
  readonly roles: readonly Role[];
  readonly options: DataOptions;
  /** The values of the option `missing` that the caller takes, besides "error". */
  readonly gapModes: readonly ("impute" | "drop")[];
  /** The rows of weight 0. */
  readonly weightless: readonly number[];
}

/** The error for data that could not be used in the `kept` rows. It looks at every column. */
export function diagnose(request: Request, kept: Int32Array | undefined): Error {
  const { action, choice, roles, options, gapModes, weightless } = request;
  const { frame } = choice;
  const places = placesIn(choice);
  const roleGaps = roles.map(({ cells }) => gapsOf(listColumn(cells)));
  // The remedy may bring other rows into play, and it must get past their faults too.
  const usable = rowsWithout(frame.rows, [weightless, ...roleGaps]);
  const faults = places.map((place) =>
    faultAt(choice, place, kept) ?? (kept || usable ? faultAt(choice, place, usable) : undefined)
  );
  const isRecoded = (k: number) => !choice.numbersOnly && faults[k]?.suggestsCategories;
  const isExcluded = (k: number) => faults[k] && !isRecoded(k);
  const namesWhere = (test: (k: number) => unknown) =>
    places.filter((_, k) => test(k)).map((place) => nameAt(frame, place));
  const findings: Finding[] = places.flatMap((place, k) =>
    faults[k] ? [{ label: labelAt(frame, place), fault: faults[k] }] : []
  );
  const remedy = {
    exclude: namesWhere(isExcluded),
    categorical: namesWhere(isRecoded),
    missing: undefined as string | undefined,
  };

  const counted = among(frame.rows, rowsWithout(frame.rows, [weightless]));
  const gaps = gapsAt(frame, places).map((rows, k) => isExcluded(k) ? [] : counted(rows));
  const complete = rowsWithout(frame.rows, [weightless, ...roleGaps, ...gaps]);
  const advice: string[] = [];
  const { missing = "error" } = options;
  if (missing === "error" || (missing === "drop" && complete?.length === 0)) {
    const report = (label: string, cells: ArrayLike<unknown>, rows: readonly number[]) =>
      findings.push(gapFinding(label, cellFault(cells[rows[0]], rows[0]), rows.length));
    places.forEach((place, k) => {
      if (faults[k] || gaps[k].length === 0) return;
      report(labelAt(frame, place), frame.column(place).cells(), gaps[k]);
    });
    roles.forEach(({ label, cells }, k) => {
      const rows = counted(roleGaps[k]);
      if (rows.length > 0 && missing === "error") report(label, cells, rows);
    });
    const left = complete?.length ?? frame.rows;
    const lost = frame.rows - weightless.length - left;
    const inFeatures = gaps.some(({ length }) => length > 0);
    if (inFeatures && gapModes.includes("impute")) remedy.missing = "impute";
    else if (lost > 0 && gapModes.includes("drop")) remedy.missing = "drop";
    else if (lost > 0) advice.push("Fill in what is missing.");
    if (remedy.missing === "drop" && left === 0) {
      remedy.exclude.push(...namesWhere((k) => gaps[k].length > 0));
    }
    if (lost > 0 && gapModes.includes("drop")) advice.push(costOfDropping(lost, left));
  }

  const isHopeless = remedy.exclude.length === places.length || usable?.length === 0;
  const withEarlier = (key: "exclude" | "categorical") =>
    remedy[key].length > 0 ? [...options[key] ?? [], ...remedy[key]] : [];
  const merged = {
    exclude: withEarlier("exclude"),
    categorical: withEarlier("categorical"),
    missing: remedy.missing,
  };
  if (findings.length > 0) return unusable(action, findings, advice, isHopeless ? {} : merged);
  const cause = weightless.length > 0
    ? 'each has a missing value, or "rowWeights" gives it 0'
    : "each has a missing value";
  return new RangeError(`Cannot ${action}: no rows are left, as ${cause}`);
}

function costOfDropping(lost: number, left: number): string {
  const option = 'With the option missing: "drop"';
  if (left === 0) return `${option} no rows are left, as each has a missing value.`;
  return `${option}, ${count(lost, "row")} of ${(lost + left).toLocaleString("en-US")} would go.`;
}
