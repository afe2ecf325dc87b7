// The shapes of DHCP option values (RFC 2132). Each printer gives how many bytes it left over.

import { printHex } from "../../../text/hex_dump.ts";
import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";

const SUB_OPTION: TlvFormat = { typeSize: 1, lengthSize: 1 };
export type Value = (packet: Reader, out: Sink, at: number, size: number) => number;

export const SUB_INDENT = "\n\t      ";

// deno-fmt-ignore
const HARDWARE = names({
  1: "ether", 6: "ieee802", 7: "arcnet", 15: "frelay", 23: "strip", 24: "ieee1394",
}, "hardware-type %u,");
const FQDN_FLAGS = "SOEN";
const AGENT_OPTIONS = names({ 1: "Circuit-ID", 2: "Remote-ID", 6: "Subscriber-ID" });

function printQuoted(packet: Reader, out: Sink, at: number, size: number): void {
  out.text('"').printable(packet, at, size).text('"');
}

function listOf(
  unit: number,
  separator: string,
  printItem: (packet: Reader, out: Sink, at: number) => unknown,
): Value {
  return (packet, out, at, size) => {
    for (let i = 0; i + unit <= size; i += unit) {
      printItem(packet, out.text(i > 0 ? separator : ""), at + i);
    }
    return size % unit;
  };
}

function tooShort(least: number, out: Sink): number {
  out.text("[ERROR: length < ").dec(least).text(" bytes]");
  return 0;
}

export const addresses = listOf(4, ",", (packet, out, at) => out.ipv4(packet, at));
export const longs = listOf(4, ",", (packet, out, at) => out.dec(packet.u32(at)));
export const signedLongs = listOf(4, ",", (packet, out, at) => out.dec(packet.i32(at)));
export const shorts = listOf(2, ",", (packet, out, at) => out.dec(packet.u16(at)));
export const bytes = listOf(1, ".", (packet, out, at) => out.dec(packet.u8(at)));
export const addressPairs = listOf(8, ",", (packet, out, at) => {
  out.text("(").ipv4(packet, at).text(":").ipv4(packet, at + 4).text(")");
});
export const switches = listOf(1, ",", (packet, out, at) => {
  const value = packet.u8(at);
  if (value < 2) out.text(value ? "Y" : "N");
  else out.dec(value).text("?");
});

export const text: Value = (packet, out, at, size) => {
  printQuoted(packet, out, at, size);
  return 0;
};

/** For an option that has no name: the widest numbers that fit its size. */
export const numbers: Value = (packet, out, at, size) =>
  (size & 1 ? bytes : size & 2 ? shorts : longs)(packet, out, at, size);

export function choice(table: Names): Value {
  return (packet, out, at, size) => {
    if (size < 1) return tooShort(1, out);
    out.name(table, packet.u8(at));
    return size - 1;
  };
}

/** RFC 2132 §9.14. */
export const clientId: Value = (packet, out, at, size) => {
  if (size < 1) return tooShort(1, out);
  const type = packet.u8(at);
  if (type === 0) printQuoted(packet, out, at + 1, size - 1);
  else out.name(HARDWARE, type).text(" ").hexBytes(packet, at + 1, size - 1, ":");
  return 0;
};

/** RFC 4702 §2. */
export const clientName: Value = (packet, out, at, size) => {
  if (size < 3) return tooShort(3, out);
  const flags = packet.u8(at);
  if (flags >> 4) out.text("[ERROR: MBZ nibble 0x").hex(flags >> 4).text(" != 0] ");
  if (flags & 15) {
    out.text("[");
    for (let bit = 0; bit < FQDN_FLAGS.length; bit++) {
      if (flags >> bit & 1) out.text(FQDN_FLAGS[bit]);
    }
    out.text("] ");
  }
  if (packet.u16(at + 1) !== 0) {
    out.dec(packet.u8(at + 1)).text("/").dec(packet.u8(at + 2)).text(" ");
  }
  return text(packet, out, at + 3, size - 3);
};

/** RFC 3046 §2. */
export const agentInformation: Value = (packet, out, at, size) => {
  const tlv = new Tlvs(SUB_OPTION, packet, at, at + size);
  while (tlv.next()) {
    const { type, length, value } = tlv;
    out.text(SUB_INDENT).name(AGENT_OPTIONS, type).text(" SubOption ").dec(type);
    out.text(", length ").dec(length).text(": ");
    if (!tlv.fits) {
      out.text("length goes past end of option");
      return 0;
    }
    if (AGENT_OPTIONS.byValue.has(type)) out.printable(packet, value, length);
    else printHex(packet, out, "\n\t\t", value, length);
  }
  return tlv.left;
};

/** RFC 3442. */
export const classlessRoutes: Value = (packet, out, start, size) => {
  if (size < 5) return tooShort(5, out);
  for (let at = start, end = start + size; at < end; at += 4) {
    if (at > start) out.text(",");
    const width = packet.u8(at++), octets = width + 7 >> 3;
    if (width > 32) {
      out.text("[ERROR: Mask width (").dec(width).text(") > 32]");
      break;
    }
    if (end - at < octets + 4) {
      out.text("[ERROR: Remaining length (").dec(end - at).text(") < ").dec(octets + 4);
      out.text(" bytes]");
      break;
    }
    out.text(width === 0 ? "(default" : "(");
    for (let i = 0; width > 0 && i < 4; i++) {
      out.dec(i < octets ? packet.u8(at++) : 0).text(i < 3 ? "." : "/");
    }
    if (width > 0) out.dec(width);
    out.text(":").ipv4(packet, at).text(")");
  }
  return 0;
};

/** RFC 3004 §4. */
export const userClasses: Value = (packet, out, at, size) => {
  if (size < 2) return tooShort(2, out);
  for (let instance = 1, end = at + size; at < end; instance++) {
    const length = packet.u8(at++);
    out.text(SUB_INDENT).text("instance#").dec(instance).text(": ");
    if (length === 0 || at + length > end) {
      out.text(length ? "[ERROR: invalid option]" : "[ERROR: suboption length must be non-zero]");
      break;
    }
    printQuoted(packet, out, at, length);
    out.text(", length ").dec(length);
    at += length;
  }
  return 0;
};
