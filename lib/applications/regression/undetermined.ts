// Unpenalised coefficients that the data do not determine: aliased ones, and infinite ones.
import { finish } from "../../common/task.ts";
import { sum } from "../../common/vectors.ts";
import { quoteSome } from "../../common/wording.ts";
import type { Encoding } from "../../data/encoding.ts";
import { basisOf, type Relation } from "./basis.ts";
import { FAMILIES } from "./families/table.ts";
import type { RegressionSpec } from "./spec.ts";

/** The most columns that are looked at. The work grows with the cube of their number. */
const MOST_COLUMNS = 1000;

/** A relation holds in a row that misses it by less than this share of a column's spread. */
const NEGLIGIBLE = 1e-5;

const MOST_NAMED = 5;

/** The warnings on these columns, which no penalty restrains. It costs about one Hessian. */
export function undeterminedWarnings(
  spec: RegressionSpec,
  encoding: Encoding,
  columns: Int32Array,
): string[] {
  const { matrix, rowWeights, family } = spec;
  const { occurrences } = FAMILIES[family];
  if (columns.length === 0) return [];
  const weights = rowWeights ?? new Float64Array(matrix.rows).fill(1);
  const rows = sum(weights.map(Math.sign));
  if (columns.length + Number(spec.intercept) > rows) {
    return [
      "More coefficients are free of any penalty than there are rows, so this is one of many " +
      'equally good fits. Use a smaller radius, a "lambda" above 0 or a "ridge".',
    ];
  }
  if (columns.length > MOST_COLUMNS) return [];

  const relationsIn = (rows: Float64Array) => finish(basisOf(spec, columns, rows)).relations;
  // A direction that changes no row with a count, and lowers the mean of some without, never ends.
  const anchored = occurrences?.of(spec).map((count, i) => count > 0 ? weights[i] : 0) ?? weights;
  const loose = relationsIn(anchored);
  const hasZeros = anchored.some((weight, i) => weight < weights[i]);
  const exact = hasZeros && loose.length > 0 ? relationsIn(weights) : loose;
  const infinite = hasZeros ? loose.filter((own) => isOneSided(spec, own, weights)) : [];

  // A constant column simply gets 0.
  const aliased = exact.filter(({ columns }) => columns.length > 1)
    .map(({ columns }) => Array.from(columns, (j) => encoding.nameOf(j)));
  const warnings = [];
  if (aliased.length > 0) {
    const [first, ...others] = aliased;
    const more = others.map((names) => names.at(-1));
    warnings.push(
      `${quoteSome(first.slice(-1), 1)} is a linear combination of ` +
        `${quoteSome(first.slice(0, -1), MOST_NAMED)}, so their coefficients are not determined. ` +
        (more.length > 0 ? `Also redundant: ${quoteSome(more, MOST_NAMED)}. ` : "") +
        'Leave out what is redundant with "exclude", or penalise it.',
    );
  }
  if (infinite.length > 0) {
    const names = [...new Set(infinite.flatMap((relation) => namesOf(relation, encoding)))];
    warnings.push(
      `Only ${occurrences!.others} occur in the rows set apart by ` +
        `${quoteSome(names, MOST_NAMED)}, so the best coefficients are infinite, and their ` +
        "size here is arbitrary. Penalise them, or merge rare levels.",
    );
  }
  return warnings;
}

/** Whether some rows break a relation, and all in one direction. */
function isOneSided(
  { matrix }: RegressionSpec,
  relation: Relation,
  weights: Float64Array,
): boolean {
  const { columns, factors, constant } = relation;
  const values = matrix.combine(columns, new Float64Array(matrix.columns), factors);
  const spread = Math.sqrt(matrix.moments().deviations[columns.at(-1)!] / matrix.rows);
  const isBroken = (sign: number) =>
    values.some((value, i) => weights[i] > 0 && sign * (value - constant) > NEGLIGIBLE * spread);
  return spread > 0 && isBroken(1) !== isBroken(-1);
}

/** The columns of a relation. Indicators that sum to 1 stand for their feature's baseline. */
function namesOf({ columns, constant }: Relation, encoding: Encoding): string[] {
  const k = encoding.featureOf(columns[0]);
  const { levels, baselines } = encoding.feature(k);
  const isBaseline = baselines > 0 && Math.round(constant) === 1 &&
    columns.every((j) => encoding.featureOf(j) === k);
  if (isBaseline) return [`${encoding.features![k]}=${levels![0]}`];
  return Array.from(columns, (j) => encoding.nameOf(j));
}
