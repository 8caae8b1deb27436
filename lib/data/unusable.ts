// One error for all the columns that cannot be used, with the options that get past them.
import { type Settings, withRemedy } from "../common/remedy.ts";
import { count } from "../common/wording.ts";
import type { Fault } from "./cells.ts";

/** The most columns whose missing values get a line each. */
const MOST_GAP_LINES = 3;

/** The most columns that an error describes one by one, and the most that it only names. */
const MOST_DESCRIBED = 40;
const MOST_NAMED = 200;

/** What is wrong with one column, or with a vector such as the target. */
export interface Finding {
  /** How the message calls it: `column "age" of X`. */
  readonly label: string;
  readonly fault: Fault;
  /** The number of missing values, if those are the fault. */
  readonly gaps?: number;
}

/**
 * The error that lists the `findings`, then gives the sentences of `advice`, and ends with the
 * options of the `remedy`, in their order and without the empty ones, ready to paste.
 */
export function unusable(
  action: string,
  findings: readonly Finding[],
  advice: readonly string[],
  remedy: Readonly<Record<string, string | readonly string[] | undefined>>,
): Error {
  const [{ label, fault }] = findings;
  const opening = findings.length === 1 ? [`${label} ${fault.cause}`, ...advice].join(" ") : [
    `${count(findings.length, "column")} cannot be used as they are.`,
    ...linesOf(findings).map((line) => `- ${line}`),
    ...advice,
  ].join("\n");
  const problem = `Cannot ${action}: ${opening}`;
  const options = Object.entries(remedy).filter(([, value]) => value?.length);
  if (options.length === 0) return new fault.Kind(problem);
  const code = options.map(([name, value]) => `${name}: ${asCode(value!)}`).join(", ");
  const error = new fault.Kind(`${problem}\nTo go on, add the options { ${code} }`);
  return withRemedy(error, { problem, settings: [Object.fromEntries(options) as Settings] });
}

/** A line for each finding. Missing values are common, so those of several columns share one. */
function linesOf(findings: readonly Finding[]): string[] {
  const short = ({ label }: Finding) => label.replace(/ of X$/, "");
  const withGaps = findings.filter(({ gaps }) => gaps);
  const isShared = withGaps.length > MOST_GAP_LINES;
  const described = isShared ? findings.filter(({ gaps }) => !gaps) : findings;
  const lines = described.slice(0, MOST_DESCRIBED).map((one) => `${short(one)} ${one.fault.cause}`);
  if (described.length > MOST_DESCRIBED) {
    lines.push(`and ${count(described.length - MOST_DESCRIBED, "more column")}`);
  }
  if (!isShared) return lines;
  const named = withGaps.slice(0, MOST_NAMED)
    .map((one) =>
      `${short(one).replace(/^column (?=")/, "")} (${one.gaps!.toLocaleString("en-US")})`
    );
  if (withGaps.length > MOST_NAMED) named.push(`and ${withGaps.length - MOST_NAMED} more`);
  return [...lines, `values are missing in ${named.join(", ")}.`];
}

function asCode(value: string | readonly string[]): string {
  if (typeof value === "string") return JSON.stringify(value);
  return `[${value.map((name) => JSON.stringify(name)).join(", ")}]`;
}

/** A missing value. Its `hint` is a sentence to follow the count of such values. */
export type Gap = Fault & { readonly hint?: string };

/** The finding for a column whose first missing value, of `gaps`, is the `first` fault. */
export function gapFinding(label: string, first: Gap, gaps: number): Finding {
  const more = gaps > 1 ? `, and ${(gaps - 1).toLocaleString("en-US")} more.` : ".";
  const cause = first.cause.replace(/\.$/, more) + (first.hint ? ` ${first.hint}` : "");
  return { label, fault: { ...first, cause }, gaps };
}
