// Kerberos version 4. Of version 5, tcpdump says only that it is version 5.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const VERSION = 0, TYPE = 1, HEADER_SIZE = 2, LITTLE_ENDIAN = 1, MINUTES_PER_UNIT = 5;
/** The ASN.1 tags of AS-REQ and AS-REP (RFC 4120 §5.4). */
const VERSION_5_TAGS = [0x6a, 0x6b];
const KDC_REQUEST = 2, KDC_REPLY = 4, APPL_REQUEST = 6, ERR_REPLY = 10;

const TYPES = names({
  [KDC_REQUEST]: "KDC_REQUEST",
  [KDC_REPLY]: "KDC_REPLY",
  [APPL_REQUEST]: "APPL_REQUEST",
  8: "APPL_REQUEST_MUTUAL",
  [ERR_REPLY]: "ERR_REPLY",
  12: "PRIVATE",
  14: "SAFE",
  16: "APPL_ERR",
  126: "DIE",
}, "#%u");
const ERRORS = names({
  0: "OK",
  1: "NAME_EXP",
  2: "SERVICE_EXP",
  3: "AUTH_EXP",
  4: "PKT_VER",
  5: "NAME_MAST_KEY_VER",
  6: "SERV_MAST_KEY_VER",
  7: "BYTE_ORDER",
  8: "PRINCIPAL_UNKNOWN",
  9: "PRINCIPAL_NOT_UNIQUE",
  10: "NULL_KEY",
}, "#%u");

/** Prints a text that ends in a zero byte, and moves past it. */
function printString(packet: Reader, out: Sink): Sink {
  for (; packet.bytes[packet.expect(0, 1)] !== 0; packet.skip(1)) out.char(packet.u8(0));
  packet.skip(1);
  return out;
}

function printPrincipal(packet: Reader, out: Sink): void {
  printString(packet, out).text(".");
  printString(packet, out).text("@");
  printString(packet, out);
}

function printVersion4(packet: Reader, out: Sink): void {
  const littleEndian = packet.u8(TYPE) & LITTLE_ENDIAN, type = packet.u8(TYPE) & ~LITTLE_ENDIAN;
  const short = (offset: number) => littleEndian ? packet.u16le(offset) : packet.u16(offset);
  out.text(littleEndian ? " le " : " be ").name(TYPES, type).text(": ");
  packet.skip(HEADER_SIZE);
  if (type === KDC_REQUEST) {
    printPrincipal(packet, out);
    const lifetime = packet.u8(4);
    out.text(" ").dec(lifetime * MINUTES_PER_UNIT).text("min ");
    printString(packet.skip(5), out).text(".");
    printString(packet, out);
  } else if (type === KDC_REPLY) {
    printPrincipal(packet, out);
    const size = short(10);
    out.text(" (").dec(size).text(")");
  } else if (type === APPL_REQUEST) {
    const keyVersion = packet.u8(0);
    printString(packet.skip(1), out.text("v").dec(keyVersion).text(" "));
    for (let i = 0; i < 2; i++) {
      printNumber(out, " (", packet.u8(i)).text(")");
    }
  } else if (type === ERR_REPLY) {
    printPrincipal(packet, out);
    const error = short(4);
    printString(packet.skip(8), out.text(" ").name(ERRORS, error).text(" "));
  } else out.text("(unknown)");
}

export function printKerberos(packet: Reader, out: Sink): void {
  packet.protocol = "krb";
  packet.expect(VERSION, 1);
  const version = packet.u8(VERSION);
  if (VERSION_5_TAGS.includes(version)) out.text(" v5");
  else if (version >= 1 && version <= 4) out.text(" v").dec(version);
  if (version === 4) printVersion4(packet, out);
}
