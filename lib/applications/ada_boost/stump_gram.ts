import type { Task } from "../../common/task.ts";
import { gather, sum, supportOf } from "../../common/vectors.ts";
import type { StumpFamily, Stumps } from "./stumps.ts";

/** Some stumps of one family, in ascending order, and the bin of each row among just those. */
interface Group {
  /** Where the stumps stand in the list that was asked for. */
  readonly places: number[];
  readonly bins: Uint16Array;
}

/**
 * The rows of Σᵢ pᵢ hₖ(xᵢ) hₗ(xᵢ) for the stumps in `which`, or nothing if the task is stopped. One
 * histogram over the rows serves all the stumps on a pair of columns.
 */
export function* stumpGram(
  stumps: Stumps,
  which: Int32Array,
  p: Float64Array,
): Task<Float64Array[] | undefined> {
  const rows = supportOf(p), weights = gather(p, rows), total = sum(weights);
  const groups = groupsOf(stumps, which, rows);
  const gram = Array.from(which, () => new Float64Array(which.length));
  const widest = groups.reduce((most, { places }) => Math.max(most, places.length + 1), 0);
  const table = new Float64Array(widest * widest);
  for (let f = 0; f < groups.length; f++) {
    for (let g = 0; g <= f; g++) {
      fillBlock(gram, groups[f], groups[g], weights, total, table);
      if (yield) return undefined;
    }
  }
  return gram;
}

function groupsOf(stumps: Stumps, which: Int32Array, rows: Int32Array): Group[] {
  const members = new Map<StumpFamily, number[]>();
  for (const place of [...which.keys()].sort((k, l) => which[k] - which[l])) {
    const family = stumps.familyOf(which[place]);
    if (!members.get(family)?.push(place)) members.set(family, [place]);
  }
  return Array.from(members, ([family, places]) => {
    const coarse = new Uint16Array(family.thresholds.length + 1);
    for (const place of places) coarse[which[place] - family.first + 1]++;
    for (let bin = 1; bin < coarse.length; bin++) coarse[bin] += coarse[bin - 1];
    const bins = new Uint16Array(rows.length);
    for (let i = 0; i < bins.length; i++) bins[i] = coarse[family.bins[rows[i]]];
    return { places, bins };
  });
}

/** Two stumps disagree on the weight that lies below just one of them. */
function fillBlock(
  gram: Float64Array[],
  a: Group,
  b: Group,
  weights: Float64Array,
  total: number,
  below: Float64Array,
): void {
  const height = a.places.length + 1, width = b.places.length + 1, down = a.bins, across = b.bins;
  below.fill(0, 0, height * width);
  for (let i = 0; i < weights.length; i++) below[down[i] * width + across[i]] += weights[i];
  for (let k = 0, at = 0; k < height; k++) {
    for (let l = 0, running = 0; l < width; l++, at++) {
      running += below[at];
      below[at] = k > 0 ? running + below[at - width] : running;
    }
  }
  for (let k = 0; k < height - 1; k++) {
    const own = below[k * width + width - 1], row = a.places[k];
    for (let l = 0; l < width - 1; l++) {
      const other = below[(height - 1) * width + l], both = below[k * width + l];
      const column = b.places[l];
      gram[row][column] = gram[column][row] = total - 2 * ((own - both) + (other - both));
    }
  }
}
