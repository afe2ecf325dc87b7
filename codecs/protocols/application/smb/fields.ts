// How the fields of SMB messages print: `, label value`. All numbers are little-endian.

import type { Printer } from "../../../text/dispatch.ts";
import { type BitNames, bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { isPrintable } from "../../common/characters.ts";
import { printU64le } from "../../common/labelled.ts";

/** A command's name, and the fields of its request and of its response. */
export type Command<Field = Printer> = readonly [
  name: string,
  request?: readonly Field[],
  response?: readonly Field[],
];

const QUOTE = 0x22;

/** [MS-ERREF] §2.3.1. */
export const STATUSES = names({
  0x00000000: "SUCCESS",
  0x00000103: "PENDING",
  0x0000010b: "NOTIFY_CLEANUP",
  0x0000010c: "NOTIFY_ENUM_DIR",
  0x80000005: "BUFFER_OVERFLOW",
  0x80000006: "NO_MORE_FILES",
  0x8000002d: "STOPPED_ON_SYMLINK",
  0xc0000001: "UNSUCCESSFUL",
  0xc0000002: "NOT_IMPLEMENTED",
  0xc0000003: "INVALID_INFO_CLASS",
  0xc0000008: "INVALID_HANDLE",
  0xc000000d: "INVALID_PARAMETER",
  0xc000000f: "NO_SUCH_FILE",
  0xc0000010: "INVALID_DEVICE_REQUEST",
  0xc0000011: "END_OF_FILE",
  0xc0000016: "MORE_PROCESSING_REQUIRED",
  0xc0000022: "ACCESS_DENIED",
  0xc0000023: "BUFFER_TOO_SMALL",
  0xc0000033: "OBJECT_NAME_INVALID",
  0xc0000034: "OBJECT_NAME_NOT_FOUND",
  0xc0000035: "OBJECT_NAME_COLLISION",
  0xc000003a: "OBJECT_PATH_NOT_FOUND",
  0xc0000043: "SHARING_VIOLATION",
  0xc0000054: "FILE_LOCK_CONFLICT",
  0xc0000055: "LOCK_NOT_GRANTED",
  0xc0000056: "DELETE_PENDING",
  0xc000006d: "LOGON_FAILURE",
  0xc0000071: "PASSWORD_EXPIRED",
  0xc0000072: "ACCOUNT_DISABLED",
  0xc000007f: "DISK_FULL",
  0xc00000ba: "FILE_IS_A_DIRECTORY",
  0xc00000bb: "NOT_SUPPORTED",
  0xc00000c9: "NETWORK_NAME_DELETED",
  0xc00000cc: "BAD_NETWORK_NAME",
  0xc0000101: "DIRECTORY_NOT_EMPTY",
  0xc0000103: "NOT_A_DIRECTORY",
  0xc0000120: "CANCELLED",
  0xc0000128: "FILE_CLOSED",
  0xc000014b: "PIPE_BROKEN",
  0xc000019c: "FS_DRIVER_REQUIRED",
  0xc0000203: "USER_SESSION_DELETED",
  0xc0000225: "NOT_FOUND",
  0xc0000234: "ACCOUNT_LOCKED_OUT",
  0xc0000257: "PATH_NOT_COVERED",
  0xc000035c: "NETWORK_SESSION_EXPIRED",
}, "0x%08x");

export const DISPOSITIONS = names(
  { 0: "supersede", 1: "open", 2: "create", 3: "open-if", 4: "overwrite", 5: "overwrite-if" },
  "%u",
);
export const CREATE_ACTIONS = names({
  0: "superseded",
  1: "opened",
  2: "created",
  3: "overwritten",
}, "%u");
export const SHARING = bitNames({ 1: "read", 2: "write", 4: "delete" });

export const label = (out: Sink, name: string): Sink => out.text(", ").text(name).text(" ");

/** A field of `size` bytes at `offset`, of which nothing prints unless all was captured. */
export function field(name: string, offset: number, size: number, print: Printer): Printer {
  return (packet, out) => {
    packet.need(offset, size);
    print(packet, label(out, name));
  };
}

export const decimal = (name: string, offset: number, size: number): Printer =>
  field(name, offset, size, (packet, out) => {
    if (size === 8) printU64le(packet, out, "", offset);
    else out.dec(packet.uintLe(offset, size));
  });

export const hex = (name: string, offset: number, size: number): Printer =>
  field(name, offset, size, (packet, out) => {
    out.text("0x");
    for (let at = offset + size - 1; at >= offset; at--) out.hex(packet.u8(at), 2);
  });

export const named = (name: string, offset: number, size: number, table: Names): Printer =>
  field(name, offset, size, (packet, out) => out.name(table, packet.uintLe(offset, size)));

export const flags = (name: string, offset: number, size: number, table: BitNames): Printer =>
  field(name, offset, size, (packet, out) => {
    out.text("[").bits(table, packet.uintLe(offset, size), "|").text("]");
  });

export const guid = (name: string, offset: number): Printer =>
  field(name, offset, 16, (packet, out) => {
    out.hex(packet.u32le(offset), 8).text("-").hex(packet.u16le(offset + 4), 4).text("-");
    out.hex(packet.u16le(offset + 6), 4).text("-").hexBytes(packet, offset + 8, 2).text("-");
    out.hexBytes(packet, offset + 10, 6);
  });

/** Fields that print only with `-v`. */
export const verbose = (...fields: Printer[]): Printer => (packet, out) => {
  if (packet.options.verbosity === 0) return;
  for (const print of fields) print(packet, out);
};

/**
 * Prints a quoted text of 1- or 2-byte characters that ends at a zero or at `end`, with `\u00e9`
 * for what is not plain ASCII. Gives the offset after it.
 */
export function printText(
  packet: Reader,
  out: Sink,
  at: number,
  end: number,
  unit: number,
): number {
  out.text('"');
  for (; at + unit <= end; at += unit) {
    const code = packet.uintLe(at, unit);
    if (code === 0) break;
    if (isPrintable(code) && code !== QUOTE) out.byte(code);
    else out.text("\\u").hex(code, 4);
  }
  out.text('"');
  return at + unit;
}
