import { OptionError } from "../../codecs/base/errors.ts";
import { field } from "../../codecs/define/field.ts";
import { Slot } from "../../codecs/define/slot.ts";
import type { Distribution } from "../distribution.ts";
import type { Random } from "../random.ts";
import { type Varying, wordsOf } from "./variation.ts";

/** The simple IMIX, 7:4:1, without the frame check sequence and with the large frames spread out. */
const IMIX = [60, 590, 60, 60, 590, 60, 1514, 60, 590, 60, 60, 590];
/** The shortest and longest frame of plain Ethernet, without the frame check sequence. */
const SHORTEST = 60, LONGEST = 1514;
export const MAX_FRAME_SIZE = 0xffff;
const SIZE = new Slot("size", "size", field.u16().spec, 0);

export type Sizes = Varying<number> | "imix" | Distribution;

/**
 * A source of frame sizes. Sizes that the user names must be at least `least`; those of IMIX are
 * raised to it, and those of a distribution are held between it and a plain Ethernet frame's.
 */
export function sizeSource(sizes: Sizes | undefined, least: number, random: Random): () => number {
  const floor = Math.max(least, SHORTEST);
  if (sizes === undefined) return () => floor;
  if (sizes === "imix") {
    return sizeSource({ cycle: IMIX.map((size) => Math.max(size, least)) }, least, random);
  }
  if (typeof sizes === "object" && "quantile" in sizes) {
    return () => Math.max(floor, Math.min(LONGEST, sizes.quantile(random.uniform())));
  }
  const change = typeof sizes === "number" ? { cycle: [sizes] } : sizes;
  const [{ next }] = wordsOf(SIZE, change, random);
  const named = "cycle" in change ? change.cycle : "range" in change ? change.range : change.random;
  const smallest = [...named].reduce((low: number, size) => Math.min(low, +size), Infinity);
  if (smallest >= least) return next;
  throw new OptionError(
    "size",
    `${smallest} is too small: the headers, payload and signature take ${least} bytes`,
  );
}
