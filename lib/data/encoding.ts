import { anObject, checkOptions, numberThat, type Rules } from "../common/options.ts";
import { count, describe } from "../common/wording.ts";
import type { Columns } from "../matrix/columns.ts";
import { FILL_IN } from "./cells.ts";
import { fill, voices } from "./fill.ts";
import { type Frame, frameOf, fromStored } from "./frame.ts";
import type { Data } from "./inputs.ts";
import { defaultName, defaultPlace, findColumns, firstRepeat, nameList } from "./names.ts";
import { viewOf } from "./stored.ts";

/** An encoding as it is saved. At least one of `features` and `width` is present. */
export interface EncodingJson {
  /** The columns of the data that are used. When absent, all `width` of them: x1, x2, …. */
  readonly features?: readonly string[];
  /** The number of columns in the data, present only if they had no names. */
  readonly width?: number;
  /** The levels of each text feature. The first has no indicator. */
  readonly levels?: Readonly<Record<string, readonly string[]>>;
}

const jsonRules: Rules<EncodingJson> = {
  features: nameList,
  width: numberThat("a number of columns", (n) => Number.isInteger(n) && n > 0 && n < 2 ** 31),
  levels: (value, subject) => {
    anObject(value, subject);
    for (const [name, levels] of Object.entries(value as object)) {
      nameList(levels, `${subject} of ${describe(name)}`);
    }
  },
};

/**
 * How the features, which are columns of the user's data, become the columns of a matrix: one for
 * a numeric feature, and for text one indicator for each level but the first.
 */
export class Encoding {
  /** The names of the features, unless they are simply x1, x2, …. */
  readonly features: readonly string[] | undefined;
  /** The number of columns in the data, if they had no names. */
  readonly width: number | undefined;
  readonly featureCount: number;
  /** The number of columns in the matrix. */
  readonly columns: number;
  readonly #levels: ReadonlyMap<string, readonly string[]>;
  /** Each feature's first column, where that is not simply its own number. */
  readonly #starts: number[] | undefined;
  #names: readonly string[] | undefined;

