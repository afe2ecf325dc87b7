// The results of NFS calls (RFC 1094 §2.2, RFC 1813 §3.3). Each printer starts after the status.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexNumber, printHexU64, printNumber, printU64 } from "../../common/labelled.ts";
import { printHandle } from "./file_handle.ts";
import {
  printAttributes,
  printChange,
  printName,
  printOptionalAttributes,
  printTime,
  WRITE_MODES,
} from "./nfs_fields.ts";
import { WORD, word } from "./xdr.ts";

export type Results = (packet: Reader, out: Sink, version3: boolean, ok: boolean) => void;

/** Labels, with the offsets of their numbers. */
type Figures = Readonly<Record<string, number>>;
const V2_SPACE: Figures = {
  " tsize ": 0,
  " bsize ": 4,
  " blocks ": 8,
  " bfree ": 12,
  " bavail ": 16,
};
const V3_BYTES: Figures = { " tbytes ": 0, " fbytes ": 8, " abytes ": 16 };
const V3_FILES: Figures = { " tfiles ": 24, " ffiles ": 32, " afiles ": 40 };
const TRANSFER_SIZES: Figures = {
  " rtmax ": 0,
  " rtpref ": 4,
  " wtmax ": 12,
  " wtpref ": 16,
  " dtpref ": 24,
};
const TRANSFER_UNITS: Figures = { " rtmult ": 8, " wtmult ": 20 };
const PATH_LIMITS: Figures = { " linkmax ": 0, " namemax ": 4 };
const PATH_FLAGS = ["notrunc", "chownres", "igncase", "keepcase"];

function printFigures(packet: Reader, out: Sink, figures: Figures): void {
  for (const label in figures) out.text(label).dec(packet.u32(figures[label]));
}

function printLabelledAttributes(packet: Reader, out: Sink, label: string): void {
  printOptionalAttributes(packet, packet.options.verbosity > 0 ? out.text(label) : out);
}

function printVerboseAttributes(packet: Reader, out: Sink): void {
  printAttributes(packet, out, false, packet.options.verbosity);
}

export const getattr: Results = (packet, out, version3, ok) => {
  if (ok) printAttributes(packet, out, version3, 1);
};

export const setattr: Results = (packet, out, version3, ok) => {
  if (version3) printChange(packet, out);
  else getattr(packet, out, false, ok);
};

export const lookup: Results = (packet, out, version3, ok) => {
  if (ok) printHandle(packet, out, version3);
  if (!version3) return ok ? printVerboseAttributes(packet, out) : undefined;
  if (ok) printOptionalAttributes(packet, out);
  if (packet.options.verbosity > 1) printOptionalAttributes(packet, out.text(" post dattr:"));
};

export const access: Results = (packet, out, _, ok) => {
  printLabelledAttributes(packet, out, " attr:");
  if (!ok) return;
  printHexNumber(out, " c ", word(packet), 4);
};

export const readlink: Results = (packet, out, version3, ok) => {
  if (!ok) return;
  if (version3) printOptionalAttributes(packet, out);
  printName(packet, out.text(" "));
};

export const read: Results = (packet, out, version3, ok) => {
  if (!version3) return ok ? printVerboseAttributes(packet, out) : undefined;
  printOptionalAttributes(packet, out);
  if (!ok || packet.options.verbosity === 0) return;
  printNumber(out, " ", word(packet)).text(" bytes");
  if (word(packet) !== 0) out.text(" EOF");
};

export const write: Results = (packet, out, version3, ok) => {
  if (!version3) return read(packet, out, false, ok);
  const { verbosity } = packet.options;
  printChange(packet, out);
  if (!ok || verbosity === 0) return;
  printNumber(out, " ", word(packet)).text(" bytes");
  if (verbosity < 2) return;
  const mode = word(packet);
  printHexU64(packet, out.text(" <").name(WRITE_MODES, mode).text(">"), " verf ", 0);
};

export const create: Results = (packet, out, version3, ok) => {
  if (!version3) return lookup(packet, out, false, ok);
  if (!ok) return printChange(packet, out);
  if (word(packet) === 0) return;
  printHandle(packet, out, true);
  const { verbosity } = packet.options;
  if (verbosity > 0) printOptionalAttributes(packet, out);
  if (verbosity > 1) printChange(packet, out.text(" dir attr:"));
};

export const symlink: Results = (packet, out, version3, ok) => {
  if (version3) create(packet, out, true, ok);
};

export const mknod: Results = (packet, out, _, ok) => create(packet, out, true, ok);

export const remove: Results = (packet, out, version3) => {
  if (version3) printChange(packet, out);
};

export const rename: Results = (packet, out, version3) => {
  if (!version3 || packet.options.verbosity === 0) return;
  printChange(packet, out.text(" from:"));
  printChange(packet, out.text(" to:"));
};

export const link: Results = (packet, out, version3) => {
  if (!version3 || packet.options.verbosity === 0) return;
  printOptionalAttributes(packet, out.text(" file POST:"));
  printChange(packet, out.text(" dir:"));
};

export const readdir: Results = (packet, out, version3, ok) => {
  if (version3) printLabelledAttributes(packet, out, " POST:");
  if (!ok) return;
  if (!version3) {
    const size = packet.u32(WORD);
    out.text(" offset 0x").hex(packet.u32(0)).text(" size ").dec(size).text(" ");
    if (packet.u32(8) !== 0) out.text(" eof");
  } else if (packet.options.verbosity > 0) {
    packet.need(0, 8);
    out.text(" verf ").hexBytes(packet, 0, 8);
  }
};

export const fsstat: Results = (packet, out, version3, ok) => {
  if (version3) printLabelledAttributes(packet, out, " POST:");
  if (!ok) return;
  packet.expect(0, version3 ? 52 : 20);
  if (!version3) return printFigures(packet, out, V2_SPACE);
  for (const label in V3_BYTES) printU64(packet, out, label, V3_BYTES[label]);
  if (packet.options.verbosity === 0) return;
  for (const label in V3_FILES) printU64(packet, out, label, V3_FILES[label]);
  out.text(" invar ").dec(packet.u32(48));
};

export const fsinfo: Results = (packet, out, _, ok) => {
  printLabelledAttributes(packet, out, " POST:");
  if (!ok) return;
  packet.expect(0, 48);
  printFigures(packet, out, TRANSFER_SIZES);
  if (packet.options.verbosity === 0) return;
  printFigures(packet, out, TRANSFER_UNITS);
  printU64(packet, out, " maxfsz ", 28);
  printTime(packet, out, " delta ", 36);
  out.text(" ");
};

export const pathconf: Results = (packet, out, _, ok) => {
  printLabelledAttributes(packet, out, " POST:");
  if (!ok) return;
  packet.expect(0, 24);
  printFigures(packet, out, PATH_LIMITS);
  PATH_FLAGS.forEach((flag, i) => out.text(" ").text(packet.u32(8 + i * WORD) ? flag : ""));
};

export const commit: Results = (packet, out) => {
  printChange(packet, out);
  if (packet.options.verbosity > 1) printHexU64(packet, out, " verf ", 0);
};
