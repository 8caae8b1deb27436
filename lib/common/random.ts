/** A seeded stream of random numbers: Blackman and Vigna's xoshiro128**, the same on any machine. */
export class Random {
  readonly #state = new Int32Array(4);
  #spareNormal: number | undefined;

  /** `seed` is any whole number. */
  constructor(seed: number) {
    // A multiply-xorshift mixer spreads nearby seeds over the whole state.
    let counter = (seed | 0) ^ Math.imul(Math.floor(seed / 2 ** 32), 0x632be5ab);
    for (let k = 0; k < 4; k++) {
      let z = counter = (counter + 0x9e3779b9) | 0;
      z = Math.imul(z ^ (z >>> 16), 0x85ebca6b);
      z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
      this.#state[k] = z ^ (z >>> 16);
    }
  }

  /** Uniform on (0, 1), never either end. */
  uniform(): number {
    const s = this.#state;
    const bits = Math.imul(rotate(Math.imul(s[1], 5), 7), 9) >>> 0;
    const shifted = s[1] << 9;
    s[2] ^= s[0];
    s[3] ^= s[1];
    s[1] ^= s[2];
    s[0] ^= s[3];
    s[2] ^= shifted;
    s[3] = rotate(s[3], 11);
    return (bits + 0.5) / 2 ** 32;
  }

  /** Uniform on 0, …, `bound` − 1. */
  below(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /** Standard normal, by Marsaglia's polar method, which yields two at a time. */
  normal(): number {
    const spare = this.#spareNormal;
    if (spare !== undefined) {
      this.#spareNormal = undefined;
      return spare;
    }
    while (true) {
      const u = 2 * this.uniform() - 1, v = 2 * this.uniform() - 1;
      const square = u * u + v * v;
      if (square >= 1) continue;
      const stretch = Math.sqrt(-2 * Math.log(square) / square);
      this.#spareNormal = v * stretch;
      return u * stretch;
    }
  }

  /** The numbers 0, …, `length` − 1 in random order. */
  permutation(length: number): Int32Array {
    const order = new Int32Array(length);
    for (let i = 0; i < length; i++) {
      const j = this.below(i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }
}

function rotate(bits: number, by: number): number {
  return (bits << by) | (bits >>> (32 - by));
}
