import type { ScaleOptions } from "npm:@observablehq/plot@^0.6.17";
import { count } from "../../common/wording.ts";
import type { SparseCoefficients } from "../../display/coefficients.ts";
import { type Figure, figure } from "../../display/figure.ts";
import { formatNumber } from "../../display/format.ts";
import { pixelWidth, shortenToFit } from "../../display/text.ts";
import { COLORS } from "../../display/theme.ts";

/** An edge between the columns numbered `i` and `j`, with their partial correlation. */
export interface Link {
  readonly i: number;
  readonly j: number;
  readonly strength: number;
}

/** In pixels. */
const SIZE = 390;
const LARGEST_RADIUS = 135;

/** More edges than this would hide each other. */
const MOST_LINKS = 400;

/** Up to so many names are set level, and up to so many along the spokes. */
const MOST_LEVEL = 14;
const MOST_NAMES = 56;

/** Past so many columns their dots would merge, and a ring stands for them. */
const MOST_DOTS = 300;

/** The edges as rows of data. */
export function linkRecords(names: readonly string[], links: readonly Link[]): object[] {
  return links.map(({ i, j, strength }) => ({
    from: names[i],
    to: names[j],
    partialCorrelation: strength,
  }));
}

/** The edges as the nonzeros among all pairs, where pair (i, j) with i < j is at j(j − 1)/2 + i. */
export function edgeCoefficients(
  names: readonly string[],
  links: readonly Link[],
): SparseCoefficients {
  const pairsBefore = (j: number) => j * (j - 1) / 2;
  const total = links.reduce((sum, { strength }) => sum + Math.abs(strength), 0);
  return {
    dimension: pairsBefore(names.length),
    indices: links.map(({ i, j }) => pairsBefore(Math.max(i, j)) + Math.min(i, j)),
    values: links.map(({ strength }) => strength),
    shares: links.map(({ strength }) => Math.abs(strength) / total),
    nameOf(pair) {
      const j = Math.floor((1 + Math.sqrt(1 + 8 * pair)) / 2);
      return `${names[pair - pairsBefore(j)]} – ${names[j]}`;
    },
  };
}

/** The colour scale of the edges' signs, with its key. */
export function signColors(links: readonly Link[]): ScaleOptions {
  return {
    domain: ["positive", "negative"],
    range: [COLORS.positive, COLORS.negative],
    label: "partial correlation",
    legend: links.length > 0,
  };
}

/** The columns on a circle, and the edges as arcs inside it. `links` come strongest first. */
export function graphPlot(names: readonly string[], links: readonly Link[]): Figure {
  return figure({
    text: `Graph of ${count(names.length, "column")} with ${count(links.length, "edge")}.`,
    records: () => linkRecords(names, links),
    width: SIZE,
    draw(Plot) {
      const p = names.length;
      const isLevel = p <= MOST_LEVEL;
      const shown = links.slice(0, MOST_LINKS).reverse();
      const labels = p <= MOST_NAMES ? names.map((name) => shortenToFit(name, 96)) : [];
      const angles = new Float64Array(p);
      for (const [place, i] of circularOrder(p, links).entries()) {
        angles[i] = 2 * Math.PI * (place / p - 0.25);
      }
      const radius = Math.min(
        LARGEST_RADIUS,
        ...labels.map((text, i) =>
          (SIZE / 2 - 10 - pixelWidth(text)) / (isLevel ? Math.abs(Math.cos(angles[i])) : 1)
        ),
      );
      const at = (i: number, r = radius) => [r * Math.cos(angles[i]), r * Math.sin(angles[i])];
      const strongest = Math.abs(links[0]?.strength ?? 1);
      const thickest = labels.length ? 5 : 2.5;
      const arcs = shown.flatMap(({ i, j, strength }, z) => {
        // The middle point of a spline, pulled the further toward the centre the longer the edge.
        const [from, to] = [at(i), at(j)];
        const bend = 0.42 - 0.1 * Math.hypot(from[0] - to[0], from[1] - to[1]) / radius;
        const middle = [bend * (from[0] + to[0]), bend * (from[1] + to[1])];
        const sign = strength > 0 ? "positive" : "negative";
        const width = Number((0.5 + thickest * Math.abs(strength) / strongest).toFixed(1));
        return [from, middle, to].map(([x, y]) => ({ x, y, z, sign, width }));
      });
      const halfHeight = radius +
        (isLevel ? 26 : 10 + Math.max(0, ...labels.map((text) => pixelWidth(text))));
      const nameMarks = labels.map((text, i) => {
        const cosine = Math.cos(angles[i]);
        const isLeft = cosine < -1e-9;
        const isCentred = isLevel && Math.abs(cosine) < 1e-9;
        return Plot.text([at(i, radius + (isCentred ? 14 : 9))], {
          text: () => text,
          textAnchor: isCentred ? "middle" : isLeft ? "end" : "start",
          rotate: isLevel ? 0 : Math.round(angles[i] * 180 / Math.PI) + (isLeft ? 180 : 0),
          dy: isLevel && !isCentred ? Math.round(3 * Math.sin(angles[i])) : 0,
        });
      });
      const cut = links.length > shown.length
        ? `The strongest ${shown.length} of ${count(links.length, "edge")}. `
        : "";
      return {
        title: "Graph",
        subtitle: links.length ? `${cut}Thickest: ${formatNumber(strongest, 2)}.` : "No edges.",
        height: 2 * halfHeight,
        margin: 0,
        x: { domain: [-SIZE / 2, SIZE / 2], axis: null },
        y: { domain: [halfHeight, -halfHeight], axis: null },
        color: signColors(links),
        marks: [
          Plot.line(arcs, {
            x: "x",
            y: "y",
            z: "z",
            stroke: "sign",
            strokeWidth: "width",
            strokeOpacity: 0.75,
            curve: "basis",
          }),
          p <= MOST_DOTS
            ? Plot.dot(names.map((_, i) => at(i)), {
              r: Math.min(4, 2.2 * radius / p),
              fill: COLORS.ink,
            })
            : Plot.dot([[0, 0]], { r: radius, stroke: COLORS.ink }),
          nameMarks,
        ],
      };
    },
  });
}

/**
 * An order in which strongly linked columns are neighbours. Each column starts as a chain. The
 * links, strongest first, join chains, each turned so that the linked columns come nearest.
 */
function circularOrder(size: number, links: readonly Link[]): number[] {
  const chains = Array.from({ length: size }, (_, i) => [i]);
  for (const { i, j } of links) {
    const [left, right] = [chains[i], chains[j]];
    if (left === right) continue;
    if (2 * left.indexOf(i) < left.length - 1) left.reverse();
    if (2 * right.indexOf(j) > right.length - 1) right.reverse();
    left.push(...right);
    for (const k of right) chains[k] = left;
  }
  return [...new Set(chains)].sort((a, b) => b.length - a.length).flat();
}
