import { count, describe } from "../common/wording.ts";
import { defaultName, defaultPlace, firstRepeat } from "./names.ts";
import {
  type Details,
  entryOf,
  type Layout,
  LOADING,
  partsOfSaved,
  variablesOf,
} from "./saved_encoding.ts";

/** The level that stands for a missing value in the name of its indicator: `age=(missing)`. */
const MISSING_LEVEL = "(missing)";

/** The most columns that the interactions of a formula may have together. */
const MOST_PRODUCT_COLUMNS = 1_000_000;

/** How one variable, which is a column of the data or a function of some, becomes `width` columns. */
export interface Coding {
  readonly name: string;
  readonly width: number;
  /** Absent for numbers. */
  readonly levels?: readonly string[];
  /** The number of levels, 0 or 1, that come first and have no indicator. */
  readonly baselines: number;
  /** Whether the last column is an indicator for a missing value. */
  readonly hasGaps: boolean;
  readonly unit?: string;
  readonly knots?: readonly number[];
  readonly words?: readonly string[];
  /** For a part: its median, or the share of each level. They stand in for a missing value. */
  readonly typical?: readonly number[];
}

/** The columns of the matrix, from `first` on, that encode one variable or one interaction. */
export interface Feature extends Coding {
  readonly first: number;
  /** Present if its columns are computed: they are all the products of those of its parts. */
  readonly parts?: readonly Coding[];
}

/** The columns of a layout. The encodings of all the fits on one dataset share one. */
class ColumnMap {
  readonly columns: number;
  /** Both are absent if every feature is a column of plain numbers. */
  readonly features: readonly Feature[] | undefined;
  readonly variables: readonly Coding[] | undefined;
  #names: readonly string[] | undefined;

  constructor(readonly layout: Layout) {
    const { features, width, ...rest } = layout;
    this.columns = features?.length ?? width!;
    if (Object.values(rest).every(isEmpty)) return;
    const codingOf = coder(layout);
    const allLevels = new Set(layout.allLevels);
    let end = 0;
    this.features = features!.map((name): Feature => {
      const first = end;
      const parts = entryOf(layout.interactions, name)
        ?.map(({ variable, allLevels }) => codingOf(variable, allLevels, false));
      if (parts) {
        const width = parts.reduce((product, part) => product * part.width, 1);
        end += width;
        return { name, first, width, baselines: 0, hasGaps: false, parts };
      }
      const coding = codingOf(name, allLevels.has(name), true);
      end += coding.width;
      return { ...coding, first, ...(coding.knots || coding.words) && { parts: [coding] } };
    });
    this.variables = variablesOf(layout).map((name) => codingOf(name, allLevels.has(name), true));
    this.columns = end;
  }

  get names(): readonly string[] {
    const product = (earlier: string[], later: string[]) =>
      later.flatMap((last) => earlier.map((name) => `${name}:${last}`));
    this.#names ??= Object.freeze(
      this.features?.flatMap((own) => (own.parts ?? [own]).map(namesOf).reduce(product)) ??
        this.layout.features?.slice() ??
        Array.from({ length: this.columns }, (_, j) => defaultName(j)),
    );
    return this.#names;
  }
}

/** In an interaction, numbers have no indicator for a missing value. */
function coder(layout: Layout): (name: string, allLevels: boolean, isAlone: boolean) => Coding {
  const gaps = new Set(layout.gaps);
  return (name, allLevels, isAlone) => {
    const levels = entryOf(layout.levels, name);
    const knots = entryOf(layout.knots, name);
    const words = entryOf(layout.words, name);
    const baselines = levels?.length && !allLevels ? 1 : 0;
    const hasGaps = gaps.has(name) && (isAlone || levels !== undefined);
    const size = (levels ?? words ?? knots?.slice(1))?.length ?? 1;
    const width = size - baselines + Number(hasGaps);
    const [unit, typical] = [entryOf(layout.units, name), entryOf(layout.typical, name)];
    return { name, width, levels, baselines, hasGaps, unit, knots, words, typical };
  };
}

function namesOf({ name, levels, baselines, hasGaps, knots, words }: Coding): string[] {
  const names = (levels?.slice(baselines) ?? words)?.map((level) => `${name}=${level}`) ??
    knots?.slice(1).map((_, k) => `${name}[${k + 1}]`) ?? [name];
  return hasGaps ? [...names, `${name}=${MISSING_LEVEL}`] : names;
}

function isEmpty(part: unknown): boolean {
  return !part || (typeof part === "object" && Object.keys(part).length === 0);
}

/**
 * How the features, which are columns of the user's data or terms of a formula, become the columns
 * of a matrix: one for numbers, an indicator for each level of a category and for imputed values,
 * and those of splines, words and interactions.
 */
export class Encoding {
  /** The names of the features, unless they are simply x1, x2, …. */
  readonly features: readonly string[] | undefined;
  /** The number of columns in the data, if they had no names. */
  readonly width: number | undefined;
  readonly featureCount: number;
  /** The number of columns in the matrix. */
  readonly columns: number;
  readonly details: Details;
  readonly #map: ColumnMap;

  /** It keeps `layout`, which must not change afterwards. */
  constructor(layout: Layout | Encoding, details: Details = {}) {
    this.#map = layout instanceof Encoding ? layout.#map : new ColumnMap(layout);
    this.features = this.#map.layout.features;
    this.width = this.#map.layout.width;
    this.featureCount = this.features?.length ?? this.width!;
    this.columns = this.#map.columns;
    this.details = details;
  }

