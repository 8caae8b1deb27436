import { horizontal, numberAxis } from "./axes.ts";
import { type Figure, figure } from "./figure.ts";
import { PALETTE } from "./theme.ts";
import { force, type Lazy } from "./view.ts";

/** The share that is still without the event, from each time on. */
export interface SurvivalCurve {
  readonly label: string;
  readonly times: ArrayLike<number>;
  readonly survival: ArrayLike<number>;
}

interface Wording {
  readonly title: string;
  readonly subtitle: string;
  /** The name of the times. */
  readonly axis: string;
}

/** The most curves that can be told apart. */
export const MOST_CURVES: number = PALETTE.length;

/** A step that is both shorter and lower than this share of the frame is merged into the next. */
const LEAST_STEP = 1 / 250;

/** Step curves from 1 at time 0. Each ends at its last time. */
export function survivalPlot(curves: Lazy<readonly SurvivalCurve[]>, wording: Wording): Figure {
  const records = () => force(curves).flatMap((curve) => visibleSteps(curve));
  return figure({
    width: 360,
    height: 220,
    text: `${wording.title}. ${wording.subtitle}`,
    records,
    draw(Plot) {
      const steps = records();
      return {
        title: wording.title,
        subtitle: wording.subtitle,
        x: horizontal(wording.axis, 5),
        y: { ...numberAxis("share without the event", 5), domain: [0, 1], grid: true },
        color: {
          type: "categorical",
          domain: [...new Set(steps.map(({ curve }) => curve))],
          range: PALETTE,
          legend: true,
        },
        marginRight: 24,
        marks: [
          Plot.line(steps, { x: "time", y: "survival", stroke: "curve", curve: "step-after" }),
        ],
      };
    },
  });
}

/** The steps that a picture can show, which are at most 500 however many there are. */
export function visibleSteps(
  { label, times, survival }: SurvivalCurve,
): { curve: string; time: number; survival: number }[] {
  const end = times[times.length - 1];
  const steps = [{ curve: label, time: 0, survival: 1 }];
  for (let k = 0; k < times.length; k++) {
    const last = steps[steps.length - 1];
    const isSeen = last.survival - survival[k] > LEAST_STEP ||
      times[k] - last.time > LEAST_STEP * end;
    if (isSeen || k === times.length - 1) {
      steps.push({ curve: label, time: times[k], survival: survival[k] });
    }
  }
  return steps;
}
