/** A list of numbers of unknown length. Its typed array doubles, so a push costs O(1) on average. */
export class NumberList<Store extends Float64Array | Int32Array> {
  length = 0;
  #store: Store;
  readonly #Store: new (length: number) => Store;

  constructor(Store: new (length: number) => Store) {
    this.#Store = Store;
    this.#store = new Store(8);
  }

  push(value: number): void {
    if (this.length === this.#store.length) {
      const larger = new this.#Store(2 * this.length);
      larger.set(this.#store);
      this.#store = larger;
    }
    this.#store[this.length++] = value;
  }

  /** The numbers so far, without a copy. */
  view(): Store {
    return this.#store.subarray(0, this.length) as Store;
  }
}
