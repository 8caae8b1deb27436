/** Room for a vector whose length varies. In a small fit, allocating one costs more than using it. */
export class Reusable<Vector extends Float64Array | Int32Array> {
  #room: Vector;
  #view: Vector;

  constructor(private readonly Kind: new (length: number) => Vector) {
    this.#room = new Kind(0);
    this.#view = this.#room;
  }

  /** A vector of this length. It keeps its entries if the last one was as long. */
  take(length: number): Vector {
    if (length === this.#view.length) return this.#view;
    if (length > this.#room.length) this.#room = new this.Kind(2 * length);
    this.#view = this.#room.subarray(0, length) as Vector;
    return this.#view;
  }
}
