// What `dump` says, in tcpdump's words.

import type { Link } from "../../codecs/packets/batch.ts";
import { describeLinkType } from "../../codecs/links/link_type_names.ts";
import type { DumpOptions, DumpResult } from "../../tools/dump/options.ts";
import { reasonOf } from "../../tools/core/files/file_error.ts";
import { writeStdout } from "../../tools/core/files/write_all.ts";
import { say } from "../framework/terminal.ts";

/** What the flags set beyond the tool's options. */
export interface DumpFlags extends DumpOptions {
  fileList?: string;
  filterFile?: string;
  count?: boolean;
  print?: boolean;
  precision?: "micro" | "nano";
  listInterfaces?: boolean;
  listLinkTypes?: boolean;
  listClocks?: boolean;
  listFields?: boolean;
  programStyle?: number;
  version?: boolean;
}

/** Standard output has failed, which has an exit code of its own. */
export class PrintError extends Error {}

export const hasUserSignals = (): boolean => Deno.build.os !== "windows";

export const tell = (message: string): void => say(`pktkit dump: ${message}`);
export const warn = (message: string): void => tell(`WARNING: ${message}`);

export const packetCount = (count: number): string => `${count} packet${count === 1 ? "" : "s"}`;

export function describeLink({ type, snapLength }: Link): string {
  return `link-type ${describeLinkType(type)}, snapshot length ${snapLength}`;
}

export function print(text: Uint8Array | string): void {
  try {
    writeStdout(text);
  } catch (error) {
    throw new PrintError(`Unable to write output: ${reasonOf((error as Error).cause)}`);
  }
}

export function reportStop(options: DumpFlags, { stoppedBy }: DumpResult): void {
  const { json, fields, write, fileLimit } = options;
  if (stoppedBy === "fileLimit") say(`Maximum file limit reached: ${fileLimit}`);
  if (stoppedBy !== "signal" || write || json || fields) return;
  try {
    writeStdout("\n"); // It moves past the terminal's echo of Ctrl-C.
  } catch { /* The same Ctrl-C has ended the reader of the pipe. */ }
}