  constructor({ features, width, levels = {} }: EncodingJson) {
    this.features = features && Object.freeze([...features]);
    this.width = width;
    this.featureCount = this.columns = features?.length ?? width!;
    this.#levels = new Map(Object.entries(levels).map(([name, list]) => [name, [...list]]));
    if (this.#levels.size === 0) return;
    const starts = this.#starts = [0];
    for (let k = 0; k < this.featureCount; k++) {
      starts.push(starts[k] + (this.levelsAt(k)?.length ?? 2) - 1);
    }
    this.columns = starts[this.featureCount];
  }

  /** Restores what `toJSON` gave, and refuses anything else. */
  static fromJSON(value: unknown): Encoding {
    const action = "load the model's encoding";
    anObject(value, `Cannot ${action}: it`);
    checkOptions(action, value, jsonRules);
    const { features, width, levels = {} } = value as EncodingJson;
    const damaged = (cause: string) => new TypeError(`Cannot ${action}: ${cause}`);
    if (!features && !width) throw damaged('it has neither "features" nor "width"');
    const known = new Set(features);
    const stray = Object.keys(levels).find((name) => !known.has(name));
    if (stray !== undefined) throw damaged(`it has levels for ${describe(stray)}, not a feature`);
    const outside = (name: string) => defaultPlace(name) < 0 || defaultPlace(name) >= width!;
    if (width && features?.some(outside)) {
      throw damaged(`${describe(features.find(outside))} is not one of its ${width} columns`);
    }
    return new Encoding(value as EncodingJson).checked(action);
  }

  /** One name for each column of the matrix: the feature's, or `feature=level`. */
  get names(): readonly string[] {
    return this.#names ??= Object.freeze(
      this.features?.flatMap((name) =>
        this.#levels.get(name)?.slice(1).map((level) => `${name}=${level}`) ?? name
      ) ?? Array.from({ length: this.columns }, (_, j) => defaultName(j)),
    );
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

  /** The levels of feature `k`, if it is text. */
  levelsAt(k: number): readonly string[] | undefined {
    return this.features && this.#levels.get(this.features[k]);
  }

  /** The columns of the matrix that encode feature `k`. */
  columnsOf(k: number): number[] {
    const starts = this.#starts;
    if (!starts) return [k];
    return Array.from({ length: starts[k + 1] - starts[k] }, (_, level) => starts[k] + level);
  }

  /** This encoding, unless its indicators leave no column, or two of one name. */
  checked(action: string): Encoding {
    if (this.columns === 0) {
      throw new RangeError(
        `Cannot ${action}: there are no columns to use, as every feature is text with one level`,
      );
    }
    const repeat = this.#starts && firstRepeat(this.names);
    if (repeat === undefined) return this;
    throw new RangeError(
      `Cannot ${action}: a column and an indicator are both named ${describe(repeat)}. Rename one.`,
    );
  }

  /** New data as the matrix that a model fitted with this encoding expects. */
  apply(action: string, X: Data): Columns {
    const frame = withIndicators(frameOf(action, X), this.features);
    const places = this.#match(action, frame);
    if (frame.stored && this.#agrees(frame.stored.encoding, places)) {
      return viewOf(frame.stored, places);
    }
    return fill(frame, this, { places }, voices(action, frame, { ifMissing: FILL_IN }));
  }

  toJSON(): EncodingJson {
    const { features, width } = this;
    return {
      ...features && { features },
      ...width && { width },
      ...this.#starts && { levels: Object.fromEntries(this.#levels) },
    };
  }

  /** The frame's column for each feature, or `undefined` if it has just those, in order. */
  #match(action: string, frame: Frame): number[] | undefined {
    const { width, features, featureCount } = this;
    if (frame.names) {
      const present = new Set(frame.names), mayHold = features || frame.columns >= featureCount;
      const positional = width !== undefined || frame.stored?.encoding.width !== undefined;
      const wanted = mayHold ? features ?? this.names : undefined;
      if (wanted && (!positional || wanted.every((name) => present.has(name)))) {
        return findColumns(action, frame, wanted);
      }
    }
    if (frame.columns === width) return features?.map(defaultPlace);
    if (frame.columns === featureCount) return undefined;
    const list = features && !width ? ` (${abridge(features)})` : "";
    const needs = `the model takes ${count(width ?? featureCount, "column")}${list}`;
    throw new TypeError(
      frame.flat
        ? `Cannot ${action}: X is a flat vector, which is one column, but ${needs}. ` +
          "Put a single row in an array: [row]."
        : `Cannot ${action}: X has ${count(frame.columns, "column")}, but ${needs}`,
    );
  }

  /** Whether the other encoding has the same indicators, so that its matrix serves as it is. */
  #agrees(other: Encoding, places?: readonly number[]): boolean {
    if (!this.#starts && !other.#starts) return true;
    return Array.from({ length: this.featureCount }).every((_, k) =>
      JSON.stringify(this.levelsAt(k)) === JSON.stringify(other.levelsAt(places?.[k] ?? k))
    );
  }
}

/** The frame itself, or, when a stored matrix is asked for a single indicator, its bare columns. */
export function withIndicators(frame: Frame, wanted: readonly string[] = []): Frame {
  if (!frame.stored?.encoding.features) return frame;
  const { matrix, encoding } = frame.stored;
  if (!wanted.some((name) => name.includes("="))) return frame;
  const features = new Set(encoding.features), columns = new Set(encoding.names);
  if (!wanted.some((name) => columns.has(name) && !features.has(name))) return frame;
  return fromStored({ matrix, encoding: new Encoding({ features: encoding.names }) });
}

/** The encoding of a matrix of `columns` numeric columns, with or without the user's `names`. */
export function plainEncoding(
  action: string,
  columns: number,
  names?: readonly string[],
): Encoding {
  if (names && names.length !== columns) {
    throw new TypeError(
      `Cannot ${action}: "names" has ${count(names.length, "name")} for ${
        count(columns, "column")
      }`,
    );
  }
  return new Encoding(names ? { features: names } : { width: columns });
}

function abridge(names: readonly string[]): string {
  return names.slice(0, 8).map(describe).join(", ") + (names.length > 8 ? ", …" : "");
}
