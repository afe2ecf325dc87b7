// Router renumbering (RFC 2894).

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { ICMP_CODE } from "../icmp_header.ts";

const HEADER = { sequence: 4, segment: 8, flags: 9, maxDelay: 10, reserved: 12, size: 16 };
const MATCH = {
  operation: 0,
  units: 1,
  ordinal: 2,
  length: 3,
  min: 4,
  max: 5,
  prefix: 8,
  size: 24,
};
const USE = {
  length: 0,
  keep: 1,
  mask: 2,
  raFlags: 3,
  valid: 4,
  preferred: 8,
  flags: 12,
  prefix: 16,
  size: 32,
};
const COMMAND = 0, UNIT = 8, FOREVER = 0xffffffff;

const CODES = names(
  { [COMMAND]: "command", 1: "result", 255: "sequence number reset" },
  "code-#%u",
);
const OPERATIONS = names({ 1: "add", 2: "change", 3: "setglobal" }, "#%u");
const HEADER_FLAGS = bitNames(
  [[0x80, "T"], [0x40, "R"], [0x20, "A"], [0x10, "S"], [0x08, "P"]],
  "",
);
const USE_FLAGS = bitNames([[0x80, "V"], [0x40, "P"]], "");

function openPart(name: string, part: Reader, out: Sink): Sink {
  return out.text(part.options.verbosity > 1 ? "\n\t" : " ").text(name).text("(");
}

function printLifetime(label: string, seconds: number, out: Sink): void {
  if (seconds === FOREVER) out.text(label).text("infty,");
  else out.text(label).dec(seconds).text(",");
}

function printUse(use: Reader, out: Sink): void {
  const flags = use.u8(USE.flags);
  openPart("use", use, out);
  if (flags !== 0) out.bits(USE_FLAGS, flags, "").text(",");
  if (use.options.verbosity > 0) {
    out.text("mask=0x").hex(use.u8(USE.mask));
    out.text(",raflags=0x").hex(use.u8(USE.raFlags)).text(",");
    printLifetime("vltime=", use.u32(USE.valid), out);
    printLifetime("pltime=", use.u32(USE.preferred), out);
  }
  out.ipv6(use, USE.prefix).text("/").dec(use.u8(USE.length));
  out.text("/").dec(use.u8(USE.keep)).text(")");
}

function printCommand(match: Reader, out: Sink): void {
  if (!match.has(0, MATCH.size)) return out.cut(match);
  openPart("match", match, out).name(OPERATIONS, match.u8(MATCH.operation));
  if (match.options.verbosity > 0) {
    out.text(",ord=").dec(match.u8(MATCH.ordinal)).text(",min=").dec(match.u8(MATCH.min));
    out.text(",max=").dec(match.u8(MATCH.max));
  }
  out.text(",").ipv6(match, MATCH.prefix).text("/").dec(match.u8(MATCH.length)).text(")");
  const size = match.u8(MATCH.units) * UNIT;
  if ((size - MATCH.size) % USE.size !== 0) return out.cut(match);
  for (let at = MATCH.size; at < size; at += USE.size) {
    if (!match.has(at, USE.size)) return out.cut(match);
    printUse(match.from(at), out);
  }
}

export function printRenumbering(packet: Reader, out: Sink): void {
  if (!packet.has(0, HEADER.size)) return out.cut(packet);
  const code = packet.u8(ICMP_CODE), flags = packet.u8(HEADER.flags);
  const reserved = packet.u32(HEADER.reserved);
  out.text(", ").name(CODES, code).text(", seq=").dec(packet.u32(HEADER.sequence));
  if (packet.options.verbosity > 0) {
    out.text("[").bits(HEADER_FLAGS, flags, "").text(flags === 0 ? "seg=" : ",seg=");
    out.dec(packet.u8(HEADER.segment)).text(",maxdelay=").dec(packet.u16(HEADER.maxDelay));
    if (reserved !== 0) out.text("rsvd=0x").hex(reserved);
    out.text("]");
  }
  if (code === COMMAND) printCommand(packet.from(HEADER.size), out);
}
