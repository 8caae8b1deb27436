// Plots have their own opaque background. Cards and tables take the page's colours and add only
// translucent tints, so that they read in light and dark themes alike.

/** The colours of a plot. Each but `faint` and `paper` is dark enough for text. */
export const COLORS = {
  paper: "#ffffff",
  ink: "#24292f",
  muted: "#656d76",
  faint: "#c4cad1",
  positive: "#2b6fc2",
  negative: "#cc5a12",
  alarm: "#c9304e",
} as const;

/** Colours for series, in an order that keeps neighbours apart for colour-blind readers too. */
export const PALETTE: readonly string[] = [
  COLORS.positive,
  COLORS.negative,
  "#11866f",
  "#a2479c",
  "#8f7300",
  "#c9304e",
  "#1587a8",
  "#6a52c7",
  "#5b7f1b",
  "#85563c",
];

/** In degrees. Steps of this size around a circle never meet, and keep neighbours far apart. */
const GOLDEN_ANGLE = 137.508;

/** The colour of the series at `index`. After the palette come other hues, light and dark in turn. */
export function seriesColor(index: number): string {
  return PALETTE[index] ??
    `hsl(${(GOLDEN_ANGLE * index % 360).toFixed(1)},65%,${index % 2 ? 24 : 56}%)`;
}

export const FONT = "Helvetica, Arial, sans-serif";

/** A hairline that shows on any background. */
export const RULE = "1px solid rgba(128,128,128,0.35)";
