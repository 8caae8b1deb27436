// A formula in place of a target's name. Its functions become further columns of the frame, which
// are then read like any others: `syntax.ts` parses, `terms.ts` multiplies out, `derived.ts`
// computes the columns, and `products.ts` writes splines, words and interactions into the matrix.
import { once } from "../../common/once.ts";
import { describe } from "../../common/wording.ts";
import type { Frame } from "../frame.ts";
import type { DataOptions, Target } from "../inputs.ts";
import { firstRepeat, nameAt, placesOf } from "../names.ts";
import { type Role, roleAt } from "../rows.ts";
import { expressionOf } from "../saved_encoding.ts";
import { type Notation, withDerived } from "./derived.ts";
import { inputsOf } from "./syntax.ts";
import { type Formula, formulaOf, responseOf, type Variable } from "./terms.ts";

/** A formula on some data. */
export interface FormulaChoice extends Formula {
  /** It is complete once every variable has been read. */
  readonly notation: Notation;
  /** The number of columns in the data, if they have no names. */
  readonly width: number | undefined;
}

/** The options that a formula must agree with. */
interface FormulaOptions extends DataOptions {
  readonly intercept?: boolean;
  readonly event?: Target;
}

/** Whether a target is a formula: text with a tilde, unless a column has that very name. */
export function isFormula({ names }: Frame, y: unknown): boolean {
  return typeof y === "string" && y.includes("~") && !names?.includes(y);
}

/** The target and the variables of a formula. `others` are the columns that `.` stands for. */
export function withFormula(
  action: string,
  text: string,
  data: Frame,
  others: readonly number[],
  options: FormulaOptions,
): { formula: FormulaChoice; frame: Frame; places: number[]; target: Role; intercept?: boolean } {
  const placeOf = finderIn(action, data);
  const formula = formulaOf(action, text, {
    resolve: (name) => nameAt(data, placeOf(name)),
    others: () => others.map((place) => nameAt(data, place)),
  });
  checkAgreement(action, formula, options, placeOf);
  const { frame: withTarget, target } = targetIn(action, data, formula.response);
  const calls = formula.variables.flatMap(({ expression }) =>
    typeof expression === "object" ? [expression] : []
  );
  const notation = { units: new Map(), dayFirst: new Map() };
  let next = withTarget.columns;
  return {
    formula: {
      ...formula,
      notation,
      width: data.names ? data.stored?.encoding.width : data.columns,
    },
    frame: withDerived(withTarget, calls, placeOf, notation),
    places: formula.variables.map(({ expression }) =>
      typeof expression === "string" ? placeOf(expression) : next++
    ),
    target,
    intercept: formula.intercept ?? options.intercept,
  };
}

/**
 * The target on which a model is judged, if `y` is a formula, or stands for the computed left side
 * on which the model was `fitted`: by its text, or by the name of one of its columns.
 */
export function responseFor(
  action: string,
  data: Frame,
  y: string,
  fitted?: string,
): { name: string; target: Role } | undefined {
  const resolve = (name: string) => nameAt(data, placesOf(action, data, [name])[0]);
  const standsForFitted = () => {
    if (y === fitted) return !data.names?.includes(y);
    const name = resolve(y).toLowerCase();
    return inputsOf(expressionOf(fitted!)).some((input) => input.toLowerCase() === name);
  };
  const text = isFormula(data, y) ? y : fitted && standsForFitted() && `${fitted} ~ .`;
  if (!text) return undefined;
  const response = responseOf(action, text, resolve);
  return { name: response.name, target: targetIn(action, data, response).target };
}

function targetIn(action: string, data: Frame, { expression }: Variable) {
  const placeOf = finderIn(action, data);
  if (typeof expression !== "object") {
    return { frame: data, target: roleAt(action, data, placeOf(expression as string)) };
  }
  const frame = withDerived(data, [expression], placeOf);
  return { frame, target: roleAt(action, frame, data.columns) };
}

/** Finds columns as options do, in constant time for an exact name. */
function finderIn(action: string, data: Frame): (name: string) => number {
  const exact = once(() => new Map(data.names?.map((name, place) => [name, place])));
  return (name) => exact().get(name) ?? placesOf(action, data, [name])[0];
}

/** Refuses options that say something else than the formula. */
function checkAgreement(
  action: string,
  { variables, terms, hasDot, intercept }: Formula,
  options: FormulaOptions,
  placeOf: (name: string) => number,
): void {
  const refusal = (cause: string) => new TypeError(`Cannot ${action}: ${cause}`);
  if (options.features && !hasDot) {
    throw refusal(
      '"features" says what the . of a formula stands for, and this one has none. Leave it out',
    );
  }
  const excluded = new Set(options.exclude?.map(placeOf));
  const both = variables.find(({ expression }) =>
    typeof expression === "string" && excluded.has(placeOf(expression))
  );
  if (both) {
    throw refusal(`${describe(both.name)} is in the formula and in "exclude". Take it out of one`);
  }
  const event = typeof options.event === "string" ? placeOf(options.event) : undefined;
  const leak = event !== undefined &&
    variables.find(({ expression }) =>
      inputsOf(expression).some((name) => placeOf(name) === event)
    );
  if (leak) {
    throw refusal(
      `the "event" ${describe(options.event)} is part of the outcome, and the formula has it on ` +
        `the right side too. Take ${leak.name} out`,
    );
  }
  if (intercept !== undefined && options.intercept === !intercept) {
    throw refusal(
      'the formula disagrees with the option "intercept". Take its 1 or 0 out',
    );
  }
  const repeat = firstRepeat(terms.map(({ name }) => name));
  if (repeat !== undefined) {
    throw refusal(`the formula has both the term ${repeat} and a column of that name. Rename it`);
  }
}
