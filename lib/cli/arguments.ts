import { parseArgs } from "node:util";
import { describe, suggestion } from "../common/wording.ts";
import { flagOf, type Flags, type Kind } from "./flags.ts";

/** The values of flags, by the names of their options. */
export type Values = Record<string, unknown>;

const DELIMITERS = new Map([["tab", "\t"], ["\\t", "\t"], ["space", " "]]);

/** Reads a command line. It checks the kind of each value, and leaves the range to the library. */
export function readArguments(
  args: readonly string[],
  flags: Flags,
): { files: string[]; values: Values } {
  const options = new Map(Object.keys(flags).map((option) => [flagOf(option), option]));
  const { tokens } = parseArgs({
    // A "--" straight after the task's name is npm's habit, and means nothing here.
    args: args.slice(args[0] === "--" ? 1 : 0),
    options: Object.fromEntries([...options].map(([flag, option]) => [
      flag.slice(2),
      { type: flags[option][0] ? "string" as const : "boolean" as const },
    ])),
    strict: false, // The strict mode refuses a value such as -999.
    tokens: true,
  });
  const files: string[] = [];
  const values: Values = {};
  for (const token of tokens) {
    if (token.kind === "positional") files.push(token.value);
    if (token.kind !== "option") continue;
    const flag = token.rawName === "-h" ? "--help" : token.rawName;
    const negated = options.get(flag.replace(/^--no-/, "--"));
    const option = options.get(flag) ?? (negated && !flags[negated][0] ? negated : undefined);
    if (!option) {
      throw new TypeError(`Unknown flag ${flag}. ${suggestion(flag, [...options.keys()])}`);
    }
    const [kind] = flags[option];
    const text = token.value;
    if (!kind && text !== undefined) throw new TypeError(`${flag} takes no value`);
    if (kind && (!text || (!token.inlineValue && text.startsWith("--")))) {
      throw new TypeError(`${flag} needs a value: ${flag} ${kind}`);
    }
    values[option] = kind ? read(flag, kind, text!, values[option]) : options.has(flag);
  }
  values.delimiter &&= DELIMITERS.get(values.delimiter as string) ?? values.delimiter;
  return { files, values };
}

/** A list that is given again grows. Any other repeated flag takes its last value. */
function read(flag: string, kind: Kind, text: string, earlier: unknown): unknown {
  const list = text.split(/(?<!\\),/).map((entry) => entry.replaceAll("\\,", ",").trim());
  switch (kind) {
    case "NUMBER":
      return readNumber(flag, text);
    case "NUMBER|NAME":
      return Number.isNaN(Number(text)) ? text : Number(text);
    case "NUMBERS":
      return [...earlier as number[] ?? [], ...list.map((entry) => readNumber(flag, entry))];
    case "NAMES":
    case "WORDS":
      return [...new Set([...earlier as string[] ?? [], ...list])];
    case "[NAME=]NUMBER": {
      const isNamed = text.includes("=");
      if (earlier !== undefined && isNamed !== (typeof earlier === "object")) {
        throw new TypeError(`${flag} takes one number for all or some by name, and not both`);
      }
      return read(flag, isNamed ? "NAME=NUMBER" : "NUMBER", text, earlier);
    }
    case "NAME=NUMBER": {
      const pairs = withWholeTerms(list).map((entry) => readPair(flag, entry));
      const numbers = pairs.map(([name, value]) => [name, readNumber(flag, value)]);
      return { ...earlier as object, ...Object.fromEntries(numbers) };
    }
    case "NAME=WORD": {
      const words = new Map<string, string[]>(Object.entries(earlier ?? {}));
      for (const [name, word] of list.map((entry) => readPair(flag, entry))) {
        words.set(name, [...words.get(name) ?? [], word]);
      }
      return Object.fromEntries(words);
    }
    default:
      return text;
  }
}

/** Joins again what was split at the comma of a formula's term, as in "ns(age, 4)=0". */
function withWholeTerms(list: readonly string[]): string[] {
  const entries: string[] = [];
  for (const entry of list) {
    const isOpen = /^[^=]*\([^=]*$/.test(entries.at(-1) ?? "");
    entries.push(isOpen ? `${entries.pop()}, ${entry}` : entry);
  }
  return entries;
}

function readNumber(flag: string, text: string): number {
  if (text.trim() && !Number.isNaN(Number(text))) return Number(text);
  throw new TypeError(`${flag} must be a number such as 2 or 0.5, received ${describe(text)}`);
}

/** The last "=" counts, as the name of an indicator holds one too. */
function readPair(flag: string, text: string): [name: string, value: string] {
  const at = text.lastIndexOf("=");
  if (at > 0) return [text.slice(0, at), text.slice(at + 1)];
  throw new TypeError(`${flag} takes entries such as age=0, received ${describe(text)}`);
}

/** Those of the `values` that belong to a group of flags. */
export function pick(values: Values, flags: object): Values {
  return Object.fromEntries(Object.entries(values).filter(([option]) => option in flags));
}
