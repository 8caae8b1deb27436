import { countNonzero } from "../../common/vectors.ts";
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
  const [least, most] = extent(x).map((value) => formatNumber(value));
  const summary = isSequence
    ? `${count(x.length, "coordinate")} on ${
      count(new Set(x).size, "level")
    }, from ${least} to ${most}.`
    : `${countNonzero(x).toLocaleString("en-US")} of ${count(x.length, "coordinate")} ` +
      `${countNonzero(x) === 1 ? "is" : "are"} not 0. They range from ${least} to ${most}.`;
  const colorOf = ({ value }: Entry) => value < 0 ? COLORS.negative : COLORS.positive;
  if (x.length <= MOST.bars && !isSequence) {
    const labels = records().map(({ name }) => shorten(name, LONGEST_NAME));
    return figure({
      text: summary,
      records,
      width: 420,
      height: HEIGHT.rest + HEIGHT.bar * x.length,
      draw: (Plot) => ({
        subtitle: summary,
        marginLeft: Math.max(...labels.map((label) => pixelWidth(label))) + 16,
        x: { ...horizontal("value", 5), grid: true },
        y: { type: "band", label: null, tickSize: 0, tickFormat: (index: number) => labels[index] },
        marks: [Plot.barX(records(), { x: "value", y: "index", fill: colorOf }), Plot.ruleX([0])],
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
