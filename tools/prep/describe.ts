// What a cache holds, in tcpprep's words.

import { withoutControls } from "../../codecs/base/errors.ts";
import type { Cache } from "../../codecs/files/cache.ts";

/** By direction. */
const SIDE_NAMES = ["Primary", "Secondary", "Don't Send"];
const LINES_AT_ONCE = 4096;

export function* commentText({ comment, count }: Cache): Generator<string> {
  const text = comment.split("\n").map(withoutControls).join("\n");
  yield `tcpprep args: ${text}\nCache contains data for ${count} packets\n`;
}

export function* infoText(cache: Cache): Generator<string> {
  for (let number = 1; number <= cache.count;) {
    let text = "";
    for (const last = Math.min(cache.count, number + LINES_AT_ONCE); number <= last; number++) {
      text += `Packet ${number} -> ${SIDE_NAMES[cache.directionOf(number)]}\n`;
    }
    yield text;
  }
}

export function* statsText(cache: Cache): Generator<string> {
  const counts = [0, 0, 0];
  for (let number = 1; number <= cache.count; number++) counts[cache.directionOf(number)]++;
  const [primary, secondary, skipped] = counts;
  yield `Primary packets:\t${primary}\nSecondary packets:\t${secondary}\n` +
    `Skipped packets:\t${skipped}\n${"-".repeat(30)}\nTotal packets:\t\t${cache.count}\n`;
}
