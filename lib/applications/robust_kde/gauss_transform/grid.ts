// A fast Gauss transform for one or two dimensions, in time linear in the number of points.
//
// With σ = 1, exp(−(x − y)² / 2) = √(2/π) ∫ exp(−(x − z)²) exp(−(y − z)²) dz. By Poisson's summation
// formula, the trapezoid rule with nodes h apart gets this right within 2 exp(−π² / 2h²). So K = ΦΦᵀ,
// where Φ's row for a point is a Gaussian window on the nodes near it: spread the weights onto the
// grid, then gather them back.
import type { Task } from "../../../common/task.ts";
import { Arena } from "../../../kernels/arena.ts";
import type { Columns } from "../../../matrix/columns.ts";
import type { GaussianTransform } from "./transform.ts";

/** Beyond this, a quotient's rounding could give the wrong node. */
const FARTHEST_NODE = 2 ** 50;

/** Near underflow, a smaller spacing would lose digits. */
const LEAST_SPACING = 1e-300;

/** h, in bandwidths. The rule's error is 1.2e-15 for each axis. */
const SPACING = 0.375;

/** The nodes in a window along one axis. Beyond them it is below exp(−36) = 2.3e-16. */
const WINDOW = 32;

/** The nodes in a window before the last one that its point has passed. */
const BEFORE = WINDOW / 2 - 1;

/** The bytes of a point's record in assembly/gaussian_grid.ts. */
const RECORD = 48;

/** The points between two pauses. */
const BATCH = 8192;

/** A larger grid than this is slower than the blocks, or takes over 128 MB. */
const MOST_NODES_PER_POINT = 256;
const MOST_NODES = 2 ** 24;

/** Bytes after each row of the grid. A stride that is no power of 2 spreads rows over the cache. */
const ROW_PADDING = 320;

/** The nodes that are spread and gathered in the time of one kernel value. */
const NODES_PER_KERNEL_VALUE = 4;

/** Where the windows lie along one axis. */
interface Axis {
  /** The number of each window's first node. */
  readonly nodes: Float64Array;
  /** How far each point lies past a node, in bandwidths. */
  readonly offsets: Float64Array;
}

/**
 * The grid is stored only near points, in tiles of a window's size. These lie side by side in one
 * strip, in reading order, so that a window's rows are contiguous and it jumps once, to the band of
 * tiles below.
 */
export class GaussianGrid implements GaussianTransform {
  /** The rule's and the windows' errors, and the rounding of the windows' factors. */
  readonly error = 2e-14;
  readonly columns: number;
  readonly #arena: Arena;
  /** The nodes in a whole window. */
  readonly #window: number;
  readonly #grid: Float64Array;

  /** The arguments that both kernels share. */
  readonly #layout: number[];

  /** The transform, unless the points have more than two coordinates or lie too thinly. */
  static of(points: Columns, bandwidth: number): GaussianGrid | undefined {
    if (points.columns > 2) return undefined;
    const along = axisOf(points, 0, bandwidth);
    const across = points.columns === 2 ? axisOf(points, 1, bandwidth) : undefined;
    if (![along, across].every((axis) => !axis?.nodes.some(Number.isNaN))) return undefined;
    const most = Math.min(MOST_NODES_PER_POINT * points.rows, MOST_NODES) /
      WINDOW ** points.columns;
    const strip = stripOf(along.nodes, across?.nodes, most);
    return strip && new GaussianGrid(strip, along, across);
  }

