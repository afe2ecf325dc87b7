// TCP's everyday options as values (RFC 9293 §3.2, RFC 7323, RFC 2018).

import { getU16, getU32 } from "../../base/bytes.ts";
import { checkFlag, checkList, refuse } from "../../define/checks.ts";
import type { Frame } from "../frame.ts";
import { optionSize, replaceOptions } from "../network/ipv4.ts";

export const MSS = 2, WINDOW_SCALE = 3, SACK_PERMITTED = 4, SACK = 5, TIMESTAMPS = 8;

interface OptionValues {
  mss?: number;
  windowScale?: number;
  sackPermitted?: boolean;
  sack?: [number, number][];
  timestamp?: number;
  timestampEcho?: number;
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

/** Where the first option of this kind is among those in `bytes[at..end)`, or -1. */
export function findOption(bytes: Uint8Array, at: number, end: number, kind: number): number {
  for (let size; (size = optionSize(bytes, at, end)) > 0; at += size) {
    if (bytes[at] === kind) return at;
  }
  return -1;
}

/** Where the value of the MSS option is, or -1. */
export function mssAt(bytes: Uint8Array, at: number, end: number): number {
  const option = findOption(bytes, at, end, MSS);
  return option >= 0 && bytes[option + 1] === 4 ? option + 2 : -1;
}

function sackBlocks(bytes: Uint8Array, at: number, end: number): [number, number][] {
  const blocks: [number, number][] = [];
  for (; at < end; at += 8) blocks.push([getU32(bytes, at), getU32(bytes, at + 4)]);
  return blocks;
}

function edgesOf(blocks: readonly [number, number][]): number[] {
  return checkList(blocks, "tcp.sack").flatMap((block, n) => {
    return block?.length === 2 ? block : refuse(`tcp.sack[${n}]`, block, "two sequence numbers");
  });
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
  if (sackPermitted !== undefined) {
    contents.set(SACK_PERMITTED, checkFlag(sackPermitted, "tcp.sackPermitted") ? [] : null);
  }
  if ((timestamp ?? timestampEcho) !== undefined) {
    const echo = bytesOf("timestampEcho", timestampEcho ?? 0, 4);
    contents.set(TIMESTAMPS, [...bytesOf("timestamp", timestamp ?? 0, 4), ...echo]);
  }
  if (windowScale !== undefined) contents.set(WINDOW_SCALE, bytesOf("windowScale", windowScale, 1));
  if (sack !== undefined) {
    const edges = edgesOf(sack).flatMap((edge) => bytesOf("sack", edge, 4));
    contents.set(SACK, edges.length > 0 ? edges : null);
  }
  return contents;
}

/** The raw options `old`, with those of `values` changed where they stand, or else added. */
export function withOptions(values: OptionValues, frame: Frame, old?: Uint8Array): Uint8Array {
  return replaceOptions(contentsOf(values, frame), old);
}
