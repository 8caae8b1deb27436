// Random points of a polytope, at which a user's derivatives are tested.
import type { Random } from "../../common/random.ts";
import { difference, maxAbs, rescale, sum } from "../../common/vectors.ts";
import type { Sampler } from "./audit.ts";
import type { Layout } from "../../polytopes/layout.ts";
import { pointOf, vertexOf, type Vertices } from "../../polytopes/vertices.ts";

/** A vertex of blocks costs a sort of all the weights. These many take a few hundredths of a second. */
const MOST_SORTED = 1e5;

/** A move that is this many times longer than the point and than other moves hides those. */
const UNEVEN = 10;

export function listedSampler(listed: Vertices): Sampler {
  return {
    inside(random) {
      const weights = scattered(new Float64Array(listed.count).fill(1), random);
      return pointOf(listed, rescale(weights, 1 / sum(weights)));
    },
    vertices: (random, most) =>
      Array.from(random.permutation(listed.count).subarray(0, most), (i) => vertexOf(listed, i)),
  };
}

export function blockSampler({ vertices: listed, blocks, parts }: Layout): Sampler {
  const center = blocks.center();
  return {
    inside(random) {
      const weights = blocks.movedInside(scattered(center, random));
      return pointOf(listed, weights.map((weight, i) => (weight + center[i]) / 2));
    },
    vertices: (random, most) =>
      Array.from(
        { length: Math.min(most, Math.ceil(MOST_SORTED / center.length)) },
        () => pointOf(listed, blocks.bestVertex(center.map(() => random.uniform())).vertex),
      ),
    evened(x, y) {
      // Each factor, and each coordinate of a box, can move without the others.
      const move = difference(y, x);
      const pieces = parts.flatMap(({ kind, coordinates: { from, to } }) =>
        kind === "box"
          ? Array.from({ length: to - from }, (_, k) => move.subarray(from + k, from + k + 1))
          : [move.subarray(from, to)]
      );
      const lengths = pieces.map(maxAbs);
      const shortest = lengths.reduce((least, own) => Math.min(least, own || Infinity), Infinity);
      const longest = Math.max(maxAbs(x), shortest);
      if (maxAbs(move) <= UNEVEN * longest) return undefined;
      pieces.forEach((piece, k) => rescale(piece, Math.min(1, longest / lengths[k])));
      return move.map((change, j) => x[j] + change);
    },
  };
}

/** Each weight times a factor from 0.25 to 1.75. */
function scattered(weights: Float64Array, random: Random): Float64Array {
  return weights.map((weight) => weight * (0.25 + 1.5 * random.uniform()));
}
