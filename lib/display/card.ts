import type { Run } from "../common/run.ts";
import { convergenceFigure } from "./convergence_plot.ts";
import { formatNumber } from "./format.ts";
import { footnoteHtml, inked, TEXT_WIDTH } from "./grid.ts";
import { escapeMarkup, printable, wrap } from "./text.ts";
import { NO_MATH, RULE } from "./theme.ts";
import { verdictOf } from "./verdict.ts";
import { LazyView, type View } from "./view.ts";

export interface CardSpec {
  readonly title: string;
  /** Adds the status, the certificate and a small convergence plot. */
  readonly run?: Run;
  /** The fits that `run` sums up, if it is a path. Their certificate replaces its own and the plot. */
  readonly fits?: readonly Run[];
  /** Short figures, set in one line. */
  readonly facts?: readonly (readonly [label: string, value: string | number])[];
  /** What the reader must not miss, each with what to do about it. */
  readonly warnings?: readonly string[];
  /** Quiet remarks at the foot. */
  readonly notes?: readonly string[];
  /** Tables and plots, side by side where there is room. */
  readonly views?: readonly View[];
}

/** The summary that a result shows. Its one record holds the facts and how the run ended. */
export function card(spec: CardSpec): View {
  return new LazyView({
    text: () => asText(spec),
    html: () => asHtml(spec),
    records() {
      const facts = Object.fromEntries(spec.facts ?? []);
      if (!spec.run) return [facts];
      const { status, objective, gap, iterations, seconds } = spec.run;
      return [{ ...facts, status, objective, gap, iterations, seconds }];
    },
  });
}

function factText(value: string | number): string {
  if (typeof value === "string") return printable(value);
  return Number.isSafeInteger(value) ? value.toLocaleString("en-US") : formatNumber(value, 5);
}

function asText({ title, run, fits, facts = [], warnings = [], notes = [], views = [] }: CardSpec) {
  const marked = (mark: string, text: string) =>
    wrap(text, TEXT_WIDTH - 2).map((line, i) => `${i === 0 ? mark : " "} ${line}`);
  const lines = [printable(title)];
  if (run) {
    const { headline, certificate, advice } = verdictOf(run, fits);
    lines.push(...marked(advice ? "⚠" : "✓", headline), ...marked(" ", certificate));
    if (advice) lines.push(...marked(" ", advice));
  }
  lines.push(...warnings.flatMap((warning) => marked("⚠", warning)));
  facts.forEach(([label, value], i) => {
    const fact = `${printable(label)}: ${factText(value)}`;
    if (i === 0 || lines.at(-1)!.length + fact.length + 3 > TEXT_WIDTH) lines.push(fact);
    else lines[lines.length - 1] += ` · ${fact}`;
  });
  const foot = notes.flatMap((note) => wrap(note, TEXT_WIDTH)).join("\n");
  return [lines.join("\n"), ...views.map(String), foot].filter(Boolean).join("\n\n");
}

async function asHtml(
  { title, run, fits, facts = [], warnings = [], notes = [], views = [] }: CardSpec,
) {
  const small = run && run.history.length > 1 && !fits
    ? [convergenceFigure([{ label: "", value: run }], {}, 290, 180)]
    : [];
  const panels = await Promise.all([...views, ...small].map((view) => view.toHtml()));
  const factList = facts.map(([label, value]) =>
    `<span style="display:inline-block">${escapeMarkup(label)} ` +
    `<b>${escapeMarkup(factText(value))}</b></span>`
  );
  const frame = `max-width:860px;box-sizing:border-box;padding:10px 14px;border:${RULE};` +
    "border-radius:6px;font-family:system-ui,sans-serif;font-size:13px;line-height:1.45;" +
    "overflow-wrap:anywhere";
  return [
    `<div class="${NO_MATH}" style="${frame}">`,
    `<div style="font-size:15px"><b>${escapeMarkup(title)}</b></div>`,
    run ? statusHtml(run, fits) : "",
    ...warnings.map((text) => banner(AMBER, `<b>${inked(AMBER, "⚠")}</b> ${proseHtml(text)}`)),
    facts.length ? `<div style="margin-top:6px">${factList.join(" &nbsp;·&nbsp; ")}</div>` : "",
    `<div style="display:flex;flex-wrap:wrap;align-items:flex-start;column-gap:24px">`,
    ...panels.map((panel) => `<div style="margin-top:10px;max-width:100%">${SPACER}${panel}</div>`),
    "</div>",
    ...notes.map(footnoteHtml),
    "</div>",
  ].join("");
}

const [GREEN, AMBER, RED] = ["#2ea043", "#db9600", "#e5483c"];

/** An empty line that shows only where styles, and so margins, are stripped. */
const SPACER = '<br style="display:none">';

function statusHtml(run: Run, fits?: readonly Run[]): string {
  const { headline, certificate, advice } = verdictOf(run, fits);
  const marked = advice ? inked(RED, `⚠ ${headline}`) : `${inked(GREEN, "✓")} ${headline}`;
  const lines = [`<b>${marked}</b>`, proseHtml(certificate)];
  return banner(
    advice ? RED : GREEN,
    [...lines, ...advice ? [proseHtml(advice)] : []].join("<br>"),
  );
}

/** A browser would break a line after the minus of 1e-9. */
function proseHtml(text: string): string {
  return escapeMarkup(text).replace(/[\d.]+e-\d+/g, '<span style="white-space:nowrap">$&</span>');
}

/** The words and the mark carry the meaning; the tint only repeats it. */
function banner(color: string, html: string): string {
  const style = `margin-top:6px;padding:4px 10px;border-left:4px solid ${color};` +
    `background-color:${color}${color === GREEN ? "14" : "29"}`;
  return `<div style="${style}">${html}</div>`;
}
