// XDR (RFC 4506), which Sun RPC and Rx share. Each read moves the window past what it read.

import type { Reader } from "../../../text/reader.ts";

export const WORD = 4;

export function word(packet: Reader): number {
  const value = packet.u32(0);
  packet.skip(WORD);
  return value;
}

/** Moves past `count` words, which must have been captured. */
export function skipWords(packet: Reader, count: number): void {
  packet.need(0, count * WORD);
  packet.skip(count * WORD);
}

/** The words that hold `size` bytes. */
export function wordsFor(size: number): number {
  return Math.ceil(size / WORD);
}
