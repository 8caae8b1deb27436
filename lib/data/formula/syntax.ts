// The syntax of R's formulas: from text to a tree and back. Nothing here is ever run as code.
import { describe } from "../../common/wording.ts";

/** A column's name, a number, or a call. An operator is a call, and `.` is one without arguments. */
export type Expression = string | number | Call;

export interface Call {
  readonly name: string;
  readonly args: readonly Expression[];
}

/** How tightly each operator binds, as in R. `=` names an argument. */
const PRECEDENCE = new Map(
  ["~", "=", "< <= > >= == !=", "+ -", "* /", ":", "sign", "^"]
    .flatMap((operators, level) => operators.split(" ").map((name) => [name, level + 1] as const)),
);
const SIGN = PRECEDENCE.get("sign")!;

/** The deepest nesting of brackets and signs. It keeps the stack from overflowing. */
const DEEPEST = 100;

const NAME = String.raw`(?!\.\d)[\p{L}_.][\p{L}\p{M}\p{N}_.]*`;
const BARE_NAME = new RegExp(`^(?!\\.$)${NAME}$`, "u");
const TOKEN = new RegExp(
  [
    String.raw`(?<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)`,
    String.raw`\x60(?<quoted>(?:[^\x60\\]|\\.)*)\x60`,
    `(?:splines::)?(?<name>${NAME})`,
    String.raw`(?<symbol>[<>=!]=|\S)`,
  ].join("|"),
  "gsu",
);

/** The tree of some text. `subject` opens an error: `Cannot fit lasso: the formula`. */
export function parse(subject: string, text: string): Expression {
  const tokens = [...text.matchAll(TOKEN)];
  let next = 0;
  const symbol = () => tokens[next]?.groups?.symbol ?? "";
  const skip = (wanted: string) => symbol() === wanted && ++next > 0;
  const unexpected = (wanted: string) => {
    if (next === tokens.length) return new TypeError(`${subject} ends where it needs ${wanted}`);
    const { 0: found, index } = tokens[next];
    const advice = found === "`"
      ? "That backtick is never closed"
      : "A column's name goes in backticks if it has spaces or signs, or starts with a digit";
    const before = text.slice(0, index).trim().replace(/^.+(.{40})$/s, "…$1");
    const place = before ? `after ${describe(before)}` : "first";
    return new TypeError(
      `${subject} has ${describe(found)} ${place}, where it needs ${wanted}. ${advice}`,
    );
  };

  const operand = (depth: number): Expression => {
    if (depth > DEEPEST) throw new RangeError(`${subject} nests more than ${DEEPEST} levels deep`);
    if (skip("-")) return { name: "-", args: [expression(SIGN, depth + 1)] };
    if (skip("+")) return expression(SIGN, depth + 1);
    if (skip("(")) return closed(expression(1, depth + 1));
    if (next === tokens.length || symbol()) throw unexpected("a column's name");
    const { number, quoted, name } = tokens[next++].groups!;
    if (number) return Number(number);
    if (quoted !== undefined) return quoted.replace(/\\([`\\])/g, "$1");
    if (name === ".") return { name, args: [] };
    if (!skip("(")) return name;
    const args = [];
    do args.push(expression(1, depth + 1)); while (skip(","));
    return closed({ name, args });
  };
  const closed = (inside: Expression) => {
    if (skip(")")) return inside;
    throw unexpected('")"');
  };
  /** Pratt's loop: it takes the operators that bind more tightly than `floor`. */
  const expression = (floor: number, depth: number): Expression => {
    let left = operand(depth);
    for (let name = symbol(); (PRECEDENCE.get(name) ?? 0) > floor; name = symbol()) {
      next++;
      left = {
        name,
        args: [left, expression(PRECEDENCE.get(name)! - Number(name === "^"), depth + 1)],
      };
    }
    return left;
  };

  const whole = expression(0, 0);
  if (next < tokens.length) throw unexpected("an operator such as +");
  return whole;
}

/** Whether an expression is a call of one of these `names`. */
export function isCall<Name extends string>(
  expression: Expression,
  ...names: Name[]
): expression is Call & { readonly name: Name } {
  return typeof expression === "object" && names.includes(expression.name as Name);
}

/** The text that `parse` reads as this tree. It is the same however the user spaced it. */
export function print(expression: Expression, floor = 0): string {
  if (typeof expression === "number") return String(expression);
  if (typeof expression === "string") {
    return BARE_NAME.test(expression) ? expression : `\`${expression.replace(/[`\\]/g, "\\$&")}\``;
  }
  const { name, args } = expression;
  if (name === ".") return name;
  if (BARE_NAME.test(name)) return `${name}(${args.map((arg) => print(arg)).join(", ")})`;
  const level = args.length === 1 ? SIGN : PRECEDENCE.get(name)!;
  const isPower = name === "^";
  const text = args.length === 1
    ? `${name}${print(args[0], level)}`
    : [print(args[0], level - Number(!isPower)), print(args[1], level - Number(isPower))]
      .join(isPower || name === ":" ? name : ` ${name} `);
  return level > floor ? text : `(${text})`;
}

/** The columns that an expression reads, each once. */
export function inputsOf(expression: Expression): string[] {
  if (typeof expression === "object") return [...new Set(expression.args.flatMap(inputsOf))];
  return typeof expression === "string" ? [expression] : [];
}
