// The functions in a formula, as further columns of a frame.
import { once } from "../../common/once.ts";
import { describe } from "../../common/wording.ts";
import { sharedUnit, toNumberIn } from "../amounts.ts";
import { cellFault, type Fault, inRow, isMissing, Uncomputable } from "../cells.ts";
import { type Column, factorOf, lazyColumn } from "../column.ts";
import type { Frame } from "../frame.ts";
import { levelOf } from "../levels.ts";
import { nameAt } from "../names.ts";
import { dayOf, isDayFirst } from "../times.ts";
import { ARITHMETIC, CALENDAR } from "./functions.ts";
import { type Call, type Expression, inputsOf, isCall, print } from "./syntax.ts";

/** How the columns inside functions are written. Training data fills these in, by column. */
export interface Notation {
  readonly units: Map<string, string>;
  /** Whether 03/04/2024 is the third of April, where some date shows it. */
  readonly dayFirst: Map<string, boolean>;
  /** Whether these are a model's, so that new data may not bring a unit of its own. */
  readonly isLearnt?: boolean;
}

/** A function's value in each row. NaN is a missing value. */
type Values = (row: number) => number | Uncomputable;

/** Blank text would count as missing, where it only lacks words. */
const NO_WORDS = "-";

/**
 * The frame with one more column for each of the `calls`, which is computed when it is read.
 * `placeOf` finds the columns that they name.
 */
export function withDerived(
  frame: Frame,
  calls: readonly Call[],
  placeOf: (name: string) => number,
  notation: Notation = { units: new Map(), dayFirst: new Map() },
): Frame {
  if (calls.length === 0) return frame;
  const input = (name: string) => frame.column(placeOf(name));
  const columns = calls.map((call) => once(() => columnOf(call, frame.rows, input, notation)));
  const names = Array.from({ length: frame.columns }, (_, place) => nameAt(frame, place));
  return {
    rows: frame.rows,
    columns: frame.columns + calls.length,
    names: [...names, ...calls.map((call) => print(call))],
    firstDerived: frame.firstDerived ?? frame.columns,
    column: (j) => j < frame.columns ? frame.column(j) : columns[j - frame.columns](),
  };
}

function columnOf(
  call: Call,
  rows: number,
  input: (name: string) => Column,
  notation: Notation,
): Column {
  const unreadable = inputsOf(call).map(input).find((column) => column.unreadable);
  if (unreadable) return unreadable;
  const [argument] = call.args;
  const computed = (cell: (row: number) => unknown) =>
    lazyColumn(rows, () => Array.from({ length: rows }, (_, row) => cell(row)));
  if (call.name === "words") {
    const cells = input(argument as string).cells();
    const odd = badInput(argument as string, (row) => cellFault(cells[row], row));
    return computed((row) => isMissing(cells[row]) ? NO_WORDS : levelOf(cells[row]) ?? odd);
  }
  const isFactor = call.name === "factor";
  if (isFactor && typeof argument === "string") return { ...input(argument), categorical: true };

  const inner = isCall(call, "factor", "ns") ? argument : call;
  const values = compile(inner, input, notation);
  const labels = call.name === "ns" ? undefined : CALENDAR.get((inner as Call).name)?.labels;
  if (!labels) return { ...computed(values), categorical: isFactor };
  const labelAt = (row: number) => {
    const value = values(row);
    return typeof value === "number" ? labels[value - 1] : value;
  };
  return { ...computed(labelAt), categorical: true, order: labels };
}

function compile(
  expression: Expression,
  input: (name: string) => Column,
  notation: Notation,
): Values {
  if (typeof expression === "number") return () => expression;
  if (typeof expression === "string") return numbersIn(expression, input(expression), notation);
  const { name, args } = expression;
  if (CALENDAR.has(name)) return datesIn(expression, input(args[0] as string), notation);

  const { of, needs } = ARITHMETIC.get(name)!;
  const [first, second] = args.map((arg) => compile(arg, input, notation));
  const undefinedHere = new Uncomputable((row) => {
    const where = args.flatMap((arg, k) =>
      typeof arg === "number" ? [] : `${print(arg)} is ${[first, second][k](row)}`
    );
    const shifted = print({ name, args: [{ name: "+", args: [args[0], 1] }] });
    const fix = needs && first(row) === 0 ? `Try ${shifted}` : "Change the term";
    const cause = `has no finite value ${inRow(row)}` +
      (where.length > 0 ? `, where ${where.join(" and ")}. ` : ". ") +
      (needs ? `${name}() needs ${needs}. ` : "") + `${fix}, or leave such rows out.`;
    return { cause, Kind: RangeError };
  });
  return (row) => {
    const x = first(row);
    const y = second?.(row);
    if (typeof x === "object") return x;
    if (typeof y === "object") return y;
    if (Number.isNaN(x) || Number.isNaN(y)) return NaN;
    const value = of(x, y);
    return Number.isFinite(value) ? value : undefinedHere;
  };
}

function numbersIn(name: string, column: Column, { units, isLearnt }: Notation): Values {
  const cells = column.cells();
  const first = Array.prototype.find.call(cells, (cell) => !isMissing(cell));
  const unit = isLearnt ? units.get(name) : sharedUnit([first]);
  if (unit !== undefined) units.set(name, unit);
  const odd = badInput(name, (row) => cellFault(cells[row], row));
  return (row) => {
    const value = toNumberIn(unit, cells[row]);
    return Number.isFinite(value) || isMissing(cells[row]) ? value : odd;
  };
}

/** Each distinct date is read once. */
function datesIn({ name: part, args }: Call, column: Column, { dayFirst }: Notation): Values {
  const name = args[0] as string;
  const { values, codes } = column.factor?.() ?? factorOf(column.cells());
  const order = dayFirst.get(name) ?? isDayFirst(values);
  if (order !== undefined) dayFirst.set(name, order);
  const { of } = CALENDAR.get(part)!;
  const partOf = (cell: unknown, order: boolean) =>
    of(new Date(dayOf(cell, { dayFirst: order, needsDay: part === "weekday" })));
  const odd = badInput(name, (row) => {
    const cell = values[codes[row]];
    const isAmbiguous = order === undefined && !Number.isNaN(partOf(cell, true));
    const flaw = isAmbiguous ? "whose day and month could be either way round" : "which is no date";
    const cause = `has ${describe(cell)} ${inRow(row)}, ${flaw}. Write dates as 2024-03-31.`;
    return { cause, Kind: RangeError };
  });
  const parts = values.map((cell) => {
    if (isMissing(cell)) return NaN;
    const value = partOf(cell, order ?? true);
    return value === (order === undefined ? partOf(cell, false) : value) ? value : odd;
  });
  return (row) => parts[codes[row]];
}

function badInput(name: string, faultIn: (row: number) => Fault): Uncomputable {
  return new Uncomputable((row) => {
    const { cause, Kind } = faultIn(row);
    return { cause: `reads column ${describe(name)}, which ${cause}`, Kind };
  });
}
