// Turns raw options and blocks of a big-endian section little-endian, so that the sections of
// several files can become one. Sizes are from draft-ietf-opsawg-pcapng §3.5 and §4.

import { alignUp, getU16, getU32 } from "../base/bytes.ts";
import * as ng from "./pcapng_blocks.ts";
import { optionsIn } from "./pcapng_options.ts";

/** By option code, the sizes of the numbers that its value starts with. */
type Numbers = Readonly<Record<number, readonly number[]>>;

/** Custom options start with an enterprise number. */
const ANY_BLOCK: Numbers = { 2988: [4], 2989: [4], 19372: [4], 19373: [4] };
/** Speed, time zone, and the speeds of sending and receiving. */
const LINK: Numbers = { ...ANY_BLOCK, 8: [8], 10: [4], 16: [8], 17: [8] };
/** Flags, drops, an identifier and a queue. */
const PACKET: Numbers = { ...ANY_BLOCK, 2: [4], 4: [8], 5: [8], 6: [4] };
/** Two times, and five counts. */
// deno-fmt-ignore
const STATISTICS: Numbers = { ...ANY_BLOCK, 2: [4, 4], 3: [4, 4], 4: [8], 5: [8], 6: [8], 7: [8], 8: [8] };

function swap(bytes: Uint8Array, at: number, sizes: readonly number[]): void {
  for (const size of sizes) {
    bytes.subarray(at, at + size).reverse();
    at += size;
  }
}

/** Gives the place after the options and their end marker. */
function swapOptions(bytes: Uint8Array, at: number, numbers: Numbers): number {
  for (const { code, value, size, end } of optionsIn(bytes, false, at)) {
    swap(bytes, value - ng.OPTION_HEADER_SIZE, [2, 2]);
    swap(bytes.subarray(value, value + size), 0, numbers[code] ?? []);
    at = end;
  }
  return getU16(bytes, at) === ng.OPTION_END ? at + ng.OPTION_HEADER_SIZE : bytes.length;
}

/** A little-endian copy. */
export function swappedOptions(options: Uint8Array, of: "link" | "packet"): Uint8Array {
  const copy = options.slice();
  swapOptions(copy, 0, of === "link" ? LINK : PACKET);
  return copy;
}

/** A little-endian copy, if the block's layout is known. */
export function swappedBlock(block: Uint8Array): Uint8Array | undefined {
  const copy = block.slice(), body = copy.subarray(ng.BLOCK_BODY, -ng.BLOCK_TRAILER_SIZE);
  const type = getU32(block, 0);
  if (type === ng.NAME_RESOLUTION) {
    // Its records are laid out as options are.
    swapOptions(body, swapOptions(body, 0, {}), ANY_BLOCK);
  } else if (type === ng.INTERFACE_STATISTICS) {
    swap(body, 0, [4, 4, 4]);
    swapOptions(body, 12, STATISTICS);
  } else if (type === ng.DECRYPTION_SECRETS) {
    swapOptions(body, 8 + alignUp(Math.min(getU32(body, 4), body.length), 4), ANY_BLOCK);
    swap(body, 0, [4, 4]);
  } else return undefined;
  swap(copy, 0, [4, 4]);
  swap(copy, copy.length - ng.BLOCK_TRAILER_SIZE, [4]);
  return copy;
}
