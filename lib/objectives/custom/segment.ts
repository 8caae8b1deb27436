// A user's function on a segment of the polytope. If it is convex and its slopes are right, then
// between any two points
//
//     the slope at the first ≤ the secant ≤ the slope at the second,
//
// whatever the curvature does. Noise breaks this too, but erratically. So a breach only raises a
// suspicion, and a fault is a breach that holds steady over several pieces of the segment.
import { argMax, clamp, difference, dot } from "../../common/vectors.ts";
import type { CheckedObjective } from "./objective.ts";

/** The relative error granted to a value. */
const VALUE_ERROR = 1e-12;

/** Values below this have lost their digits to underflow. */
const LEAST_VALUE = 1e-290;

/** The relative error granted to each entry of a gradient. Single precision needs 1e-7. */
const GRADIENT_ERROR = 1e-5;

/** An error that moves the minimum by this share of ‖x‖ costs its square, which a proof can bear. */
const HARMLESS_SHIFT = 1e-4;

/** Near the origin, this share of the segment stands in for ‖x‖. Values resolve nothing finer. */
const LEAST_SIZE = 1e-3;

/** The pieces into which a suspect is cut, and those on which a verdict must then hold again. */
const PIECES = { first: 8, again: 13 };

/** The most times that the worst piece of a suspect is cut again. */
const ZOOMS = 3;

/** The factor between the lengths on which a breach is sought. */
const SHRINK = 8;

/** Values and slopes that agree to this share of a fall in the slope show that it is no noise. */
const AGREEMENT = 0.02;

/** The function at the share `t` of the way. */
interface Sample {
  readonly t: number;
  readonly value: number;
  readonly slope: number;
  /** How far the errors that are granted can move those two. */
  readonly valueError: number;
  readonly slopeError: number;
}

/** The function between two samples. */
interface Piece {
  readonly first: Sample;
  readonly last: Sample;
  readonly secant: number;
  /** The secant less the mean of the two slopes. */
  readonly mismatch: number;
  /** How far the secant is out of order with the slopes, beyond what is granted. */
  readonly breach: number;
}

/** What is wrong with a function, and between which points. */
export interface Fault {
  readonly kind: "derivative" | "convexity";
  readonly from: Float64Array;
  readonly to: Float64Array;
}

export class Segment {
  readonly direction: Float64Array;
  /** The length on which a difference is taken, as a share of the segment. */
  readonly #step: number;

  /** With `isDirectional`, the slopes are those of `directionalDerivative`. */
  constructor(
    private readonly f: CheckedObjective,
    private readonly from: Float64Array,
    private readonly to: Float64Array,
    private readonly isDirectional = false,
  ) {
    this.direction = difference(to, from);
    const length = Math.sqrt(dot(this.direction, this.direction));
    const size = Math.max(Math.sqrt(dot(from, from)), Math.min(LEAST_SIZE * length, 1));
    this.#step = HARMLESS_SHIFT * (Math.min(size / length, 1) || 1);
  }

