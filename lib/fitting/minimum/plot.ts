import { range, supportOf } from "../../common/vectors.ts";
import { count } from "../../common/wording.ts";
import { horizontal, numberAxis } from "../../display/axes.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { extent, formatNumber } from "../../display/format.ts";
import { pixelWidth, shorten } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** The most coordinates that get a bar with a name, and the most that are drawn one by one. */
const MOST = { bars: 25, drawn: 600 };

/** The characters of a name beside its bar, and the pixels of a bar's row and of the rest. */
const LONGEST_NAME = 24;
const HEIGHT = { bar: 20, rest: 70 };

interface Entry {
  readonly index: number;
  readonly name: string;
  readonly value: number;
}

/** A point, by its coordinates. One that `isSequence` is drawn as steps. */
export function pointPlot(
  x: Float64Array,
  names: readonly string[] | undefined,
  isSequence: boolean,
): Figure {
  const entryAt = (index: number) => ({
    index,
    name: names?.[index] ?? `x[${index}]`,
    value: x[index],
  });
  const records = () => Array.from(x.keys(), entryAt);
  const support = supportOf(x);
  const summary = summaryOf(x, support.length, isSequence);
  const colorOf = ({ value }: Entry) => value < 0 ? COLORS.negative : COLORS.positive;
  const barred = x.length <= MOST.bars ? range(x.length) : support;
  if (
    barred.length > 0 && barred.length <= MOST.bars &&
    (!isSequence || (names && x.length <= MOST.bars))
  ) {
    const bars = Array.from(barred, entryAt);
    const labels = bars.map(({ name }) => shorten(name, LONGEST_NAME));
    return figure({
      text: summary,
      records,
      width: 420,
      height: HEIGHT.rest + HEIGHT.bar * bars.length,
      draw: (Plot) => ({
        subtitle: summary,
        marginLeft: Math.max(...labels.map((label) => pixelWidth(label))) + 16,
        x: {
          ...horizontal("value", 5),
          grid: true,
          domain: support.length > 0 ? undefined : [0, 1],
        },
        y: { type: "band", label: null, tickSize: 0, tickFormat: (k: number) => labels[k] },
        marks: [Plot.barX(bars, { x: "value", y: (_, k) => k, fill: colorOf }), Plot.ruleX([0])],
      }),
    });
  }
  return figure({
    text: summary,
    records,
    width: 420,
    height: 220,
    draw(Plot) {
      const drawn = extremes(x).map(entryAt);
      return {
        subtitle: summary,
        x: horizontal("index", Math.min(5, x.length - 1) || 1),
        y: { ...numberAxis("value", 5), grid: true },
        marks: isSequence
          ? [Plot.line(drawn, { x: "index", y: "value", curve: "step", stroke: COLORS.positive })]
          : [
            Plot.ruleY([0], { stroke: COLORS.faint }),
            Plot.ruleX(drawn.filter(({ value }) => value !== 0), {
              x: "index",
              y: "value",
              stroke: colorOf,
            }),
          ],
      };
    },
  });
}

function summaryOf(x: Float64Array, nonzeros: number, isSequence: boolean): string {
  const all = count(x.length, "coordinate");
  const [least, most] = extent(x).map((value) => formatNumber(value));
  if (least === most) return `${all}, equal to ${least}.`;
  const levels = isSequence ? ` on ${count(new Set(x).size, "level")}` : "";
  const zeros = isSequence || nonzeros === x.length
    ? ""
    : ` Nonzero: ${nonzeros.toLocaleString("en-US")}.`;
  return `${all}${levels}, from ${least} to ${most}.${zeros}`;
}

/** The indices of the least and the greatest coordinate in each stretch of about a pixel. */
function extremes(x: Float64Array): number[] {
  const stretch = Math.ceil(x.length / MOST.drawn);
  const indices: number[] = [];
  for (let from = 0; from < x.length; from += stretch) {
    let [low, high] = [from, from];
    for (let j = from; j < Math.min(x.length, from + stretch); j++) {
      if (x[j] < x[low]) low = j;
      if (x[j] >= x[high]) high = j;
    }
    indices.push(...new Set([Math.min(low, high), Math.max(low, high)]));
  }
  return indices;
}
