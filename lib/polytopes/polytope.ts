import { numberThat } from "../common/options.ts";
import { describe } from "../common/wording.ts";
import { Displayable, type View } from "../display/displayable.ts";
import { polytopeCard } from "./card.ts";
import type { Factor } from "./factor.ts";
import type { Row } from "./rows.ts";

/**
 * A polytope, from {@linkcode simplex}, {@linkcode l1Ball}, {@linkcode box}, {@linkcode monotone},
 * {@linkcode convexHull}, {@linkcode product} or {@linkcode constrain}. It shows itself as a card.
 */
export interface Polytope extends Displayable {
  /** The number of coordinates of a point. */
  readonly dimension: number;
  /** The number of vertices, or `Infinity` if they are not listed, as with bounds or rows. */
  readonly vertexCount: number;
  /** The coordinates of a vertex, counted from 0. */
  vertex(index: number): Float64Array;
}

/** Every polytope is a product, most often of one factor, cut by some rows, most often by none. */
export interface Parts {
  readonly factors: readonly Factor[];
  readonly rows: readonly Row[];
  /** The names that a table of rows gave to the coordinates. */
  readonly header: Header;
}

/** A name for each coordinate, as far as they are known. */
export type Header = readonly (string | undefined)[];

/** Refuses names that say that coordinates are in another order than in the `header`. */
export function requireOrder(subject: string, header: Header, names: Header): void {
  const [known, given] = [new Set(header), new Set(names)];
  const place = names.findIndex((name, j) =>
    name !== header[j] && header[j] !== undefined && known.has(name) && given.has(header[j])
  );
  if (place < 0) return;
  throw new RangeError(
    `${subject} has ${describe(names[place])} at index ${place}, where the A that constrains the ` +
      `polytope has the column ${describe(header[place])}. Columns count by position, ` +
      "so put both in the order of the objective's variables",
  );
}

/** A polytope with its parts, which users do not see. */
export class Factored extends Displayable implements Polytope {
  readonly dimension: number;
  readonly vertexCount: number;
  readonly #parts: Parts;

  constructor(factors: readonly Factor[], rows: readonly Row[] = [], header: Header = []) {
    super();
    const count = factors.reduce((count, factor) => count * cornersOf(factor), 1);
    this.dimension = factors.reduce((total, { vertices }) => total + vertices.dimension, 0);
    this.vertexCount = Number.isSafeInteger(count) && rows.length === 0 ? count : Infinity;
    this.#parts = { factors, rows, header };
    Object.freeze(this);
  }

  /** The parts of what a user gave as a polytope. `subject` opens the error message. */
  static partsOf(polytope: unknown, subject: string): Parts {
    if (polytope instanceof Factored) return polytope.#parts;
    throw new TypeError(
      `${subject} must come from simplex(), l1Ball(), box(), monotone(), convexHull(), ` +
        `product() or constrain(), received ${describe(polytope)}`,
    );
  }

  view(): View {
    return polytopeCard(this, this.#parts.factors, this.#parts.rows);
  }

  /** The index has a digit for each factor, and the first factor's digit changes fastest. */
  readonly vertex = (index: number): Float64Array => {
    const count = this.vertexCount;
    if (count === Infinity) {
      throw new RangeError("Cannot get a vertex: this polytope's vertices are too many to list");
    }
    const inRange = (i: number) => Number.isInteger(i) && i >= 0 && i < count;
    const rule = numberThat(`a whole number from 0 to ${count - 1}`, inRange);
    rule(index, "Cannot get a vertex: the index");
    const vertex = new Float64Array(this.dimension);
    let offset = 0;
    for (const factor of this.#parts.factors) {
      const own = vertex.subarray(offset, offset += factor.vertices.dimension);
      const digit = index % cornersOf(factor);
      const { lower, upper } = factor.limits ?? {};
      if (factor.kind !== "box") factor.vertices.addTo(digit, 1, own);
      else own.set(own.map((_, j) => Math.floor(digit / 2 ** j) % 2 ? upper![j] : lower![j]));
      index = Math.floor(index / cornersOf(factor));
    }
    return vertex;
  };
}

function cornersOf({ kind, vertices, bounds }: Factor): number {
  return kind === "box" ? 2 ** vertices.dimension : bounds ? Infinity : vertices.count;
}
