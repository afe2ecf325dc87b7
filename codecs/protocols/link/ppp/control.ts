// The packets of LCP (RFC 1661 §5, RFC 1570), which the network control protocols share.

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexNumber, printNumber } from "../../common/labelled.ts";
import { OUI_NAMES } from "../../common/oui.ts";
import { printOptions } from "./options.ts";
import { PPP_PROTOCOLS } from "./protocols.ts";

const CODE = 0, ID = 1, LENGTH = 2, DATA = 4, AFTER_MAGIC = 8, PROTOCOL_SIZE = 2;
const VENDOR = 0, CONFIGURE_REJECT = 4, PROTOCOL_REJECT = 8, DISCARD = 11, IDENTIFICATION = 12;
const TIME_REMAINING = 13;

const CODES = names({
  0: "Vendor-Extension",
  1: "Conf-Request",
  2: "Conf-Ack",
  3: "Conf-Nack",
  4: "Conf-Reject",
  5: "Term-Request",
  6: "Term-Ack",
  7: "Code-Reject",
  8: "Prot-Reject",
  9: "Echo-Request",
  10: "Echo-Reply",
  11: "Disc-Req",
  12: "Ident",
  13: "Time-Rem",
  14: "Reset-Req",
  15: "Reset-Ack",
}, "Unknown Opcode");

function printMagic(packet: Reader, out: Sink): void {
  printHexNumber(out, "\n\t  Magic-Num 0x", packet.u32(DATA), 8);
}

/** Prints what follows the header, and says whether it was all captured. */
function printData(packet: Reader, out: Sink, code: number, length: number): boolean {
  if (code === VENDOR) {
    if (length < AFTER_MAGIC + 3) return true;
    printMagic(packet, out);
    const oui = packet.u24(AFTER_MAGIC);
    out.text(" Vendor: ").named(OUI_NAMES, oui);
  } else if (code <= CONFIGURE_REJECT) printOptions(packet, out, DATA, length);
  else if (code === PROTOCOL_REJECT && length >= DATA + PROTOCOL_SIZE) {
    const protocol = packet.u16(DATA);
    out.text("\n\t  Rejected ").name(PPP_PROTOCOLS, protocol);
    out.text(" Protocol (0x").hex(protocol, 4).text(")");
    if (length === DATA + PROTOCOL_SIZE) return true;
    out.text("\n\t  Rejected Packet");
    printHex(packet, out, "\n\t    ", DATA + PROTOCOL_SIZE, length - PROTOCOL_SIZE);
  } else if (code > PROTOCOL_REJECT && code <= IDENTIFICATION && length >= AFTER_MAGIC) {
    printMagic(packet, out);
    if (length === AFTER_MAGIC) return true;
    if (code > DISCARD) {
      // tcpdump reads four bytes past the message.
      const size = length - DATA, whole = packet.has(AFTER_MAGIC, size);
      out.text("\n\t  Message\n\t    ");
      out.printable(packet, AFTER_MAGIC, whole ? size : packet.captured - AFTER_MAGIC);
      return whole;
    }
    out.text("\n\t  -----trailing data-----");
    if (!packet.has(0, length)) return false;
    printHex(packet, out, "\n\t  ", AFTER_MAGIC, length - AFTER_MAGIC);
  } else if (code === TIME_REMAINING && length >= AFTER_MAGIC + 4) {
    printMagic(packet, out);
    printNumber(out, ", Seconds-Remaining ", packet.u32(AFTER_MAGIC)).text("s");
  } else if (code > TIME_REMAINING && packet.options.verbosity === 1) {
    printHex(packet, out, "\n\t  ", -PROTOCOL_SIZE, length + PROTOCOL_SIZE);
  }
  return true;
}

function printPacket(packet: Reader, out: Sink): boolean {
  const { wireLength, options: { verbosity } } = packet;
  if (wireLength < DATA || !packet.has(0, LENGTH)) return false;
  const code = packet.u8(CODE);
  out.namedHex(CODES, code, 2).text(", id ").dec(packet.u8(ID));
  out.text(", length ").dec(wireLength + PROTOCOL_SIZE);
  if (verbosity === 0) return true;
  const length = packet.u16(LENGTH);
  out.text("\n\tencoded length ").dec(length);
  if (length < DATA) out.text(" (< 4))");
  else if (length > wireLength) out.text(" (> packet length ").dec(wireLength).text("))");
  else out.text(" (=Option(s) length ").dec(length - DATA).text(")");
  if (length <= DATA || length > wireLength) return true;
  if (verbosity > 1) printHex(packet, out, "\n\t", -PROTOCOL_SIZE, PROTOCOL_SIZE + DATA);
  return printData(packet, out, code, length);
}

export function printPppControl(packet: Reader, out: Sink): void {
  const protocol = packet.context.selector;
  out.name(PPP_PROTOCOLS, protocol).text(", ");
  if (!printPacket(packet, out)) out.text("[|").name(PPP_PROTOCOLS, protocol).text("]");
}
