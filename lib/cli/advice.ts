// The library's messages name options as a program writes them. Here they become flags.
import { flagOf, PREDICT_FLAGS, START_FLAGS } from "./flags.ts";

const NAME = `(?:${Object.keys({ ...START_FLAGS, ...PREDICT_FLAGS }).join("|")})`;
const STRING = String.raw`"(?:[^"\\\n]|\\.)*"`;
const VALUE = String.raw`true|false|\d+(?:\.\d+)?|${STRING}|\[(?:${STRING}(?:,\s)?)*\]`;
const SETTING = String.raw`(${NAME}):\s+(${VALUE})`;

/** `{ skip: 2 }`, `{ exclude: ["id"], missing: "impute" }` and `Try standardize: true`. */
const SETTINGS = new RegExp(
  String.raw`(?:the\s+options\s+)?\{\s+(?:${SETTING},?\s+)+\}|` +
    String.raw`(?:the\s+option\s+|(?<=\b(?:[Tt]ry|[Pp]ass|[Ww]ith|[Aa]dd|[Uu]se|or)\s+))${SETTING}`,
  "g",
);

/** The words that come before or after an option's name, but not a column's. */
const BEFORE = String.raw`[Rr]aise|[Ll]oosen|[Ss]et|[Pp]ass|[Cc]hange|[Ll]eave|fewer|keep|use|` +
  String.raw`out\swith|without|result\sas|labels\sof|coefficients\sof`;
const AFTER = String.raw`must|has|is|are|names|passes|gives|would|at\sindex|and\s"${NAME}"\sare`;

/**
 * An option's name in quotes. A column may well be called "radius", so only the words around it
 * show that the option is meant.
 */
const MENTION = new RegExp(
  [
    String.raw`(?:[Tt]he\s+)?option\s+"${NAME}"`,
    String.raw`the\s+"${NAME}"\s+option`,
    String.raw`(?<=\b(?:${BEFORE}),?\s+)"${NAME}"`,
    String.raw`(?<=: |, and |, as |, but )"${NAME}"(?=\s(?:${AFTER})\b)`,
    String.raw`"${NAME}"(?=\s+(?:are\s+both|had\s+no\s+effect))`,
  ].join("|"),
  "g",
);

/** Phrases that speak to a programmer, and what they come to on a command line. */
const PHRASES: readonly (readonly [RegExp, string])[] = [
  [/pass(\s+)this(\s+)result(\s+)as(\s+)--start/, "--save$1it$2and$3use$4--start"],
  [/(?<=\bout\swith\s)--features/, "--exclude"],
  [/the (measure|family) "([\w-]+)"/, "--$1 $2"],
  [/(?<=--family \w+ or )"(\w+)"/, "$1"],
  [/(?<=[Uu]se )readLibsvm/, "--format libsvm"],
  [/(?<=[Uu]se )readMatrix/, "--format matrix"],
  [/(?<=[Uu]se )(readTable|Matrix\.from\(await readTable\(path\)\))/, "--format table"],
  [/gives NaN or a null label/, "is left empty"],
  [/(?<=") of X\b/g, ""],
  [/\bX(?= (has|is) )/g, "the data"],
];

/** Restates the fixes that the library's messages give as flags that a user can paste. */
export function inFlags(message: string): string {
  const flagged = message
    .replace(/unknown option "(\w+)".*/, (_, option) => `${flagOf(option)} does not apply to it`)
    .replace(SETTINGS, (settings) =>
      [...settings.matchAll(new RegExp(SETTING, "g"))]
        .map(([, option, value]) => asFlag(option, JSON.parse(value))).join(" "))
    .replace(MENTION, (mention) => flagOf(/"(\w+)"/.exec(mention)![1]));
  return PHRASES.reduce((text, [phrase, plain]) => text.replace(phrase, plain), flagged);
}

function asFlag(option: string, value: boolean | number | string | string[]): string {
  if (typeof value === "boolean") return flagOf(value ? option : `no-${option}`);
  const text = Array.isArray(value)
    ? value.map((entry) => entry.replaceAll(",", "\\,")).join(",")
    : String(value);
  return `${flagOf(option)}${text.startsWith("--") ? "=" : " "}${forShell(text)}`;
}

/** Double quotes work in every shell, but only single ones keep a POSIX shell from expanding. */
function forShell(text: string): string {
  if (/^[\p{L}\d_][\p{L}\d_.,-]*$/u.test(text)) return text;
  if (!/["$`!]|\\(?!,)/.test(text)) return `"${text}"`;
  return `'${text.replaceAll("'", String.raw`'\''`)}'`;
}
