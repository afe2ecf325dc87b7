// Sizes of packets and flows, from a cumulative distribution.

import { FormatError, quote } from "../codecs/base/errors.ts";
import { atLine, cellsOf, decimal, refuse, tableLines } from "./table_text.ts";

/** A size in bytes, and the share of all sizes that are at most that large. */
export type CdfPoint = readonly [size: number, probability: number];

/** Probabilities that a spreadsheet added up may miss 1 by this much. */
const SUM_TOLERANCE = 1e-9;

function faultAt(points: readonly CdfPoint[], i: number): string | undefined {
  const [size, probability] = points[i], [lastSize, lastProbability] = points[i - 1] ?? [0, 0];
  if (!(size >= 0 && size <= Number.MAX_SAFE_INTEGER)) return `${size} is not a size in bytes`;
  if (!(probability >= 0 && probability <= 1 + SUM_TOLERANCE)) {
    return `the probability ${probability} is not between 0 and 1`;
  }
  if (size < lastSize) return `the size falls from ${lastSize} to ${size}; sort the lines by size`;
  if (probability < lastProbability) {
    return `the probability falls from ${lastProbability} to ${probability}; it must be cumulative`;
  }
  if (i === points.length - 1 && probability < 1 - SUM_TOLERANCE) {
    return `the last probability is ${probability}, and must be 1`;
  }
}

/**
 * A distribution of sizes that is linear between its points. Two points of one size give that
 * exact size the probability between them.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const sizes = new Distribution([[0, 0], [100, 0.5], [1100, 1]]);
 * assert.equal(sizes.mean, 325);
 * assert.equal(sizes.quantile(0.75), 600);
 * ```
 */
export class Distribution {
  /** The mean size. */
  readonly mean: number;
  /** The largest size that can be drawn. */
  readonly max: number;
  #sizes: Float64Array;
  #probabilities: Float64Array;

  /** Neither sizes nor probabilities may fall, and the last probability is 1. */
  constructor(points: readonly CdfPoint[]) {
    if (points.length === 0) throw new FormatError("a distribution needs at least one point");
    for (let i = 0; i < points.length; i++) {
      const fault = faultAt(points, i);
      if (fault) throw new FormatError(`point ${i + 1} of the distribution: ${fault}`);
    }
    const sizes = this.#sizes = Float64Array.from(points, ([size]) => size);
    const shares = this.#probabilities = Float64Array.from(points, ([, p]) => Math.min(p, 1));
    shares[shares.length - 1] = 1;
    let mean = sizes[0] * shares[0];
    for (let i = 1; i < sizes.length; i++) {
      mean += (shares[i] - shares[i - 1]) * (sizes[i] + sizes[i - 1]) / 2;
    }
    this.mean = mean;
    this.max = this.quantile(1);
  }

  /** The size, rounded up, at a probability in (0, 1]. A uniform draw makes this a sample. */
  quantile(probability: number): number {
    const sizes = this.#sizes, shares = this.#probabilities;
    let i = 0;
    for (let last = shares.length - 1; i < last;) {
      const middle = i + last >> 1;
      if (shares[middle] >= probability) last = middle;
      else i = middle + 1;
    }
    if (i === 0) return Math.ceil(sizes[0]);
    const step = (probability - shares[i - 1]) * (sizes[i] - sizes[i - 1]);
    return Math.ceil(Math.min(sizes[i], sizes[i - 1] + step / (shares[i] - shares[i - 1])));
  }
}

function parsePoint(line: string): [size: number, probability: number] {
  const tight = line.replace(/\s%$/, "%");
  // Where something else parts the two columns, a comma belongs to a number.
  const spaced = tight.split(/,?[\s;]+,?/), cells = spaced.length === 2 ? spaced : cellsOf(tight);
  if (cells.length !== 2) refuse(`expected a size and a probability, got ${quote(line)}`);
  if (/^[1-9]\d{0,2}([,.]\d{3})+$/.test(cells[0])) {
    refuse(`the size ${quote(cells[0])} is ambiguous; write it without separators`);
  }
  const [size, share] = [cells[0], cells[1].replace(/%$/, "")].map((cell) => {
    const value = decimal(cell.replace(",", "."));
    return Number.isNaN(value) ? refuse(`${quote(cell)} is not a number`) : value;
  });
  return [size, cells[1].endsWith("%") ? fromPercent(share) : share];
}

/** Moves the decimal point: a division could give another number than the fraction as typed. */
function fromPercent(percent: number): number {
  return Number((percent / 100).toPrecision(15));
}

function isTitle(line: string): boolean {
  const cells = cellsOf(line), numbers = cells.filter((cell) => /^[+-]?\.?\d/.test(cell));
  return numbers.length === 0 || (cells.length > 2 && /^\p{L}/u.test(line));
}

/**
 * Reads lines of a size and a cumulative probability. Probabilities that end at 100 are per cent.
 *
 * @param name What messages call the text.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * assert.equal(parseDistribution("bytes,share\n0,0\n1e3,1\n").mean, 500);
 * ```
 */
export function parseDistribution(text: string, name = "the distribution"): Distribution {
  const points: [size: number, probability: number][] = [], lineNumbers: number[] = [];
  for (const line of tableLines(text, isTitle)) {
    points.push(atLine(name, line.number, () => parsePoint(line.text)));
    lineNumbers.push(line.number);
  }
  if (points.length === 0) throw new FormatError(`${name} has no line of a size and a probability`);
  if (points.at(-1)![1] === 100) { for (const point of points) point[1] = fromPercent(point[1]); }
  for (const [i, number] of lineNumbers.entries()) {
    const fault = faultAt(points, i);
    if (fault) atLine(name, number, () => refuse(fault));
  }
  return new Distribution(points);
}