  /** Restores what `toJSON` gave, and refuses anything else. */
  static fromJSON(value: unknown): Encoding {
    const { layout, details } = partsOfSaved(value);
    const encoding = new Encoding(layout, details).checked(LOADING);
    if (!details.fills?.columns.some((j) => j >= encoding.columns)) return encoding;
    throw new RangeError(`Cannot ${LOADING}: "fills" has a column that it lacks`);
  }

  /** One name for each column of the matrix: the feature's, or `feature=level`. */
  get names(): readonly string[] {
    return this.#map.names;
  }

  /** What a card should note about how the data was read. */
  get notes(): readonly string[] {
    return this.details.notes ?? [];
  }

  /** What a card should warn of in the data. */
  get warnings(): readonly string[] {
    return this.details.warnings ?? [];
  }

  /** Whether every feature is one column of plain numbers. */
  get isPlain(): boolean {
    return this.#map.features === undefined;
  }

  /** Which columns the matrix has, as it is saved. */
  get layout(): Layout {
    return this.#map.layout;
  }

  /** The variables that the features are made of, each once. There are none if it is plain. */
  get variables(): readonly Coding[] {
    return this.#map.variables ?? [];
  }

  /** The same layout with some details replaced, in constant time. */
  with(details: Details): Encoding {
    return new Encoding(this, { ...this.details, ...details });
  }

  /** The same with more warnings for a card. */
  warning(warnings: readonly string[]): Encoding {
    return this.with({ warnings: [...this.warnings, ...warnings] });
  }

  /** The name of column `j`. Unnamed columns may be too many to list. */
  nameOf(j: number): string {
    return this.features ? this.names[j] : defaultName(j);
  }

  /** Finds a column by its name, or gives −1. */
  finder(): (name: string) => number {
    if (!this.features) {
      return (name) => defaultPlace(name) < this.columns ? defaultPlace(name) : -1;
    }
    const places = new Map(this.names.map((name, j) => [name, j]));
    return (name) => places.get(name) ?? -1;
  }

  /** How feature `k` is encoded. */
  feature(k: number): Feature {
    return this.#map.features?.[k] ??
      { name: this.nameOf(k), first: k, width: 1, baselines: 0, hasGaps: false };
  }

  /** Whether column `j` marks a level, a word or a missing value, or a combination of those. */
  isIndicator(j: number): boolean {
    const feature = this.#map.features?.[this.featureOf(j)];
    if (!feature) return false;
    const { first, width, hasGaps, parts = [feature] } = feature;
    return (hasGaps && j === first + width - 1) || parts.every((part) => part.levels ?? part.words);
  }

  /** Whether column `j` belongs to the first level of a category, which a baseline would spare. */
  isOfFirstLevel(j: number): boolean {
    const feature = this.feature(this.featureOf(j));
    let rest = j - feature.first;
    return (feature.parts ?? [feature]).some(({ levels, baselines, width }) => {
      const isFirst = levels && baselines === 0 && rest % width === 0;
      rest = Math.floor(rest / width);
      return isFirst;
    });
  }

  /** The levels of feature `k`, if it is categorical. */
  levelsAt(k: number): readonly string[] | undefined {
    return this.#map.features?.[k].levels;
  }

  /** The columns of the matrix that encode feature `k`. */
  columnsOf(k: number): number[] {
    const { first, width } = this.feature(k);
    return Array.from({ length: width }, (_, offset) => first + offset);
  }

  /** The number of the feature that column `j` encodes, by bisection. */
  featureOf(j: number): number {
    const { features } = this.#map;
    if (!features) return j;
    let low = 0;
    for (let high = features.length - 1; low < high;) {
      const middle = (low + high) >> 1;
      if (features[middle].first + features[middle].width > j) high = middle;
      else low = middle + 1;
    }
    return low;
  }

  /** This encoding, unless it has no column, too many, or two of one name. */
  checked(action: string): Encoding {
    if (this.columns === 0) {
      throw new RangeError(
        `Cannot ${action}: there are no columns to use, as every feature is empty or is text ` +
          "with one level",
      );
    }
    const products = this.#map.features?.filter(({ parts = [] }) => parts.length > 1) ?? [];
    const total = products.reduce((total, { width }) => total + width, 0);
    if (total > MOST_PRODUCT_COLUMNS) {
      const { name, parts } = products.reduce((a, b) => b.width > a.width ? b : a);
      const sizes = parts!.map(({ width }) => width.toLocaleString("en-US")).join(" × ");
      throw new RangeError(
        `Cannot ${action}: the interactions have ${count(total, "column")}, and the limit is ` +
          `${MOST_PRODUCT_COLUMNS.toLocaleString("en-US")}. The term ${name} has ${sizes}. ` +
          "Leave it out, or group its levels",
      );
    }
    const repeat = this.isPlain ? undefined : firstRepeat(this.names);
    if (repeat === undefined) return this;
    throw new RangeError(
      `Cannot ${action}: a column and an indicator are both named ${describe(repeat)}. Rename one.`,
    );
  }

  /** The saved form, without the parts that are empty. */
  toJSON(): Layout & Details {
    const parts = Object.entries({ ...this.#map.layout, ...this.details });
    return Object.fromEntries(parts.filter(([, part]) => !isEmpty(part)));
  }
}

/** The encoding of a matrix of `columns` numeric columns, with or without the user's `names`. */
export function plainEncoding(
  action: string,
  columns: number,
  names?: readonly string[],
): Encoding {
  if (!names) return new Encoding({ width: columns });
  if (names.length === columns) return new Encoding({ features: [...names] });
  throw new TypeError(
    `Cannot ${action}: "names" has ${count(names.length, "name")} for ${count(columns, "column")}`,
  );
}
