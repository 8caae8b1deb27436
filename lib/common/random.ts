/** The numbers made at a time. More keep the state in registers longer, and slow a short stream. */
const BATCH = 256;

/** The ziggurat covers exp(−z²/2) with 256 layers of equal area. The base layer holds the tail. */
const TAIL = 3.6541528853610088;
const LAYER_AREA = 0.00492867323399;

/** The half-width of each layer, from the base up, and 0 for the peak. */
const EDGES = new Float64Array(257);
EDGES.set([LAYER_AREA / bell(TAIL), TAIL]);
for (let k = 1; k < 255; k++) {
  EDGES[k + 1] = Math.sqrt(-2 * Math.log(LAYER_AREA / EDGES[k] + bell(EDGES[k])));
}

/** A seeded stream of random numbers: Blackman and Vigna's xoshiro128**, the same on any machine. */
export class Random {
  readonly #state = new Int32Array(4);
  readonly #batch = new Int32Array(BATCH);
  #unused = 0;

  /** `seed` is any whole number. */
  constructor(seed: number) {
    // A multiply-xorshift mixer spreads nearby seeds over the whole state.
    let counter = (seed | 0) ^ Math.imul(Math.floor(seed / 2 ** 32), 0x632be5ab);
    for (let k = 0; k < 4; k++) {
      counter = (counter + 0x9e3779b9) | 0;
      let z = Math.imul(counter ^ (counter >>> 16), 0x85ebca6b);
      z = Math.imul(z ^ (z >>> 13), 0xc2b2ae35);
      this.#state[k] = z ^ (z >>> 16);
    }
  }

  /** Uniform on (0, 1), never either end. */
  uniform(): number {
    return ((this.#bits() >>> 0) + 0.5) / 2 ** 32;
  }

  /** Uniform on 0, …, `bound` − 1. */
  below(bound: number): number {
    return Math.floor(this.uniform() * bound);
  }

  /**
   * Standard normal, by Marsaglia and Tsang's ziggurat. Eight bits choose a layer and the other 24
   * a place along it; 98.5% of the places lie wholly under the curve and cost nothing more.
   */
  normal(): number {
    const bits = this.#bits();
    const layer = bits & 255;
    const z = alongLayer(bits);
    return Math.abs(z) < EDGES[layer + 1] ? z : this.#overhang(layer, z);
  }

  /** Fills `out` with standard normals, and returns it. */
  fillNormal(out: Float64Array): Float64Array {
    const batch = this.#batch;
    for (let i = 0; i < out.length;) {
      // The common case of `normal`, in a loop without calls, until a draw needs more.
      let k = BATCH - this.#unused;
      for (; k < BATCH && i < out.length - 1; k++, i++) {
        const z = alongLayer(batch[k]);
        if (Math.abs(z) >= EDGES[(batch[k] & 255) + 1]) break;
        out[i] = z;
      }
      this.#unused = BATCH - k;
      out[i++] = this.normal();
    }
    return out;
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

  /** Settles a place that may lie above the curve, or draws from the tail past the base layer. */
  #overhang(layer: number, z: number): number {
    if (layer > 0) {
      const low = bell(EDGES[layer]);
      const high = bell(EDGES[layer + 1]);
      return low + this.uniform() * (high - low) < bell(z) ? z : this.normal();
    }
    while (true) {
      const excess = -Math.log(this.uniform()) / TAIL;
      if (-2 * Math.log(this.uniform()) > excess * excess) return Math.sign(z) * (TAIL + excess);
    }
  }

  #bits(): number {
    if (this.#unused === 0) this.#refill();
    return this.#batch[BATCH - this.#unused--];
  }

  /** Makes a batch at a time, so that the state stays in registers. */
  #refill(): void {
    const state = this.#state;
    const batch = this.#batch;
    let a = state[0];
    let b = state[1];
    let c = state[2];
    let d = state[3];
    for (let k = 0; k < BATCH; k++) {
      batch[k] = Math.imul(rotate(Math.imul(b, 5), 7), 9);
      const shifted = b << 9;
      c ^= a;
      d ^= b;
      b ^= c;
      a ^= d;
      c ^= shifted;
      d = rotate(d, 11);
    }
    state.set([a, b, c, d]);
    this.#unused = BATCH;
  }
}

function rotate(bits: number, by: number): number {
  return (bits << by) | (bits >>> (32 - by));
}

function bell(z: number): number {
  return Math.exp(-z * z / 2);
}

function alongLayer(bits: number): number {
  return ((bits >> 8) + 0.5) / 0x800000 * EDGES[bits & 255];
}
