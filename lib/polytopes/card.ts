// What a polytope shows of itself.
import { count } from "../common/wording.ts";
import { card } from "../display/card.ts";
import { dataTable } from "../display/data_table.ts";
import { extent, formatNumber } from "../display/format.ts";
import type { View } from "../display/view.ts";
import type { Axes } from "./axes.ts";
import type { Bounds } from "./bounds.ts";
import type { Factor } from "./factor.ts";
import type { Row } from "./rows.ts";

/** The terms of a row that are written out. */
const SHOWN_TERMS = 3;

const TITLES: Record<Factor["kind"], string> = {
  simplex: "Simplex",
  ball: "ℓ1 ball",
  hull: "Convex hull",
  box: "Box",
  monotone: "Monotone sequences",
};

/** The card: what each factor holds, and any rows. */
export function polytopeCard(
  { dimension, vertexCount }: { readonly dimension: number; readonly vertexCount: number },
  factors: readonly Factor[],
  rows: readonly Row[],
): View {
  const isProduct = factors.length > 1;
  const base = isProduct ? `Product of ${factors.length} polytopes` : TITLES[factors[0].kind];
  let offset = 0;
  const parts = factors.map((factor) => ({
    polytope: TITLES[factor.kind],
    coordinates: `x[${offset}] to x[${(offset += factor.vertices.dimension) - 1}]`,
    points: pointsOf(factor),
  }));
  const constraints = rows.map((row, i) => ({
    row: row.name ?? `row ${i}`,
    lower: row.lower > -Infinity ? row.lower : null,
    terms: termsOf(row),
    upper: row.upper < Infinity ? row.upper : null,
  }));
  return card({
    title: rows.length > 0 ? `${base} with ${count(rows.length, "linear constraint")}` : base,
    facts: [
      ["dimension", dimension],
      ["vertices", vertexCount < Infinity ? vertexCount : "not listed"],
      ...isProduct ? [] : [["points", parts[0].points] as const],
    ],
    views: [
      ...isProduct ? [dataTable(parts)] : [],
      ...rows.length > 0 ? [dataTable(constraints)] : [],
    ],
  });
}

function pointsOf({ kind, vertices, bounds, limits }: Factor): string {
  const within = ({ lower, upper }: Bounds, middle: string) =>
    `${rangeOf(lower)} ≤ ${middle} ≤ ${rangeOf(upper)}`;
  if (kind === "simplex") return `${bounds ? within(bounds, "xⱼ") : "xⱼ ≥ 0"}, Σ xⱼ = 1`;
  if (kind === "ball") return `Σ |xⱼ| ≤ ${formatNumber((vertices as Axes).reach[0])}`;
  if (kind === "hull") return `averages of ${count(vertices.count, "point")}`;
  return within(limits!, kind === "box" ? "xⱼ" : "x₁ ≤ x₂ ≤ …");
}

function rangeOf(bounds: Float64Array): string {
  const [least, most] = extent(bounds).map((bound) => formatNumber(bound));
  return least === most ? least : `(${least} to ${most})`;
}

function termsOf({ columns, values }: Row): string {
  const terms = Array.from(values.subarray(0, SHOWN_TERMS), (value, k) => {
    const size = Math.abs(value) === 1 ? "" : `${formatNumber(Math.abs(value))} `;
    return `${value < 0 ? "− " : k > 0 ? "+ " : ""}${size}x[${columns[k]}]`;
  });
  const rest = values.length > SHOWN_TERMS ? " …" : "";
  return (terms.join(" ") || "0") + rest;
}
