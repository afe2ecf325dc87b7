// Taylor's trace: random corners of random filters, in Pareto bursts.

import * as row from "../header_row.ts";
import { Random } from "../random.ts";
import { Classifier } from "./classifier.ts";
import { type FilterTable, tupleWidth } from "./filter_table.ts";

export interface HeaderPlan {
  a: number;
  b: number;
  /** No burst starts once there are this many headers. */
  threshold: number;
  /** The last burst is cut here. */
  limit: number;
  /** Whether first matches leave out flags and extra fields. */
  fiveTuple: boolean;
  seed: number;
}

export const CHUNK_SIZE = 2048;

/** Which bit of a draw picks the end of each word. The words of an address share one. */
function coinsOf(table: FilterTable): Uint8Array {
  const tuple = tupleWidth(table);
  return Uint8Array.from({ length: table.width }, (_, word) => {
    if (word >= tuple) return row.NARROW_ROW + word - tuple;
    if (word < row.NARROW_ROW) return word;
    return row.DST_WORDS.includes(word) ? row.DST : row.SRC;
  });
}

/** Draws headers a chunk at a time, into the same arrays. */
export class Headers {
  /** The chunk: a row of each header, and the index of the filter that it came from. */
  readonly rows: Uint32Array;
  readonly filter: Int32Array = new Int32Array(CHUNK_SIZE);
  size = 0;
  /** How many there have been, with this chunk. */
  total = 0;
  #plan: HeaderPlan;
  #random: Random;
  #coins: Uint8Array;
  #classifier: Classifier | undefined;
  #burstFilter = 0;
  #burstCorner = 0;
  #burstLeft = 0;

  constructor(readonly table: FilterTable, plan: HeaderPlan) {
    this.rows = new Uint32Array(CHUNK_SIZE * table.width);
    this.#plan = plan;
    this.#random = new Random(plan.seed);
    this.#coins = coinsOf(table);
  }

  get threshold(): number {
    return this.#plan.threshold;
  }

  /** At the end: whether the limit cut the last burst short. */
  get wasCut(): boolean {
    return this.#burstLeft > 0;
  }

  /** Draws the next chunk, and says whether it holds anything. */
  next(): boolean {
    const { low, high, width } = this.table, { rows } = this, coins = this.#coins;
    const room = Math.min(CHUNK_SIZE, this.#plan.limit - this.total);
    let size = 0;
    for (; size < room; size++, this.#burstLeft--) {
      if (this.#burstLeft === 0) {
        if (this.total + size >= this.#plan.threshold) break;
        this.#startBurst();
      }
      const box = (this.filter[size] = this.#burstFilter) * width, corner = this.#burstCorner;
      for (let word = 0; word < width; word++) {
        // A branch on a fair coin would be mispredicted half the time.
        const pick = -(corner >>> coins[word] & 1);
        rows[size * width + word] = low[box + word] & ~pick | high[box + word] & pick;
      }
    }
    this.total += this.size = size;
    return size > 0;
  }

  #startBurst(): void {
    const { a, b } = this.#plan, random = this.#random;
    this.#burstFilter = random.below(this.table.count);
    this.#burstCorner = random.bits();
    this.#burstLeft = b === 0 ? 1 : Math.ceil(b * random.pareto(a));
  }

  isIpv6(i: number): boolean {
    return this.table.wide && this.rows[i * this.table.width + row.VERSION] === 6;
  }

  /** The number, from 1, of the first filter that matches header `i` of the chunk. */
  firstMatch(i: number): number {
    const { table } = this;
    this.#classifier ??= new Classifier(
      table,
      this.#plan.fiveTuple ? tupleWidth(table) : table.width,
    );
    return this.#classifier.firstMatch(this.rows, i * table.width, this.filter[i]);
  }
}
