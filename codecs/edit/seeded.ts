// The tcpreplay suite's seeded arithmetic, so that a seed gives the same bytes here as there.

/** The draws that most uses of a seed pass over, or end on. */
const WARM_UP_DRAWS = 5;

/** A linear congruential generator that joins three steps into each 31-bit draw. */
export class SeededDraws {
  state: number;

  constructor(seed: number) {
    this.state = seed | 0;
  }

  draw(): number {
    return (this.#step() & 0x7ff) << 20 | (this.#step() & 0x3ff) << 10 | this.#step() & 0x3ff;
  }

  /** Makes the first five draws, and gives the last of them. */
  warmUp(): number {
    for (let n = 1; n < WARM_UP_DRAWS; n++) this.draw();
    return this.draw();
  }

  #step(): number {
    this.state = Math.imul(this.state, 1103515245) + 12345 | 0;
    return this.state >>> 16;
  }
}

export function mix(value: number, key: number): number {
  return (value ^ key) - (value & key) | 0;
}
