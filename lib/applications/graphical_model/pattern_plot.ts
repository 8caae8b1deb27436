import { type Figure, figure } from "../../display/figure.ts";
import { formatNumber, formatPercent } from "../../display/format.ts";
import { pixelWidth, shortenToFit } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";
import { type Link, linkRecords, signColors } from "./plot.ts";

const SIZE = 390;
const MOST_NAMES = 22;

/** The most cells along a side, and the most that are coloured in one triangle. */
const MOST_CELLS = 200;
const MOST_FILLED = 1500;

/** The shades of each colour. All cells of one shade are one path, which keeps the picture small. */
const SHADES = 8;

/** The nonzeros of a precision matrix, in the order of its columns. `links` come strongest first. */
export function patternPlot(names: readonly string[], links: readonly Link[]): Figure {
  const p = names.length;
  const share = formatPercent(links.length / Math.max(1, p * (p - 1) / 2));
  return figure({
    text: `Sparsity pattern of the ${p} × ${p} precision matrix: ${share} of the pairs are edges.`,
    records: () => linkRecords(names, links),
    width: SIZE,
    draw(Plot) {
      let block = Math.ceil(p / MOST_CELLS);
      let cells = pooled(links, block);
      while (cells.length > MOST_FILLED) {
        block++;
        cells = pooled(links, block);
      }
      const strongest = Math.abs(links[0]?.strength ?? 1);
      const shadeOf = ({ strength }: Link) =>
        Math.sign(strength) * Math.ceil(SHADES * Math.abs(strength / strongest));
      const labels = p <= MOST_NAMES ? names.map((name) => shortenToFit(name, 96)) : undefined;
      const margin = labels ? 10 + Math.max(...labels.map((text) => pixelWidth(text))) : 36;
      const side = Math.min(SIZE - margin - 14, 260, 40 * p);
      const marginBottom = labels ? margin : 24;
      // Column j lies at j + 1. Each cell is a stroke as wide as it is long, and NaN lifts the pen.
      const strokes = (list: readonly Link[], stroke: string, strokeOpacity: number) => {
        const points = list.flatMap(({ i, j }) => i === j ? [[i, j]] : [[i, j], [j, i]]).flatMap(
          ([x, y]) => {
            const level = (y + 0.5) * block + 0.5;
            return [[x * block + 0.5, level], [(x + 1) * block + 0.5, level], [NaN, NaN]];
          },
        );
        const strokeWidth = side * block / p;
        return Plot.line(points, {
          stroke,
          strokeOpacity,
          strokeWidth,
          strokeLinecap: "butt",
          clip: true,
        });
      };
      const axis = {
        label: null,
        ticks: labels?.map((_, j) => j + 1) ?? 5,
        tickFormat: (place: number) => labels?.[place - 1] ?? String(place),
        tickSize: labels ? 0 : 4,
        tickPadding: 5,
      };
      const pooling = block > 1
        ? ` A cell shows the strongest of ${block} × ${block} entries.`
        : "";
      return {
        title: "Sparsity pattern",
        subtitle: `${share} of the pairs are edges.` +
          (links.length ? ` Darkest: ${formatNumber(strongest, 2)}.${pooling}` : ""),
        ...{ height: side + 6 + marginBottom, marginTop: 6, marginBottom },
        ...{ margin, marginLeft: margin, marginRight: SIZE - margin - side },
        x: { ...axis, domain: [0.5, p + 0.5], tickRotate: labels ? -90 : 0 },
        y: { ...axis, domain: [p + 0.5, 0.5] },
        color: signColors(links),
        marks: [
          strokes(
            names.map((_, i) => ({ i, j: i, strength: 1 })).slice(0, Math.ceil(p / block)),
            COLORS.faint,
            1,
          ),
          [...new Set(cells.map(shadeOf))].map((shade) =>
            strokes(
              cells.filter((cell) => shadeOf(cell) === shade),
              shade > 0 ? COLORS.positive : COLORS.negative,
              0.2 + 0.8 * Math.abs(shade) / SHADES,
            )
          ),
          Plot.frame({ stroke: COLORS.faint }),
        ],
      };
    },
  });
}

/** The strongest link in each square of `block` × `block` entries, at the square's place. */
function pooled(links: readonly Link[], block: number): Link[] {
  const cells = new Map<number, Link>();
  for (const link of links) {
    const i = Math.floor(link.i / block);
    const j = Math.floor(link.j / block);
    const key = i * MOST_CELLS + j;
    if (!cells.has(key)) cells.set(key, { i, j, strength: link.strength });
    if (cells.size > MOST_FILLED) break;
  }
  return [...cells.values()];
}
