/** The most milliseconds of past savings that may excuse a loss. */
const MOST_CREDIT = 5;

/** The rest after a loss lasts this many times the loss, so trying again costs 2% at most. */
const REST_PER_LOSS = 50;
const LONGEST_REST = 2000;

/**
 * Whether sharing calls saves time just now. Where the other cores are busy, a worker loses its
 * core in mid-part and holds up a whole call, or takes the core of the thread that it should help.
 */
export class Payoff {
  #credit = 0;
  #restEnds = 0;

  /** Whether to work alone at this time, in milliseconds. */
  isResting(now: number): boolean {
    return now < this.#restEnds;
  }

  /**
   * Notes a call of `parts` parts, of which this thread did some in the times `own`. Their median
   * tells what the call would have taken alone, unswayed by a part that was held up.
   */
  record(began: number, now: number, parts: number, own: number[]): void {
    const elapsed = now - began;
    const median = own.sort((a, b) => a - b)[(own.length - 1) >> 1];
    const alone = own.length === 0 ? elapsed / 2 : parts * median;
    this.#credit = Math.min(MOST_CREDIT, this.#credit + alone - elapsed);
    if (this.#credit >= 0) return;
    this.#restEnds = now + Math.min(LONGEST_REST, -this.#credit * REST_PER_LOSS);
    this.#credit = 0;
  }
}
