// Natural cubic splines, with the knots and the basis of R's `splines::ns`.
import { clamp, dot, range } from "../../common/vectors.ts";

/** A knot that falls on an end moves inward by this share of the way to the next one, as in R. */
const INWARD = 1 / 8;

/**
 * The df + 1 knots: the least value, the quantiles and the greatest. A value counts as so many
 * `copies`, each 0 or at least 1. There are none if the quantiles all lie on one end.
 */
export function knotsOf(
  values: Float64Array,
  copies: Float64Array,
  df: number,
): number[] | undefined {
  const order = range(values.length).filter((i) => copies[i] > 0).sort((a, b) =>
    values[a] - values[b]
  );
  const ends = Float64Array.from(order, (i) => copies[i]);
  for (let k = 1; k < ends.length; k++) ends[k] += ends[k - 1];
  const sorted = (rank: number) => values[order.at(ends.findIndex((end) => end > rank))!];
  const [low, high] = [values[order[0]], values[order.at(-1)!]];
  const inner = Array.from({ length: df - 1 }, (_, k) => {
    const rank = (k + 1) * (ends.at(-1)! - 1) / df;
    const below = sorted(Math.floor(rank));
    return below + rank % 1 * (sorted(Math.ceil(rank)) - below);
  });
  const first = inner.findIndex((knot) => knot > low);
  if (first > 0) inner.fill(low + INWARD * (inner[first] - low), 0, first);
  const last = inner.findLastIndex((knot) => knot < high);
  if (last >= 0) inner.fill(high - INWARD * (high - inner[last]), last + 1);
  const knots = [low, ...inner, high];
  return areKnots(knots) ? knots : undefined;
}

/** Whether some numbers ascend, with the first and the last standing alone. */
export function areKnots(knots: readonly number[]): boolean {
  return knots[0] < knots[1] && knots.at(-2)! < knots.at(-1)! &&
    Number.isFinite(knots.at(-1)! - knots[0]) && knots.every((knot, k) => !(knot < knots[k - 1]));
}

/** The function that writes the basis at x, one value fewer than the knots. It is linear outside. */
export function naturalBasis(knots: readonly number[]): (x: number, out: Float64Array) => void {
  const scaled = (x: number) => (x - knots[0]) / (knots.at(-1)! - knots[0]);
  const t = Float64Array.from([0, 0, 0, ...knots.map(scaled), 1, 1, 1]);
  const size = knots.length + 2;
  const four = new Float64Array(4);
  /** Writes the derivative of the four B-splines that are not 0 at x, and returns the first's number. */
  const splinesAt = (x: number, derivative: number) => {
    let span = 3;
    while (span < size - 1 && t[span + 1] <= x) span++;
    deBoor(t, span, x, derivative, four);
    return span - 3;
  };

  // The first B-spline gives way to the intercept, and the rest must have no curvature at the ends.
  const curvatures = [0, 1].map((end) => {
    const all = new Float64Array(size);
    all.set(four, splinesAt(end, 2));
    return all.subarray(1);
  });
  const mixtures = [new Float64Array(size - 3), ...nullSpace(curvatures)];
  const add = (out: Float64Array, x: number, derivative: number, factor: number) => {
    const first = splinesAt(x, derivative);
    for (let r = 0; r < 4; r++) {
      const mixture = mixtures[first + r];
      for (let k = 0; k < out.length; k++) out[k] += factor * four[r] * mixture[k];
    }
  };
  return (value, out) => {
    const x = scaled(value);
    const inside = clamp(x, 0, 1);
    add(out.fill(0), inside, 0, 1);
    if (x !== inside) add(out, inside, 1, x - inside);
  };
}

/** The recursion of Cox and de Boor on one span of the knots `t`. For a derivative, its last steps take differences. */
function deBoor(t: Float64Array, span: number, x: number, derivative: number, out: Float64Array) {
  out[0] = 1;
  for (let degree = 1; degree <= 3; degree++) {
    const differentiates = degree > 3 - derivative;
    let carried = 0;
    for (let r = 0; r < degree; r++) {
      const left = t[span + r + 1 - degree];
      const right = t[span + r + 1];
      const share = out[r] / (right - left);
      out[r] = carried + share * (differentiates ? -degree : right - x);
      carried = share * (differentiates ? degree : x - left);
    }
    out[degree] = carried;
  }
}

/** The rows of an orthonormal basis of all that is normal to the `vectors`, by Householder's QR. */
function nullSpace(vectors: readonly Float64Array[]): Float64Array[] {
  const { length } = vectors[0];
  const rows = Array.from({ length }, (_, i) => new Float64Array(length).fill(1, i, i + 1));
  vectors.forEach((vector, l) => {
    const reflector = vector.slice().fill(0, 0, l);
    reflector[l] += (reflector[l] < 0 ? -1 : 1) * Math.hypot(...reflector);
    for (const other of [...vectors.slice(l + 1), ...rows]) {
      const factor = 2 * dot(reflector, other) / dot(reflector, reflector);
      for (let i = l; i < length; i++) other[i] -= factor * reflector[i];
    }
  });
  return rows.map((row) => row.subarray(vectors.length));
}
