import { remedyOf, type Settings } from "../common/remedy.ts";
import type { Status } from "../common/run.ts";
import { flagOf } from "./flags.ts";

/** The `--format` of each reader. */
const FORMATS: Readonly<Record<string, string>> = {
  readTable: "table",
  readLibsvm: "libsvm",
  readMatrix: "matrix",
};

/** An error's message, with its remedy as flags that a user can paste. */
export function explain(error: Error): string {
  const { option, settings, reader, problem = error.message } = remedyOf(error);
  const message = option ? problem.replace(`"${option}"`, flagOf(option)) : problem;
  const alternatives = reader ? [{ format: FORMATS[reader] }] : settings ?? [];
  if (alternatives.length === 0) return message;
  return `${message}\nTo go on, add ${alternatives.map(asFlags).join(" or ")}`;
}

/** What to say of a fit that has not converged. */
export function explainStatus(status: Status): string {
  const isLimit = status === "max-iterations" || status === "time-limit";
  const advice = ` Raise --${status}, or loosen --tolerance. --start carries on a saved fit.`;
  return `Not converged: the status is ${status}.${isLimit ? advice : ""}`;
}

function asFlags(settings: Settings): string {
  return Object.entries(settings).map(([option, value]) => {
    if (typeof value === "boolean") return flagOf(value ? option : `no-${option}`);
    const text = typeof value === "object"
      ? value.map((entry) => entry.replaceAll(",", "\\,")).join(",")
      : String(value);
    return `${flagOf(option)}${text.startsWith("--") ? "=" : " "}${forShell(text)}`;
  }).join(" ");
}

/** Double quotes work in every shell, but only single ones keep a POSIX shell from expanding. */
function forShell(text: string): string {
  if (/^[\p{L}\d_][\p{L}\d_.,-]*$/u.test(text)) return text;
  if (!/["$`!]|\\(?!,)/.test(text)) return `"${text}"`;
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
