/** What each family is given in a stress case, and its loss by the textbook. */
import type { FamilyName } from "../../mod.ts";
import { partialLoss } from "../support/cox.ts";
import { type Sum, total } from "./reference.ts";
import { type Awkward, pick, type Troubles } from "./troubles.ts";

/** The families, and the binomial one with `trials`. */
export type Kind = FamilyName | "trials";

export interface Target extends Pick<Sum, "jointLoss"> {
  readonly y: number[];
  /** The options that only this kind has. */
  readonly options?: object;
  /** What each row's weight is multiplied by. */
  readonly sizes?: number[];
  /** The natural size of a row's loss, if the score is no residual. */
  readonly lossUnit?: number;
  /** Whether the rows with weight leave nothing to learn. */
  readonly isEmpty?: boolean;
  /** The loss of row i. Least squares and Huber's get the residual. */
  loss?(scores: number[], i: number, huber: number): number;
}

const softplus = (z: number) => Math.max(z, 0) + Math.log1p(Math.exp(-Math.abs(z)));

/** (exp(rate × t) − 1 − rate × t) / rate, which is 0 for a rate of 0. */
function bend(rate: number, t: number): number {
  const x = rate * t;
  return Math.abs(x) < 1e-4 ? x * t * (1 / 2 + x / 6 + x * x / 24) : (Math.expm1(x) - x) / rate;
}

function amounts(y: number[], power: number, scale: number): Target {
  const a = 2 - power;
  return {
    y,
    lossUnit: scale ** a,
    loss([z], i) {
      const t = z - Math.log(y[i]);
      return y[i] === 0 ? Math.exp(a * z) / a : y[i] ** a * (bend(a, t) + bend(power - 1, -t));
    },
  };
}

export function targetOf(kind: Kind, t: Troubles, data: Awkward): Target {
  const { y, labels, counts, classes, rowWeights } = data;
  const used = [...y.keys()].filter((i) => rowWeights?.[i] !== 0);
  const levelsOf = (values: number[]) => [...new Set(used.map((i) => values[i]))].sort();
  const response = y.map((value) => value / t.targetScale);
  const sizes = response.map((value) => Math.exp(value) * t.targetScale);
  switch (kind) {
    case "gaussian":
      return { y, loss: ([r]) => r * r };
    case "huber":
      return {
        y,
        loss: ([r], _, huber) => Math.abs(r) <= huber ? r * r : huber * (2 * Math.abs(r) - huber),
      };
    case "binomial":
      return {
        y: labels,
        isEmpty: levelsOf(labels).length < 2,
        loss: ([z], i) => softplus(labels[i] ? -z : z),
      };
    case "trials": {
      const trials = y.map((_, i) => (2 + i % 4) * (t.targetScale > 1 ? 1e6 : 1));
      const successes = response.map((z, i) => Math.round(trials[i] / (1 + Math.exp(-z))));
      const shares = successes.map((count, i) => count / trials[i]);
      const term = (share: number, z: number) =>
        share ? share * bend(1, -softplus(-z) - Math.log(share)) : Math.exp(-softplus(-z));
      return {
        y: successes,
        options: { family: "binomial", trials },
        sizes: trials,
        isEmpty: [0, 1].some((share) => used.every((i) => shares[i] === share)),
        loss: ([z], i) => term(shares[i], z) + term(1 - shares[i], -z),
      };
    }
    case "multinomial": {
      const levels = levelsOf(classes);
      return {
        y: classes,
        isEmpty: levels.length < 2,
        loss(scores, i) {
          const top = scores.indexOf(Math.max(...scores));
          const others = scores.map((score, k) => k === top ? 0 : Math.exp(score - scores[top]));
          return scores[top] - scores[levels.indexOf(classes[i])] + Math.log1p(total(others));
        },
      };
    }
    case "poisson":
      return amounts(counts, 1, 1);
    case "gamma":
      return amounts(sizes, 2, t.targetScale);
    case "tweedie": {
      const power = [1.5, 1.01, 1.99, 1.2][t.seed % 4];
      const costs = sizes.map((size, i) => i > 0 && t.noise === 1 && i % 3 === 1 ? 0 : size);
      return { ...amounts(costs, power, t.targetScale), options: { power } };
    }
    case "cox": {
      // Rounding makes ties: none, some or many.
      const grain = pick(t, 1e9, 3, 1e9, 1, 3);
      const times = response.map((z) => Math.round(grain * Math.exp(-z)) * t.targetScale);
      const events = y.map((_, i) => Number(t.seed % 3 === 0 || i % 4 !== 1));
      const ties = t.seed % 2 ? "efron" : "breslow";
      const weights = rowWeights ?? y.map(() => 1);
      const outlasts = (i: number, j: number) =>
        times[j] > times[i] || (times[j] === times[i] && !events[j]);
      return {
        y: times,
        options: { event: events, ties },
        isEmpty: !used.some((i) => events[i] && used.some((j) => outlasts(i, j))),
        jointLoss: (scores) => partialLoss({ times, events, weights, ties }, scores),
      };
    }
  }
}
