import { joined, zeros } from "../common/allocation.ts";
import type { Hessian } from "./hessian.ts";

/** The most variables whose entries are kept: 25 MB. */
const MOST_KEPT = 2500;

/** Roughly the nanoseconds to look up an entry. */
const LOOKUP = 2;

/** A constant Hessian that computes each entry once, however often the engine asks for it. */
export function remembered<H extends Hessian>(source: H): Hessian & Pick<H, "operator"> {
  const slots = new Map<number, number>();
  const triangle: Float64Array[] = [];
  const unknownIn = (which: Int32Array) => [...new Set(which)].filter((id) => !slots.has(id));
  const { operator } = source;
  return {
    *gram(which, first) {
      const unknown = unknownIn(which);
      if (slots.size + unknown.length > MOST_KEPT) return yield* source.gram(which, first);
      if (unknown.length > 0) {
        const rows = yield* source.gram(joined([...slots.keys()], unknown), slots.size);
        if (!rows) return undefined;
        unknown.forEach((id, k) => slots.set(id, triangle.push(rows[k]) - 1));
      }
      const places = which.map((id) => slots.get(id)!);
      return Array.from(places.subarray(first), (k, index) => {
        const row = zeros(first + index + 1);
        for (let m = 0; m < row.length; m++) {
          row[m] = places[m] <= k ? triangle[k][places[m]] : triangle[places[m]][k];
        }
        return row;
      });
    },
    operator: operator && {
      diagonal: (which) => operator.diagonal(which),
      times: (which, direction) => operator.times(which, direction),
      costs(which) {
        const { product, gram } = operator.costs(which);
        const share = unknownIn(which).length / which.length || 0;
        return { product, gram: Math.min(1, 2 * share) * gram + LOOKUP * which.length ** 2 / 2 };
      },
    },
  };
}
