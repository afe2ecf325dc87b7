// The one source of randomness. What a seed gives is a promise to users: never change it.

/** Seeds are whole numbers from 0 to this. */
export const MAX_SEED = Number.MAX_SAFE_INTEGER;

const GOLDEN_GAMMA = 0x9e3779b97f4a7c15n;
const TWO_26 = 2 ** 26, STEP = 2 ** -53;

/** Output number `index`, from 1, of SplitMix64 (Steele, Lea and Flood). */
function splitMix(seed: number, index: number): bigint {
  let z = BigInt.asUintN(64, BigInt(seed) + BigInt(index) * GOLDEN_GAMMA);
  z = BigInt.asUintN(64, (z ^ z >> 30n) * 0xbf58476d1ce4e5b9n);
  z = BigInt.asUintN(64, (z ^ z >> 27n) * 0x94d049bb133111ebn);
  return z ^ z >> 31n;
}

const lowWord = (value: bigint): number => Number(BigInt.asIntN(32, value));

/** xoshiro128** (Blackman and Vigna). No draw allocates. Not for secrets. */
export class Random {
  #a = 0;
  #b = 0;
  #c = 0;
  #d = 0;

  /** Each `stream` of a seed is independent: drawing more from one does not shift another. */
  constructor(seed: number, stream = 0) {
    const first = splitMix(seed, 2 * stream + 1), second = splitMix(seed, 2 * stream + 2);
    this.#a = lowWord(first);
    this.#b = lowWord(first >> 32n);
    this.#c = lowWord(second);
    this.#d = lowWord(second >> 32n);
  }

  /** 32 random bits, as a signed integer. */
  bits(): number {
    const a = this.#a, b = this.#b, c = this.#c ^ a, d = this.#d ^ b;
    this.#a = a ^ d;
    this.#b = b ^ c;
    this.#c = c ^ b << 9;
    this.#d = d << 11 | d >>> 21;
    const scaled = Math.imul(b, 5);
    return Math.imul(scaled << 7 | scaled >>> 25, 9);
  }

  #bits53(): number {
    return (this.bits() >>> 5) * TWO_26 + (this.bits() >>> 6);
  }

  /** Uniform in (0, 1], in steps of 2⁻⁵³. */
  uniform(): number {
    return (this.#bits53() + 1) * STEP;
  }

  /** A whole number from 0 to `bound` − 1. */
  below(bound: number): number {
    return Math.floor(this.#bits53() * STEP * bound);
  }

  /** Exponential, with mean 1. */
  exponential(): number {
    return 0 - Math.log(this.uniform());
  }

  /** Pareto, with minimum 1: above `x` with probability `x` to the power of −`shape`. */
  pareto(shape: number): number {
    return this.uniform() ** (-1 / shape);
  }
}
