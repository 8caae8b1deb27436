/** A list of numbers of unknown length. Its typed array doubles, so a push costs O(1) on average. */
export class NumberList {
  length = 0;
  #store: Float64Array;

  /** A good guess at the final length saves the copies, and room costs nothing until it is used. */
  constructor(capacity = 0) {
    this.#store = new Float64Array(capacity);
  }

  push(value: number): void {
    if (this.length === this.#store.length) {
      const larger = new Float64Array(2 * this.length + 1);
      larger.set(this.#store);
      this.#store = larger;
    }
    this.#store[this.length++] = value;
  }

  /** The numbers so far, without a copy. */
  view(): Float64Array {
    return this.#store.subarray(0, this.length);
  }
}
