import type { Run } from "../common/run.ts";
import { cardHtml } from "./card_html.ts";
import { convergenceFigure } from "./convergence_plot.ts";
import { formatNumber } from "./format.ts";
import { TEXT_WIDTH } from "./grid.ts";
import { printable, wrap } from "./text.ts";
import { type Verdict, verdictOf } from "./verdict.ts";
import { LazyView, type View } from "./view.ts";

/** A short figure under its label. One without a value is left out. */
export type Fact = readonly [label: string, value: string | number | undefined];

export interface CardSpec {
  readonly title: string;
  /** Adds the status, the certificate and, from three iterations on, a small convergence plot. */
  readonly run?: Run;
  /** The fits that `run` sums up, if it is a path. Their certificate replaces its own and the plot. */
  readonly fits?: readonly Run[];
  /** Words that replace those made from `run`. The advice shows only if it did not converge. */
  readonly verdict?: Partial<Verdict>;
  readonly facts?: readonly Fact[];
  /** What the reader must not miss, each with what to do about it. */
  readonly warnings?: readonly string[];
  /** Quiet remarks at the foot. */
  readonly notes?: readonly string[];
  /** Tables and plots, in one row where there is room. Up to three of them fit one screen. */
  readonly views?: readonly View[];
  /** One more panel, for a run that was too short for a convergence plot. It has no text form. */
  readonly standby?: View;
}

/** With fewer iterations, a convergence plot is a line or two that say no more than the status. */
const LEAST_PLOTTED_ITERATIONS = 3;

/** Whether the card of this run has a convergence plot, and so no room for a standby. */
export function plotsConvergence({ history }: Run): boolean {
  return history.length > LEAST_PLOTTED_ITERATIONS;
}

const CONVERGENCE_SIZE = { width: 290, height: 150 };

/**
 * The summary that a result shows. Its one record holds the facts and how the run ended. A solve of
 * three or more iterations gets a small convergence plot. A shorter one leaves the place to the
 * model, and a regression then shows a sample of its training rows, which is not saved with it.
 */
export function card(spec: CardSpec): View {
  return new LazyView({
    text: () => asText(spec),
    html: () => asHtml(spec),
    records() {
      const facts = Object.fromEntries(factsOf(spec));
      if (!spec.run) return [facts];
      const { status, objective, gap, iterations, seconds } = spec.run;
      return [{ ...facts, status, objective, gap, iterations, seconds }];
    },
  });
}

/** Views one above the other, as one panel of a card. */
export function stacked(views: readonly View[]): View {
  return new LazyView({
    text: () => views.join("\n\n"),
    async html() {
      const parts = await Promise.all(views.map((view) => view.toHtml()));
      return parts.map((html) => `<div style="margin-bottom:8px">${html}</div>`).join("");
    },
    records: () => views.flatMap((view) => view.toRecords()),
  });
}

function factsOf({ facts = [] }: CardSpec): [label: string, value: string | number][] {
  return facts.flatMap(([label, value]) => value === undefined ? [] : [[label, value]]);
}

function factText(value: string | number): string {
  if (typeof value === "string") return printable(value);
  return Number.isSafeInteger(value) ? value.toLocaleString("en-US") : formatNumber(value);
}

function verdictOn({ run, fits, verdict = {} }: CardSpec): Verdict | undefined {
  if (!run) return undefined;
  const usual = verdictOf(run, fits);
  return {
    headline: verdict.headline ?? usual.headline,
    certificate: verdict.certificate ?? usual.certificate,
    advice: usual.advice && (verdict.advice ?? usual.advice),
  };
}

function asText(spec: CardSpec): string {
  const { title, warnings = [], notes = [], views = [] } = spec;
  const verdict = verdictOn(spec);
  const marked = (mark: string, text: string) =>
    wrap(text, TEXT_WIDTH - 2).map((line, i) => `${i === 0 ? mark : " "} ${line}`);
  const lines = [printable(title)];
  if (verdict) {
    const { headline, certificate, advice } = verdict;
    lines.push(...marked(advice ? "⚠" : "✓", headline), ...marked(" ", certificate));
    if (advice) lines.push(...marked(" ", advice));
  }
  lines.push(...warnings.flatMap((warning) => marked("⚠", warning)));
  factsOf(spec).forEach(([label, value], i) => {
    const fact = `${printable(label)}: ${factText(value)}`;
    if (i === 0 || lines.at(-1)!.length + fact.length + 3 > TEXT_WIDTH) lines.push(fact);
    else lines[lines.length - 1] += ` · ${fact}`;
  });
  const foot = notes.flatMap((note) => wrap(note, TEXT_WIDTH)).join("\n");
  // As text, a plot may be the very table that stands beside it.
  return [lines.join("\n"), ...new Set(views.map(String)), foot].filter(Boolean).join("\n\n");
}

function asHtml(spec: CardSpec): Promise<string> {
  const { title, run, fits, warnings = [], notes = [], views = [], standby } = spec;
  const plotted = run && !fits && plotsConvergence(run);
  return cardHtml({
    title,
    verdict: verdictOn(spec),
    warnings,
    facts: factsOf(spec).map(([label, value]) => [label, factText(value)]),
    convergence: plotted
      ? convergenceFigure([{ label: "", value: run }], {}, { ...CONVERGENCE_SIZE, warns: false })
      : undefined,
    panels: standby && !plotted ? [...views, standby] : views,
    notes,
  });
}
