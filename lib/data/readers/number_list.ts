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
    if (this.length === this.#store.length) this.#grow(1);
    this.#store[this.length] = value;
    this.length++;
  }

  /** Lengthens the list by `count`, and returns the new part to be filled in. */
  extend(count: number): Store {
    if (this.length + count > this.#store.length) this.#grow(count);
    this.length += count;
    return this.#store.subarray(this.length - count, this.length) as Store;
  }

  /** The numbers so far, without a copy. */
  view(): Store {
    return this.#store.subarray(0, this.length) as Store;
  }

  #grow(count: number): void {
    const larger = new this.#Store(2 * (this.length + count));
    larger.set(this.view());
    this.#store = larger;
  }
}
