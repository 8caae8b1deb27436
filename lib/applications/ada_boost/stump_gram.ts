import type { Task } from "../../common/task.ts";
import { gather, sum } from "../../common/vectors.ts";
import type { StumpFamily, Stumps } from "./stumps.ts";

/** Some stumps of one family, in ascending order, and the rows binned by just those. */
interface Group {
  /** Where the stumps stand in the list that was asked for. */
  readonly places: number[];
  /** The rows that the family lists, with their weights. All others lie in `usualBin`. */
  readonly rows: Int32Array;
  readonly weights: Float64Array;
  readonly usualBin: number;
  /** The bin of every row, and the weight of each bin. */
  readonly bins: Uint16Array;
  readonly histogram: Float64Array;
}

/**
 * The rows of Σᵢ pᵢ hₖ(xᵢ) hₗ(xᵢ) for the stumps in `which`, or nothing if the task is stopped. One
 * histogram serves all the stumps on a pair of columns, and reads only the sparser one's rows.
 */
export function* stumpGram(
  stumps: Stumps,
  which: Int32Array,
  p: Float64Array,
): Task<Float64Array[] | undefined> {
  const total = sum(p);
  const groups = Array.from(placesByFamily(stumps, which), ([family, places]) => {
    const cuts = places.map((place) => which[place] - family.first);
    return { places, ...binnedBy(cuts, family, p, total) };
  });
  groups.sort((a, b) => b.rows.length - a.rows.length);
  const gram = Array.from(which, () => new Float64Array(which.length));
  const widest = groups.reduce((most, { histogram }) => Math.max(most, histogram.length), 0);
  const table = new Float64Array(widest * widest);
  for (let f = 0; f < groups.length; f++) {
    for (let g = 0; g <= f; g++) {
      crossTabulate(groups[f], groups[g], table);
      fillBlock(gram, groups[f], groups[g], table, total);
      if (yield) return undefined;
    }
  }
  return gram;
}

function placesByFamily(stumps: Stumps, which: Int32Array): Map<StumpFamily, number[]> {
  const places = new Map<StumpFamily, number[]>();
  for (const place of [...which.keys()].sort((k, l) => which[k] - which[l])) {
    const family = stumps.familyOf(which[place]);
    if (!places.has(family)) places.set(family, []);
    places.get(family)!.push(place);
  }
  return places;
}

function binnedBy(
  cuts: readonly number[],
  family: StumpFamily,
  p: Float64Array,
  total: number,
): Omit<Group, "places"> {
  const merged = new Uint16Array(family.thresholds.length + 1);
  for (const cut of cuts) merged[cut + 1]++;
  for (let bin = 1; bin < merged.length; bin++) merged[bin] += merged[bin - 1];

  const rows = family.rows.subarray(0, family.labelled);
  const weights = rows.length < p.length ? gather(p, rows) : p;
  const usualBin = merged[family.usualBin];
  const bins = new Uint16Array(p.length).fill(usualBin);
  const histogram = new Float64Array(cuts.length + 1);
  for (let k = 0; k < rows.length; k++) {
    bins[rows[k]] = merged[family.bins[k]];
    histogram[bins[rows[k]]] += weights[k];
  }
  if (rows.length < p.length) histogram[usualBin] += total - sum(histogram);
  return { rows, weights, usualBin, bins, histogram };
}

/** Writes the weight of each pair of bins into `table`, with a row for each bin of `a`. */
function crossTabulate(a: Group, b: Group, table: Float64Array): void {
  const { rows, weights, bins: down, histogram: { length: height } } = a;
  const { bins: across, histogram: { length: width } } = b;
  table.fill(0, 0, height * width);
  for (let k = 0; k < rows.length; k++) {
    table[down[rows[k]] * width + across[rows[k]]] += weights[k];
  }
  if (rows.length === down.length) return;
  for (let l = 0; l < width; l++) {
    let unlisted = b.histogram[l];
    for (let k = 0; k < height; k++) unlisted -= table[k * width + l];
    table[a.usualBin * width + l] += unlisted;
  }
}

/** Two stumps disagree on the weight that lies below just one of them. */
function fillBlock(
  gram: Float64Array[],
  a: Group,
  b: Group,
  below: Float64Array,
  total: number,
): void {
  const height = a.histogram.length;
  const width = b.histogram.length;
  for (let k = 0; k < height; k++) {
    let running = 0;
    for (let at = k * width; at < (k + 1) * width; at++) {
      running += below[at];
      below[at] = k > 0 ? running + below[at - width] : running;
    }
  }
  for (let k = 0; k < height - 1; k++) {
    const own = below[k * width + width - 1];
    for (let l = 0; l < width - 1; l++) {
      const other = below[(height - 1) * width + l];
      const both = below[k * width + l];
      const entry = total - 2 * ((own - both) + (other - both));
      gram[a.places[k]][b.places[l]] = entry;
      gram[b.places[l]][a.places[k]] = entry;
    }
  }
}
