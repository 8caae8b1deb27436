// Which columns a matrix gets, once its variables have been read.
import { type Choice, placesIn } from "./choice.ts";
import type { Coding } from "./encoding.ts";
import type { Term } from "./formula/terms.ts";
import { nameAt } from "./names.ts";
import type { Layout } from "./saved_encoding.ts";

/** What the training data showed of a variable. Plain numbers have none of these fields. */
export type Learnt = Partial<Omit<Coding, "name" | "width" | "baselines">>;

/**
 * For each variable of each feature, whether it has columns for its first level. As in R, it must
 * where the model lacks the rest of its term, and so must the first category without an intercept.
 */
export function wantAllLevels(choice: Choice, learnt: readonly Learnt[]): boolean[][] {
  const { options, takes, formula, intercept = true } = choice;
  const terms = termsOf(choice);
  let lacksConstant = formula !== undefined && !intercept;
  return terms.map(({ name, variables, hasMargin }, index) =>
    variables.map((k, m) => {
      const { levels, hasGaps = false } = learnt[k];
      if (!levels) return false;
      if (!hasMargin[m]) return true;
      if (lacksConstant) {
        lacksConstant = false;
        return true;
      }
      if (options.levels || !takes.allLevels) return options.levels === "all";
      const isAlone = variables.length === 1;
      const isBinary = intercept && isAlone && levels.length + Number(hasGaps) <= 2;
      return takes.allLevels({ name, index, of: terms.length, isAlone, isBinary });
    })
  );
}

/** The layout, given what was `learnt` of each variable. */
export function layoutOf(
  choice: Choice,
  learnt: readonly Learnt[],
  hasAllLevels?: boolean[][],
): Layout {
  const { frame, places, formula } = choice;
  const width = formula
    ? formula.width
    : frame.names
    ? frame.stored?.encoding.width
    : frame.columns;
  const isPlain = !formula &&
    learnt.every(({ levels, unit, hasGaps }) => !levels && !unit && !hasGaps);
  if (isPlain && !frame.names && !places) return { width };
  const names = placesIn(choice).map((place) => nameAt(frame, place));
  if (isPlain) return { features: names, width };

  const hasAll = hasAllLevels ?? wantAllLevels(choice, learnt);
  const terms = termsOf(choice).map(({ name, variables }, index) => {
    const parts = variables.map((k, m) => {
      return { variable: names[k], allLevels: learnt[k].levels !== undefined && hasAll[index][m] };
    });
    return { name, parts };
  });
  const byName = <Field extends keyof Learnt>(field: Field) =>
    Object.fromEntries<NonNullable<Learnt[Field]>>(
      learnt.flatMap((own, k) => own[field] ? [[names[k], own[field]!]] : []),
    );
  return {
    features: terms.map(({ name }) => name),
    width,
    levels: byName("levels"),
    allLevels: terms.filter(({ parts }) => parts.length === 1 && parts[0].allLevels)
      .map(({ name }) => name),
    gaps: names.filter((_, k) => learnt[k].hasGaps),
    units: { ...byName("unit"), ...Object.fromEntries(formula?.notation.units ?? []) },
    derived: names.filter((_, k) => typeof formula?.variables[k].expression === "object"),
    interactions: Object.fromEntries(
      terms.filter(({ parts }) => parts.length > 1).map(({ name, parts }) => [name, parts]),
    ),
    knots: byName("knots"),
    words: byName("words"),
    typical: byName("typical"),
    dayFirst: Object.fromEntries(formula?.notation.dayFirst ?? []),
  };
}

function termsOf(choice: Choice): readonly Term[] {
  return choice.formula?.terms ?? placesIn(choice).map((place, k) => {
    return { name: nameAt(choice.frame, place), variables: [k], hasMargin: [true] };
  });
}
