import {
  finite,
  kind,
  listOf,
  nonNegative,
  numberThat,
  oneOf,
  type Rule,
  wholeNumber,
} from "../../common/options.ts";
import type { Encoding } from "../../data/encoding.ts";
import { type DensityShape, SHAPES } from "../../polytopes/shape_vertices.ts";
import { fieldsOf } from "../shared/saving.ts";
import { isUsable } from "./sample.ts";

/** What a shape-restricted density holds, and saves. */
export interface Fields {
  readonly encoding: Encoding;
  readonly shape: DensityShape;
  readonly support: readonly [number, number];
  readonly weights: readonly number[];
  /** The share of the sample in each of some equal bins of the support, for the picture. */
  readonly histogram: readonly number[];
  readonly rows: number;
  readonly dropped: number;
}

const MOST_DEGREE = 500;

export const shapeRule: Rule = oneOf(...Object.keys(SHAPES), "unimodal");

export const degreeRule: Rule = numberThat(
  `a whole number from 1 to ${MOST_DEGREE}`,
  (m) => Number.isInteger(m) && m >= 1 && m <= MOST_DEGREE,
);

export const supportRule: Rule = (value, subject) => {
  listOf(finite)(value, subject);
  const ends = Array.from(value as ArrayLike<number>);
  kind("[low, high]", () => ends.length === 2)(value, subject);
  if (isUsable(ends)) return;
  throw new RangeError(
    `${subject} must have low < high and a length from 1e-300 to 1e300, ` +
      `received [${ends.join(", ")}]`,
  );
};

const sharesRule: Rule = (value, subject) => {
  listOf(nonNegative)(value, subject);
  const shares = value as number[], total = shares.reduce((a, b) => a + b, 0);
  degreeRule(shares.length - 1, `${subject}, in its length less 1,`);
  if (Math.abs(total - 1) > 1e-6) throw new RangeError(`${subject} must sum to 1, not ${total}`);
};

export const SAVED: Rule = fieldsOf<Fields>({
  encoding: kind("an object", (value) => typeof value === "object"),
  shape: shapeRule,
  support: supportRule,
  weights: sharesRule,
  histogram: sharesRule,
  rows: wholeNumber(1),
  dropped: wholeNumber(0),
});
