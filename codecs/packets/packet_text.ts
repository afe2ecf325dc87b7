// A packet as text for people.

import { hexOf } from "../base/bytes.ts";
import { textOf } from "../define/values.ts";
import type { Batch } from "./batch.ts";

const LINE_SIZE = 16, HEX_WIDTH = 39;

/** Prints the first packet of a batch as tcpdump does. Loading the printers sets it. */
export const tcpdumpText: { of?: (batch: Batch) => string } = {};

/** Each layer's name, and under it a line for each field. */
export function layersText(layers: readonly { name: string }[]): string[] {
  return layers.flatMap(({ name, ...fields }) => {
    const present = Object.entries(fields).filter(([, value]) => value !== undefined);
    const width = Math.max(...present.map(([key]) => key.length));
    return [name, ...present.map(([key, value]) => `  ${key.padEnd(width)}  ${textOf(value)}`)];
  });
}

/** Lines like those of `tcpdump -XX`. */
export function hexdumpOf(bytes: Uint8Array): string {
  const lines: string[] = [];
  for (let at = 0; at < bytes.length; at += LINE_SIZE) {
    const line = bytes.subarray(at, at + LINE_SIZE), groups = hexOf(line).match(/.{1,4}/g)!;
    const characters = String.fromCharCode(...line).replace(/[^!-~]/g, ".");
    const label = `0x${at.toString(16).padStart(4, "0")}:`;
    lines.push(`${label}  ${groups.join(" ").padEnd(HEX_WIDTH)}  ${characters}`);
  }
  return lines.join("\n");
}