  /** Whether a few values bear out the `gradient` at the first end. Most functions need no more. */
  isPlainlySound(value: number, gradient: Float64Array): boolean {
    const start = this.#sampleOf(0, this.from, value, gradient);
    const times = [0, this.#step, 2 * this.#step, 1 / 4, 1 / 2, 3 / 4, 1];
    const values = times.map((t) => t === 0 ? value : this.f.valueIfDefined(this.#pointAt(t)));
    const secants = times.slice(1).map((t, k) => (values[k + 1] - values[k]) / (t - times[k]));
    const rise = secants[1] - secants[0];
    const rounding = start.valueError / this.#step / 100;
    const isRising = secants.every((secant, k) =>
      k === 0 || !(secant < secants[k - 1] - rounding - start.slopeError)
    );
    const mismatch = Math.abs(secants[0] - rise / 2 - start.slope);
    return isRising && mismatch <= rounding + start.slopeError + rise / 100;
  }

  /**
   * Looks for a fault on ever shorter stretches from the first end. If a proof rests on that end,
   * a gradient that is wrong only there counts too.
   */
  fault(carriesProof: boolean): Fault | undefined {
    const start = this.#sampleAt(0);
    let isNoisy = false;
    for (let t = 1; start && t >= this.#step / SHRINK; t /= SHRINK) {
      const cuts = t === 1 ? cutsInto(PIECES.first) : [];
      const samples = [...cuts, t].map((cut) => this.#sampleAt(cut));
      const pieces = this.#piecesOf([start, ...samples.filter((sample) => sample !== undefined)]);
      const worst = pieces[argMax(pieces.map(({ breach }) => breach))];
      if (!(worst?.breach > 0)) continue;
      const fault = this.#confirm(worst, carriesProof);
      // Below the scale of its noise a rounded value is steadily wrong, but a ripple is concave.
      if (fault && (!isNoisy || fault.kind === "convexity")) return fault;
      isNoisy = true;
    }
  }

  #confirm(suspect: Piece, carriesProof: boolean): Fault | undefined {
    for (let zoom = 0; zoom <= ZOOMS && suspect.breach > 0; zoom++) {
      const { first, last } = suspect;
      if (last.t - first.t < this.#step / SHRINK) return;
      const pieces = this.#cut(suspect, PIECES.first);
      if (!pieces) return;
      const kind = verdictOn(pieces, carriesProof);
      if (kind) {
        const again = this.#cut(suspect, PIECES.again);
        const fault = { kind, from: this.#pointAt(first.t), to: this.#pointAt(last.t) };
        if (again && verdictOn(again, carriesProof) === kind) return fault;
      }
      // Mismatches that change sign again and again are noise, which only grows on a shorter piece.
      const signs = pieces.filter(({ breach }) => breach > 0).map(({ mismatch }) => mismatch > 0);
      if (signs.filter((sign, k) => k > 0 && sign !== signs[k - 1]).length > 1) return;
      suspect = pieces[argMax(pieces.map(({ breach }) => breach))];
    }
  }

  #cut({ first, last }: Piece, pieces: number): Piece[] | undefined {
    const inner = cutsInto(pieces).map((cut) => this.#sampleAt(first.t + cut * (last.t - first.t)));
    if (inner.every((sample) => sample !== undefined)) {
      return this.#piecesOf([first, ...inner, last]);
    }
  }

  #piecesOf(samples: readonly Sample[]): Piece[] {
    return samples.slice(1).map((last, k) => {
      const first = samples[k];
      const length = last.t - first.t;
      const secant = (last.value - first.value) / length;
      const granted = Math.max(first.valueError, last.valueError) / length +
        Math.max(first.slopeError, last.slopeError) +
        this.#step * Math.max(0, last.slope - first.slope) / length;
      const breach = Math.max(first.slope - secant, secant - last.slope) - granted;
      return { first, last, secant, mismatch: secant - (first.slope + last.slope) / 2, breach };
    });
  }

  /** No coordinate passes an end by rounding, for that may be where the domain ends. */
  #pointAt(t: number): Float64Array {
    return this.from.map((a, j) => {
      const b = this.to[j];
      return clamp((1 - t) * a + t * b, Math.min(a, b), Math.max(a, b));
    });
  }

  #sampleAt(t: number): Sample | undefined {
    const x = this.#pointAt(t);
    const there = this.f.ifDefined(x);
    return there && this.#sampleOf(t, x, there.value, there.gradient);
  }

  #sampleOf(t: number, x: Float64Array, value: number, gradient: Float64Array): Sample {
    const { direction } = this;
    const sizeAlong = (v: Float64Array) => gradient.reduce((a, g, j) => a + Math.abs(g * v[j]), 0);
    return {
      t,
      value,
      slope: this.isDirectional ? this.f.slope(x, direction) : dot(gradient, direction),
      valueError: VALUE_ERROR * (Math.abs(value) + sizeAlong(x)) + LEAST_VALUE,
      slopeError: GRADIENT_ERROR * sizeAlong(direction),
    };
  }
}

/** The inner ends of some pieces of [0, 1]. Uneven ones keep rounding errors out of any pattern. */
function cutsInto(pieces: number): number[] {
  return Array.from(
    { length: pieces - 1 },
    (_, k) => (k + 1 + Math.sin((k + 1) ** 2) / 4) / pieces,
  );
}

function verdictOn(pieces: readonly Piece[], carriesProof: boolean): Fault["kind"] | undefined {
  return isSteadilyWrong(pieces) ? "derivative" : causeOfFall(pieces, carriesProof);
}

/**
 * Whether every secant misses both its slopes by about the same amount. A value that does not move
 * at all shows nothing, as it may be rounded.
 */
function isSteadilyWrong(pieces: readonly Piece[]): boolean {
  const middle = pieces[pieces.length >> 1].mismatch;
  return pieces.every(({ first, last, secant, mismatch, breach }) =>
    breach > 0 && secant !== 0 && Math.abs(mismatch) > Math.abs(last.slope - first.slope) &&
    Math.abs(mismatch - middle) < Math.abs(middle) / 3
  );
}

/** Why the slope falls, if it does so by more than noise. One piece may hold a kink. */
function causeOfFall(pieces: readonly Piece[], carriesProof: boolean): Fault["kind"] | undefined {
  const [{ first, secant }] = pieces;
  const fall = greatestFall([first.slope, ...pieces.map(({ last }) => last.slope)]);
  const agreeing = pieces.filter(({ mismatch }) => Math.abs(mismatch) < AGREEMENT * fall);
  if (agreeing.length < pieces.length - 1) return;
  if (greatestFall(pieces.map(({ secant }) => secant)) > fall / 4) return "convexity";
  if (carriesProof && first.t === 0 && first.slope - secant > fall / 2) return "derivative";
}

function greatestFall(values: readonly number[]): number {
  return Math.max(...values.map((value, k) => Math.max(...values.slice(0, k + 1)) - value));
}
