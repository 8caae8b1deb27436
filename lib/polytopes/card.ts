// What a polytope shows of itself.
import { count } from "../common/wording.ts";
import { card } from "../display/card.ts";
import { dataColumn, dataTable } from "../display/data_table.ts";
import { formatNumber } from "../display/format.ts";
import { listingView } from "../display/listing.ts";
import type { View } from "../display/view.ts";
import type { Axes } from "./axes.ts";
import type { Bounds } from "./bounds.ts";
import type { Factor } from "./factor.ts";
import type { Row } from "./rows.ts";

/** The rows that are in view, and the characters of a row's terms: so few that a cell holds them whole. */
const SHOWN = { rows: 10, characters: 36 };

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
    coordinates: spanOf(offset, offset += factor.vertices.dimension),
    points: pointsOf(factor),
  }));
  return card({
    title: rows.length > 0 ? `${base} with ${count(rows.length, "linear constraint")}` : base,
    facts: [
      ["dimension", dimension],
      ...vertexCount < Infinity ? [["vertices", vertexCount] as const] : [],
      ...isProduct ? [] : [["points", parts[0].points] as const],
    ],
    views: [
      ...isProduct ? [dataTable(parts)] : unevenBounds(factors[0]),
      ...rows.length > 0 ? [rowTable(rows)] : [],
    ],
  });
}

/** The two sides of a row or a coordinate: "≤ 3", "= 1" or "0 to 2". */
export function limitText(
  { lower, upper }: Pick<Row, "lower" | "upper">,
  format: (value: number) => string = formatNumber,
): string {
  if (lower === upper) return `= ${format(lower)}`;
  if (lower === -Infinity) return upper === Infinity ? "none" : `≤ ${format(upper)}`;
  if (upper === Infinity) return `≥ ${format(lower)}`;
  return `${format(lower)} to ${format(upper)}`;
}

function spanOf(from: number, to: number): string {
  return to - from === 1 ? `x[${from}]` : `x[${from}] to x[${to - 1}]`;
}

/** A table of the coordinates' bounds, unless all share them. */
function unevenBounds({ bounds, limits = bounds }: Factor): View[] {
  if (!limits || (isShared(limits.lower) && isShared(limits.upper))) return [];
  const { lower, upper } = limits;
  return [listOf(lower.length, "more coordinate", (j) => (
    { coordinate: `x[${j}]`, bounds: limitText({ lower: lower[j], upper: upper[j] }) }
  ))];
}

function rowTable(rows: readonly Row[]): View {
  return listOf(rows.length, "more constraint", (i) => (
    { constraint: rows[i].name ?? `row ${i}`, terms: termsOf(rows[i]), limit: limitText(rows[i]) }
  ));
}

/** A table of `total` records, each of which is made only if it is needed. */
function listOf(
  total: number,
  noun: string,
  recordAt: (k: number) => Record<string, string>,
): View {
  const first = (length: number) => Array.from({ length }, (_, k) => recordAt(k));
  return listingView({
    total,
    noun,
    rowsInView: SHOWN.rows,
    wayOut: "",
    columns(rows) {
      const records = first(rows);
      return Object.keys(records[0]).map((key) => dataColumn(key, records.map((own) => own[key])));
    },
    footnotes: [],
    records: () => first(total),
  });
}

function pointsOf({ kind, vertices, bounds, limits }: Factor): string {
  const within = ({ lower, upper }: Bounds, middle: string) =>
    `${sideOf(lower, "lower")} ≤ ${middle} ≤ ${sideOf(upper, "upper")}`;
  if (kind === "simplex") return `${bounds ? within(bounds, "xⱼ") : "xⱼ ≥ 0"}, Σ xⱼ = 1`;
  if (kind === "ball") return `Σ |xⱼ| ≤ ${formatNumber((vertices as Axes).semiAxes[0])}`;
  if (kind === "hull") return `averages of ${count(vertices.count, "point")}`;
  return within(limits!, kind === "box" ? "xⱼ" : "x₁ ≤ x₂ ≤ …");
}

/** The bound that all coordinates share, or else its name. */
function sideOf(bounds: Float64Array, name: string): string {
  return isShared(bounds) ? formatNumber(bounds[0]) : `${name}ⱼ`;
}

function isShared(bounds: Float64Array): boolean {
  return bounds.every((bound) => bound === bounds[0]);
}

function termsOf({ columns, values }: Row): string {
  let text = "";
  for (const [k, value] of values.entries()) {
    const size = Math.abs(value) === 1 ? "" : `${formatNumber(Math.abs(value))} `;
    const sign = k === 0 ? (value < 0 ? "−" : "") : value < 0 ? " − " : " + ";
    const longer = `${text}${sign}${size}x[${columns[k]}]`;
    if (longer.length > SHOWN.characters - " + …".length) return `${text} + …`;
    text = longer;
  }
  return text || "0";
}
