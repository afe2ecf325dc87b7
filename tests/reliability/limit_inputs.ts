// What the programs that try limits share. They work in the working folder.

import { concatBytes } from "../../codecs/base/bytes.ts";
import * as lib from "../../mod.ts";
import { readFileList } from "../../tools/dump/option_files.ts";
import { writeWhole } from "../../tools/core/files/output.ts";
import { captureBytes } from "../support/packets.ts";
import { COMPANIONS, TARGETS } from "./fuzz/targets.ts";

for (const [name, content] of Object.entries(COMPANIONS)) writeWhole(name, content);

export const MIB = 1 << 20;
export const words = (...values: number[]) => new Uint8Array(Uint32Array.from(values).buffer);
export const PCAPNG = captureBytes([lib.build(lib.ethernet())], "pcapng");

/** Gives a file to what reads its kind. Zeros, which take no room on disk, fill it up to `size`. */
export function file(name: string, content: Uint8Array | string, size = 0) {
  writeWhole(name, content);
  if (size > 0) Deno.truncateSync(name, size);
  const use = TARGETS.find(({ file }) => file === name)?.use ?? readFileList;
  return () => use(name);
}

/** An interface description of this size, which is all empty comments. */
export const commentedLink = (size: number) =>
  concatBytes([
    words(1, size, 1, 0),
    new Uint8Array(new Uint32Array(size / 4 - 5).fill(1).buffer),
    words(size),
  ]);
