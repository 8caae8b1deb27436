/** Room beyond an expected length. It costs no memory until it is used. */
const SLACK = 1.25;

/** A list of numbers of unknown length. Its typed array doubles, so a push costs O(1) on average. */
export class NumberList<Store extends Float64Array | Int32Array> {
  length = 0;
  #store: Store;
  readonly #Store: new (length: number) => Store;

  constructor(Store: new (length: number) => Store) {
    this.#Store = Store;
    this.#store = new Store(0);
  }

  push(value: number): void {
    if (this.length === this.#store.length) this.#resize(2 * this.length + 1);
    this.#store[this.length] = value;
    this.length++;
  }

  /**
   * Lengthens the list by `count`, and returns the new part to be filled in. A good guess at the
   * final length saves the copies.
   */
  extend(count: number, expectedLength: number): Store {
    const start = this.length;
    const end = start + count;
    if (end > this.#store.length) {
      this.#resize(Math.max(2 * end, Math.ceil(SLACK * expectedLength)));
    }
    this.length = end;
    return this.#store.subarray(start, end) as Store;
  }

  /** The numbers so far, without a copy. */
  view(): Store {
    return this.#store.subarray(0, this.length) as Store;
  }

  #resize(capacity: number): void {
    const larger = new this.#Store(capacity);
    larger.set(this.view());
    this.#store = larger;
  }
}
