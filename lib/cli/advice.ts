import { flagOf, FLAGS } from "./flags.ts";

const NAME = `(${Object.keys(FLAGS).join("|")})`;
const VALUE = String.raw`(true|false|\d+|"[^"]*")`;

/** `{ skip: 2 }`, `the option missing: "drop"` and `Try standardize: true`. */
const SETTING = new RegExp(
  String.raw`\{ ${NAME}:\s${VALUE} \}|(?:the\soption\s|(?<=[Tt]ry\s|[Pp]ass\s))${NAME}:\s${VALUE}`,
  "g",
);

/**
 * An option's name in quotes. A column may well be called "radius", so only the words around it
 * show that the option is meant.
 */
const MENTION = new RegExp(
  [
    String.raw`(?:[Tt]he\s)?option\s"${NAME}"`,
    String.raw`the\s"${NAME}"\soption`,
    String
      .raw`(?<=\b(?:[Rr]aise|[Ll]oosen|[Ss]et|[Pp]ass|[Cc]hange|fewer|keep|out\swith|without|result\sas),?\s+)"${NAME}"`,
    String.raw`(?<=: |, and |, as |, but )"${NAME}"(?= (?:must|has|is|names|passes|gives))`,
  ].join("|"),
  "g",
);

/** Phrases that speak to a programmer, and what they come to on a command line. */
const PHRASES: readonly (readonly [RegExp, string])[] = [
  [/pass(\s+)this(\s+)result(\s+)as(\s+)--start/, "--save$1it$2and$3use$4--start"],
  [/(?<=\bout\swith\s)--features/, "--exclude"],
  [/the measure "([\w-]+)"/, "--measure $1"],
  [/(?<=[Uu]se )readLibsvm/, "--format libsvm"],
  [/(?<=[Uu]se )readMatrix/, "--format matrix"],
  [/Load it with polars .* or save it as CSV/, "Save it as CSV"],
  [/(?<=") of X\b/, ""],
  [/\bX(?= has )/, "the data"],
];

/** Restates the fixes that the library's messages give as flags that a user can type. */
export function inFlags(message: string): string {
  const flagged = message
    .replace(/unknown option "(\w+)".*/, (_, option) => `${flagOf(option)} does not apply to it`)
    .replace(SETTING, (...match) => {
      const [option, value] = match.slice(1, 5).filter(Boolean);
      if (value === "false") return flagOf(`no-${option}`);
      if (value === "true") return flagOf(option);
      return `${flagOf(option)} ${value.replace(/^"([\w-]+)"$/, "$1")}`;
    })
    .replace(MENTION, (...match) => flagOf(match.slice(1, 5).find(Boolean)));
  return PHRASES.reduce((text, [phrase, plain]) => text.replace(phrase, plain), flagged);
}
