// First-match classification by a tree that stores each filter once.
//
// A node cuts one word at one value. Filters wholly below or above the cut go to that side, and
// those that straddle it go to a third child, which is cut on other words. A header visits its
// side and the third child, and skips any node whose best filter cannot beat the match so far.

import { DST, SRC } from "../header_row.ts";
import { covers, type FilterTable } from "./filter_table.ts";

const LEAF_SIZE = 16;
/** Keeps the build near n log n even where every cut is poor. */
const MAX_DEPTH = 64;
/** Cuts are chosen from this many filters. */
const SAMPLE_SIZE = 48;
const STRADDLE_COST = 4;

// The words of a node. A leaf has a run of `#order` where others have their sides.
const BEST = 0, WORD = 1, CUT = 2, BELOW = 3, ABOVE = 4, ACROSS = 5;
const RUN_START = BELOW, RUN_END = ABOVE;
const LEAF = -1;
/** Node 0 is the empty one: nothing is worse than its best filter. */
const EMPTY = 0, NO_FILTER = 0x7fffffff;

interface Cut {
  word: number;
  /** The highest value of the lower side. */
  value: number;
}

/** Four words for each of `filters`, for {@link mayCover}. */
export function prefixesOf({ low, high, width }: FilterTable, filters: Int32Array): Int32Array {
  return new Int32Array(4 * filters.length).map((_, i) => {
    const at = filters[i >> 2] * width + (i & 2 ? DST : SRC);
    return i & 1 ? ~(low[at] ^ high[at]) : low[at];
  });
}

export function mayCover(prefixes: Int32Array, i: number, src: number, dst: number): boolean {
  const srcMisses = (src ^ prefixes[4 * i]) & prefixes[4 * i + 1];
  return (srcMisses | (dst ^ prefixes[4 * i + 2]) & prefixes[4 * i + 3]) === 0;
}

export class Classifier {
  #table: FilterTable;
  #width: number;
  #nodes: Int32Array;
  #root: number;
  /** The filters of each leaf, best first. */
  #order: Int32Array;
  /** Beside each, the value and mask of its addresses' first words: most misses end there. */
  #prefixes: Int32Array;
  #stack = new Int32Array(MAX_DEPTH + 2);

  /** It compares the first `width` words of a row. */
  constructor(table: FilterTable, width: number) {
    this.#table = table;
    this.#width = width;
    this.#order = Int32Array.from({ length: table.count }, (_, filter) => filter);
    const nodes = [NO_FILTER, LEAF, 0, 0, 0, 0];
    this.#root = this.#build(nodes, 0, table.count, 0);
    this.#nodes = Int32Array.from(nodes);
    this.#prefixes = prefixesOf(table, this.#order);
  }

  /**
   * The number, from 1, of the first filter that covers the row at `rows[at]`, or 0.
   * `known` is the index of one that is known to, which shortens the search.
   */
  firstMatch(rows: Uint32Array, at: number, known = NO_FILTER): number {
    const nodes = this.#nodes, stack = this.#stack, order = this.#order;
    const prefixes = this.#prefixes, src = rows[at + SRC] | 0, dst = rows[at + DST] | 0;
    let best = known, depth = 0;
    for (let node = this.#root;;) {
      if (nodes[node + BEST] < best) {
        const word = nodes[node + WORD];
        if (word !== LEAF) {
          const side = nodes[node + (rows[at + word] <= nodes[node + CUT] >>> 0 ? BELOW : ABOVE)];
          const across = nodes[node + ACROSS];
          if (across !== EMPTY) stack[depth++] = across;
          node = side;
          continue;
        }
        for (let i = nodes[node + RUN_START]; i < nodes[node + RUN_END] && order[i] < best; i++) {
          if (!mayCover(prefixes, i, src, dst)) continue;
          if (covers(this.#table, order[i], rows, at, this.#width)) best = order[i];
        }
      }
      if (depth === 0) return best === NO_FILTER ? 0 : best + 1;
      node = stack[--depth];
    }
  }

  #build(nodes: number[], start: number, end: number, depth: number): number {
    if (start === end) return EMPTY;
    const node = nodes.length, filters = this.#order.subarray(start, end);
    nodes.push(filters[0], LEAF, 0, start, end, EMPTY);
    if (filters.length <= LEAF_SIZE || depth === MAX_DEPTH) return node;
    const cut = this.#bestCut(filters, SAMPLE_SIZE) ?? this.#bestCut(filters, filters.length);
    if (!cut) return node; // They all overlap.
    const [below, above] = this.#partition(filters, cut);
    nodes[node + WORD] = cut.word;
    nodes[node + CUT] = cut.value | 0;
    const bounds = [start, start + below, start + below + above, end];
    for (const [i, child] of [BELOW, ABOVE, ACROSS].entries()) {
      const built = this.#build(nodes, bounds[i], bounds[i + 1], depth + 1);
      nodes[node + child] = built;
    }
    return node;
  }

  #bestCut(filters: Int32Array, sampleSize: number): Cut | undefined {
    const { low, high, width } = this.#table, size = Math.min(sampleSize, filters.length);
    const lows = new Uint32Array(size), highs = new Uint32Array(size);
    let best: Cut | undefined, bestScore = -Infinity;
    for (let word = 0; word < this.#width; word++) {
      for (let i = 0; i < size; i++) {
        const at = filters[Math.floor(i * filters.length / size)] * width + word;
        lows[i] = low[at];
        highs[i] = high[at];
      }
      lows.sort();
      highs.sort();
      for (let below = 1, notAbove = 0; below < size; below++) {
        const value = highs[below - 1];
        while (notAbove < size && lows[notAbove] <= value) notAbove++;
        const spared = Math.min(below, size - notAbove), across = notAbove - below;
        // Every header pays for the straddlers, so a lopsided clean cut can beat an even one.
        const score = spared / (size + STRADDLE_COST * across);
        if (spared > 0 && score > bestScore) [best, bestScore] = [{ word, value }, score];
      }
    }
    return best;
  }

  /** Reorders into below, above and across, each still best first. Returns the first two counts. */
  #partition(filters: Int32Array, { word, value }: Cut): [below: number, above: number] {
    const { low, high, width } = this.#table, above: number[] = [], across: number[] = [];
    let below = 0;
    for (let i = 0; i < filters.length; i++) {
      const filter = filters[i];
      if (high[filter * width + word] <= value) filters[below++] = filter;
      else (low[filter * width + word] > value ? above : across).push(filter);
    }
    filters.set(above, below);
    filters.set(across, below + above.length);
    return [below, above.length];
  }
}