  private constructor({ tiles, place }: Strip, along: Axis, across: Axis | undefined) {
    const size = along.nodes.length;
    const rows = across ? WINDOW : 1;
    const stride = 8 * WINDOW * tiles + ROW_PADDING;
    const arena = new Arena(rows * stride + RECORD * size + 8 * WINDOW);
    const records = arena.start + rows * stride;
    const bell = records + RECORD * size;
    this.#arena = arena;
    this.#window = WINDOW * rows;
    this.columns = this.#window / NODES_PER_KERNEL_VALUE;
    this.#grid = arena.floats(arena.start, rows * stride / 8);

    this.#layout = [records, bell, across ? bell : bell + 8 * BEFORE, rows, stride];
    const factors = arena.floats(bell, WINDOW);
    factors.forEach((_, k) => factors[k] = Math.exp(-(((k - BEFORE) * SPACING) ** 2)));

    const words = new Uint32Array(arena.memory.buffer, records);
    const floats = arena.floats(records, 6 * size);
    for (let i = 0; i < size; i++) {
      const x = along.nodes[i];
      const y = across?.nodes[i] ?? 0;
      const tile = tileOf(x);
      const band = tileOf(y);
      const column = x - WINDOW * tile;
      const row = y - WINDOW * band;
      words[12 * i] = arena.start + row * stride + 8 * (WINDOW * place(band, tile) + column);
      words[12 * i + 1] = WINDOW - row;
      words[12 * i + 2] = across ? arena.start + 8 * (WINDOW * place(band + 1, tile) + column) : 0;
      floats[6 * i + 2] = startOf(along.offsets[i]);
      floats[6 * i + 3] = ratioOf(along.offsets[i]);
      floats[6 * i + 4] = across ? startOf(across.offsets[i]) : 1;
      floats[6 * i + 5] = across ? ratioOf(across.offsets[i]) : 1;
    }
  }

  *times(weights: Float64Array): Task<Float64Array | undefined> {
    const arena = this.#arena;
    const size = weights.length;
    const [vector] = arena.scratch(8 * size);
    const args = [...this.#layout, vector];
    this.#grid.fill(0);
    arena.floats(vector, size).set(weights);
    for (let from = 0; from < size; from += BATCH) {
      arena.kernels.gaussianSpread(from, Math.min(size, from + BATCH), ...args);
      if (yield) return undefined;
    }
    arena.split("gaussianGather", size, 8, size * this.#window, args);
    return arena.floats(vector, size).slice();
  }
}

// At offset a, the window is exp(−(kh − a)²) = exp(−a²) × exp(2ah)ᵏ × exp(−k²h²), from k = −BEFORE on.
// Each of Φ and Φᵀ takes the square root of the rule's factor h√(2/π).
const ROOT_FACTOR = Math.sqrt(SPACING * Math.sqrt(2 / Math.PI));
const startOf = (a: number) => ROOT_FACTOR * Math.exp(-a * (a + 2 * BEFORE * SPACING));
const ratioOf = (a: number) => Math.exp(2 * a * SPACING);
const tileOf = (node: number) => Math.floor(node / WINDOW);

/** The remainder `%` is exact, so a huge offset costs nothing. A node too far to count is NaN. */
function axisOf(points: Columns, j: number, bandwidth: number): Axis {
  const spacing = SPACING * bandwidth;
  const offsets = points.read(j, new Float64Array(points.rows));
  const nodes = new Float64Array(points.rows);
  const isExact = spacing > LEAST_SPACING;
  for (let i = 0; i < nodes.length; i++) {
    const x = offsets[i];
    const rest = x % spacing;
    const borrow = Number(rest < 0);
    const node = Math.round((x - rest) / spacing) - borrow;
    nodes[i] = isExact && Math.abs(node) < FARTHEST_NODE ? node - BEFORE : NaN;
    offsets[i] = rest / bandwidth + borrow * SPACING;
  }
  return { nodes, offsets };
}

/** The tiles that windows touch. */
interface Strip {
  readonly tiles: number;
  /** A tile's position in the strip. */
  place(band: number, tile: number): number;
}

/** Numbers the tiles in reading order, unless there are more than `most`. */
function stripOf(xs: Float64Array, ys: Float64Array | undefined, most: number): Strip | undefined {
  const bands = new Map<number, Map<number, number>>();
  let tiles = 0;
  for (let i = 0; i < xs.length; i++) {
    const tile = tileOf(xs[i]);
    const top = ys ? tileOf(ys[i]) : 0;
    for (let band = top; band <= (ys ? top + 1 : top); band++) {
      const places = bands.get(band) ?? bands.set(band, new Map()).get(band)!;
      for (let t = tile; t <= tile + 1; t++) if (!places.has(t)) places.set(t, tiles++);
    }
    if (tiles > most) return undefined;
  }
  let next = 0;
  for (const places of bands.values()) {
    for (const tile of Float64Array.from(places.keys()).sort()) places.set(tile, next++);
  }
  return { tiles, place: (band, tile) => bands.get(band)!.get(tile)! };
}
