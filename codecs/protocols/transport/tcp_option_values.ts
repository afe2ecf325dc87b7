// TCP's everyday options as values (RFC 9293 §3.2, RFC 7323, RFC 2018).

import { getU16, getU32, NO_BYTES } from "../../base/bytes.ts";
import type { Frame } from "../frame.ts";

const END = 0, NOP = 1, MSS = 2, WINDOW_SCALE = 3, SACK_PERMITTED = 4, SACK = 5, TIMESTAMPS = 8;

interface OptionValues {
  mss?: number;
  windowScale?: number;
  sackPermitted?: boolean;
  sack?: [number, number][];
  timestamp?: number;
  timestampEcho?: number;
}

/** The size of the option at `at`, or 0 at the end of the list and at a broken option. */
function optionSize(bytes: Uint8Array, at: number, end: number): number {
  if (at >= end || bytes[at] === END) return 0;
  if (bytes[at] === NOP) return 1;
  return bytes[at + 1] >= 2 && at + bytes[at + 1] <= end ? bytes[at + 1] : 0;
}

/** Sets the values of the options in `bytes[at..end)`. One of the wrong size is passed over. */
export function parseOptions(into: OptionValues, bytes: Uint8Array, at: number, end: number): void {
  for (let size; (size = optionSize(bytes, at, end)) > 0; at += size) {
    const kind = bytes[at];
    if (kind === TIMESTAMPS && size === 10) {
      into.timestamp = getU32(bytes, at + 2);
      into.timestampEcho = getU32(bytes, at + 6);
    } else if (kind === MSS && size === 4) into.mss = getU16(bytes, at + 2);
    else if (kind === WINDOW_SCALE && size === 3) into.windowScale = bytes[at + 2];
    else if (kind === SACK_PERMITTED && size === 2) into.sackPermitted = true;
    else if (kind === SACK && size % 8 === 2) into.sack = sackBlocks(bytes, at + 2, at + size);
  }
}

function sackBlocks(bytes: Uint8Array, at: number, end: number): [number, number][] {
  const blocks: [number, number][] = [];
  for (; at < end; at += 8) blocks.push([getU32(bytes, at), getU32(bytes, at + 4)]);
  return blocks;
}

/** The content of each option that `values` speaks of, or `null` for one that is to go. */
function contentsOf(values: OptionValues, frame: Frame): Map<number, number[] | null> {
  const { mss, windowScale, sackPermitted, sack, timestamp, timestampEcho } = values;
  const contents = new Map<number, number[] | null>();
  const bytesOf = (name: string, value: number, size: number): number[] => {
    frame.fit(name, value, 8 * size);
    return Array.from({ length: size }, (_, n) => value >>> 8 * (size - 1 - n) & 0xff);
  };
  if (mss !== undefined) contents.set(MSS, bytesOf("mss", mss, 2));
  if (sackPermitted !== undefined) contents.set(SACK_PERMITTED, sackPermitted ? [] : null);
  if ((timestamp ?? timestampEcho) !== undefined) {
    const echo = bytesOf("timestampEcho", timestampEcho ?? 0, 4);
    contents.set(TIMESTAMPS, [...bytesOf("timestamp", timestamp ?? 0, 4), ...echo]);
  }
  if (windowScale !== undefined) contents.set(WINDOW_SCALE, bytesOf("windowScale", windowScale, 1));
  const edges = sack?.flat().flatMap((edge) => bytesOf("sack", edge, 4));
  if (edges) contents.set(SACK, edges.length > 0 ? edges : null);
  return contents;
}

/** The raw options `old`, with those of `values` changed where they stand, or else added. */
export function withOptions(values: OptionValues, frame: Frame, old = NO_BYTES): Uint8Array {
  const contents = contentsOf(values, frame), options: number[] = [];
  const put = (kind: number): void => {
    const content = contents.get(kind);
    if (content) options.push(kind, 2 + content.length, ...content);
    contents.delete(kind);
  };
  let at = 0;
  for (let size; (size = optionSize(old, at, old.length)) > 0; at += size) {
    if (contents.has(old[at])) put(old[at]);
    else options.push(...old.subarray(at, at + size));
  }
  if (contents.size === 0) options.push(...old.subarray(at));
  for (const kind of contents.keys()) put(kind);
  return options.length === 0 ? NO_BYTES : Uint8Array.from(options);
}
