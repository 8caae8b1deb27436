// The rows of an assessment whose level the model was not fitted on.
import { range } from "../../common/vectors.ts";
import { count, describe, quoteSome } from "../../common/wording.ts";
import { isMissing } from "../../data/cells.ts";
import { factorOf } from "../../data/column.ts";
import type { Encoding } from "../../data/encoding.ts";
import { rowsOfNoLevel } from "../../data/fill.ts";
import type { Frame } from "../../data/frame.ts";
import { codesOf } from "../../data/levels.ts";
import { locate } from "../../data/matching.ts";

/** The features, and the levels of each, that are named. */
const MOST_NAMED = 4;

/** A warning for each feature in use that has such rows. The model has predicted from `data`. */
export function unseenLevelWarnings(
  action: string,
  encoding: Encoding | undefined,
  data: Frame,
): string[] {
  if (!encoding || encoding.isPlain) return [];
  const columns = encoding.details.fills?.columns ?? range(encoding.columns);
  const features = [...new Set(Array.from(columns, (j) => encoding.featureOf(j)))];
  const { frame, variables, places } = locate(action, encoding, data, features);
  return variables.flatMap(({ name, levels }) => {
    if (!levels) return [];
    const column = frame.column(places.get(name)!);
    const factor = column.factor?.() ?? factorOf(column.cells());
    const unseen = rowsOfNoLevel({ codes: codesOf(factor, levels) })
      .map((row) => factor.values[factor.codes[row]]).filter((cell) => !isMissing(cell));
    if (unseen.length === 0) return [];
    return `In ${count(unseen.length, "row")}, ${describe(name)} has a level that ` +
      `the model was not fitted on, and that counts as missing: ` +
      `${quoteSome([...new Set(unseen)], MOST_NAMED)}. Check the spelling.`;
  }).slice(0, MOST_NAMED);
}
