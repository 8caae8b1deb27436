// The functions that a formula may call, and the check of a call.
import { describe, suggestion } from "../../common/wording.ts";
import { ROUNDING } from "../../matrix/flat_columns.ts";
import { type Expression, isCall, print } from "./syntax.ts";

/** A function of numbers. */
export interface Arithmetic {
  readonly of: (x: number, y: number) => number;
  /** What it asks of its argument, where that may be lacking. */
  readonly needs?: string;
}

/** What cancels but for rounding is 0, and not noise that a model would scale up and fit. */
function add(x: number, y: number): number {
  const isExact = Number.isInteger(x) && Number.isInteger(y);
  return !isExact && Math.abs(x + y) <= ROUNDING * Math.abs(x) ? 0 : x + y;
}

/** So is the logarithm of what is 1 but for rounding. */
function logarithm(log: (x: number) => number): Arithmetic {
  return { of: (x) => Math.abs(x - 1) <= ROUNDING ? 0 : log(x), needs: "a number above 0" };
}

export const ARITHMETIC: ReadonlyMap<string, Arithmetic> = new Map<string, Arithmetic>([
  ["log", logarithm(Math.log)],
  ["log2", logarithm(Math.log2)],
  ["log10", logarithm(Math.log10)],
  ["log1p", { of: Math.log1p, needs: "a number above -1" }],
  ["sqrt", { of: Math.sqrt, needs: "a number of at least 0" }],
  ["exp", { of: Math.exp }],
  ["abs", { of: Math.abs }],
  ["I", { of: (x) => x }],
  ["+", { of: add }],
  ["-", { of: (x, y) => y === undefined ? -x : add(x, -y) }],
  ["*", { of: (x, y) => x * y }],
  ["/", { of: (x, y) => x / y }],
  ["^", { of: Math.pow }],
  ["<", { of: (x, y) => Number(x < y) }],
  ["<=", { of: (x, y) => Number(x <= y) }],
  [">", { of: (x, y) => Number(x > y) }],
  [">=", { of: (x, y) => Number(x >= y) }],
  ["==", { of: (x, y) => Number(x === y) }],
  ["!=", { of: (x, y) => Number(x !== y) }],
]);

/** A part of a date. One that has `labels` is a category, except inside another function. */
export interface CalendarPart {
  readonly of: (midnight: Date) => number;
  readonly labels?: readonly string[];
}

export const CALENDAR: ReadonlyMap<string, CalendarPart> = new Map<string, CalendarPart>([
  ["year", { of: (day) => day.getUTCFullYear() }],
  ["month", {
    of: (day) => day.getUTCMonth() + 1,
    labels: "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" "),
  }],
  ["weekday", {
    of: (day) => day.getUTCDay() || 7,
    labels: "Mon Tue Wed Thu Fri Sat Sun".split(" "),
  }],
]);

/** The functions that give several columns, and so cannot stand inside another. */
const EXPANSIONS = ["factor", "ns", "words"];

/** The most degrees of freedom of a spline. */
const MOST_DEGREES = 100;

/** What to write in place of some of R's functions. */
const INSTEAD = new Map([
  ["offset", 'Name its column in the option "offset", or "exposure" for its logarithm.'],
  ["Surv", 'Put the time alone on the left side, and name the status in the option "event".'],
  ["cbind", 'Put the successes alone on the left side, and name the total in the option "trials".'],
  ["poly", "Use a spline such as ns(x, 3), or write the powers out: x + I(x^2)."],
  ["bs", "Use a natural spline, such as ns(x, 4)."],
  ["s", "Use a natural spline, such as ns(x, 4)."],
  ["C", "Use factor(x)."],
]);

/**
 * Checks one variable of a formula, and gives it in its standard form. `resolve` gives a column's
 * exact name, or throws. `subject` opens an error: `Cannot fit lasso: the formula`.
 */
export function checkedVariable(
  subject: string,
  variable: Expression,
  resolve: (name: string) => string,
): Expression {
  const refusal = (cause: string) =>
    new TypeError(`${subject} has the term ${print(variable)}, but ${cause}`);
  const check = (expression: Expression): Expression => {
    if (typeof expression === "number") return expression;
    if (typeof expression === "string") return resolve(expression);
    const name = expression.name.replace(/^as\.(?=factor$)/, "");
    const { args } = expression;
    const isExpansion = EXPANSIONS.includes(name);
    if (!isExpansion && !ARITHMETIC.has(name) && !CALENDAR.has(name)) throw refusal(unknown(name));
    if (isExpansion && expression !== variable) {
      throw refusal(`${name}() cannot stand inside another function`);
    }
    if (name === "ns") {
      const [x, given] = args;
      const df = isCall(given, "=") && given.args[0] === "df" ? given.args[1] : given;
      const isDegrees = typeof df === "number" && Number.isInteger(df) && df >= 1;
      if (args.length === 2 && isDegrees && df <= MOST_DEGREES) {
        return { name, args: [check(x), df] };
      }
      throw refusal(
        `ns() takes a column and 1 to ${MOST_DEGREES} degrees of freedom, as in ns(x, 4)`,
      );
    }
    if (/^\w/.test(name) && args.length > 1) throw refusal(`${name}() takes one argument`);
    if ((name === "words" || CALENDAR.has(name)) && typeof args[0] !== "string") {
      throw refusal(`${name}() takes the name of a column`);
    }
    return { name, args: args.map(check) };
  };
  return check(variable);
}

function unknown(name: string): string {
  if (!/^[\p{L}_]|^\../u.test(name)) return `${describe(name)} cannot stand there`;
  const known = [...ARITHMETIC.keys(), ...CALENDAR.keys(), ...EXPANSIONS].filter((own) =>
    /^\w/.test(own)
  );
  return `there is no function ${describe(name)}. ${INSTEAD.get(name) ?? suggestion(name, known)}`;
}
