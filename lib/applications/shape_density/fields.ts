import {
  finite,
  kind,
  listOf,
  nonNegative,
  numberThat,
  oneOf,
  type Rule,
} from "../../common/options.ts";
import { type DensityShape, SHAPES } from "./vertices.ts";
import { checkTotal, fieldsOf, type Origin, originRules } from "../../fitting/saved_fields.ts";
import { isUsable } from "./sample.ts";

/** What a shape-restricted density holds, and saves. */
export interface Fields extends Origin {
  readonly shape: DensityShape;
  readonly support: readonly [number, number];
  readonly weights: readonly number[];
  /** The share of the sample in each of some equal bins of the support, for the picture. */
  readonly histogram: readonly number[];
}

/** The memory grows with the degree, and a Newton step with its square. */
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
  const shares = value as number[];
  degreeRule(shares.length - 1, `${subject}, in its length less 1,`);
  checkTotal(subject, shares);
};

export const SAVED: Rule = fieldsOf<Fields>({
  ...originRules,
  shape: shapeRule,
  support: supportRule,
  weights: sharesRule,
  histogram: sharesRule,
});
