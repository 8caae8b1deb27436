import { count, describe } from "../common/wording.ts";
import { defaultName, defaultPlace, firstRepeat } from "./names.ts";
import { type Details, type Layout, LOADING, partsOfSaved } from "./saved_encoding.ts";

/** The level that stands for a missing value in the name of its indicator: `age=(missing)`. */
const MISSING_LEVEL = "(missing)";

/** How one feature becomes the `width` columns of the matrix that start at `first`. */
export interface Feature {
  readonly first: number;
  readonly width: number;
  /** Absent for numbers. */
  readonly levels?: readonly string[];
  /** The number of levels, 0 or 1, that come first and have no indicator. */
  readonly baselines: number;
  /** Whether the last column is an indicator for a missing value. */
  readonly hasGaps: boolean;
  readonly unit?: string;
}

/** The columns of a layout. The encodings of all the fits on one dataset share one. */
class ColumnMap {
  readonly columns: number;
  /** Absent if every feature is plain numbers. */
  readonly features: readonly Feature[] | undefined;
  #names: readonly string[] | undefined;

  constructor(readonly layout: Layout) {
    const { features, width } = layout;
    const allLevels = new Set(layout.allLevels);
    const levelsOf = new Map(Object.entries(layout.levels ?? {}));
    const unitOf = new Map(Object.entries(layout.units ?? {}));
    const gaps = new Set(layout.gaps);
    this.columns = features?.length ?? width!;
    if (levelsOf.size + unitOf.size + gaps.size === 0) return;
    let end = 0;
    this.features = features!.map((name) => {
      const levels = levelsOf.get(name);
      const baselines = levels?.length && !allLevels.has(name) ? 1 : 0;
      const hasGaps = gaps.has(name);
      const width = (levels?.length ?? 1) - baselines + Number(hasGaps);
      end += width;
      return { first: end - width, width, levels, baselines, hasGaps, unit: unitOf.get(name) };
    });
    this.columns = end;
  }

  get names(): readonly string[] {
    this.#names ??= Object.freeze(
      this.layout.features?.flatMap((name, k) => this.#namesOf(name, k)) ??
        Array.from({ length: this.columns }, (_, j) => defaultName(j)),
    );
    return this.#names;
  }

  #namesOf(name: string, k: number): string | string[] {
    if (!this.features) return name;
    const { levels, baselines, hasGaps } = this.features[k];
    const names = levels?.slice(baselines).map((level) => `${name}=${level}`) ?? [name];
    return hasGaps ? [...names, `${name}=${MISSING_LEVEL}`] : names;
  }
}

/**
 * How the features, which are columns of the user's data, become the columns of a matrix: one for
 * numbers, an indicator for each level of a category, and an indicator for imputed values.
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
    return this.#map.features?.[k] ?? { first: k, width: 1, baselines: 0, hasGaps: false };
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

  /** This encoding, unless its indicators leave no column, or two of one name. */
  checked(action: string): Encoding {
    if (this.columns === 0) {
      throw new RangeError(
        `Cannot ${action}: there are no columns to use, as every feature is empty or is text ` +
          "with one level",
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
    const isEmpty = (part: unknown) =>
      !part || (typeof part === "object" && Object.keys(part).length === 0);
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
