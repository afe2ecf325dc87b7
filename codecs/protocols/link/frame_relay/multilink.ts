// Multilink Frame Relay (FRF.16).

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printTooShort } from "../../common/lengths.ts";
import { cutLinkHeader, skipLinkHeader } from "../link_header.ts";
import { FRAGMENT_FLAGS, fragmentNumber, printFrameRelay } from "./frame.ts";

const BEGIN = 0x80, KIND = 0xe0, CONTROL = 0xe0, WHOLE = 0xc0, MESSAGE = 2, MIN_SIZE = 4;
const BUNDLE = 1, LINK = 2, MAGIC = 3, MAX_NAME_SIZE = 49, ELEMENT_HEADER_SIZE = 2;
const ELEMENT: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };

const MESSAGES = names({
  1: "Add Link",
  2: "Add Link ACK",
  3: "Add Link Reject",
  4: "Hello",
  5: "Hello ACK",
  6: "Remove Link",
  7: "Remove Link ACK",
}, "Unknown Message (0x%02x)");
const ELEMENTS = names({
  [BUNDLE]: "Bundle ID",
  [LINK]: "Link ID",
  [MAGIC]: "Magic Number",
  5: "Timestamp",
  6: "Vendor Extension",
  7: "Cause",
});

function printElements(packet: Reader, out: Sink): void {
  const element = new Tlvs(ELEMENT, packet, MESSAGE + 1);
  while (element.left > ELEMENT_HEADER_SIZE && element.next()) {
    const { type, value, size } = element, isName = type === BUNDLE || type === LINK;
    out.text("\n\tIE ").named(ELEMENTS, type);
    out.text(", length ").dec(element.length).text(": ");
    if (type === 0 || size <= 0) return;
    packet.need(value, size);
    if (isName) out.printableToZero(packet, value, Math.min(size, MAX_NAME_SIZE));
    else if (type === MAGIC && size === 4) out.text("0x").hex(packet.u32(value), 8);
    else if (type === MAGIC) out.text("[IE data length ").dec(size).text(" != 4]").invalid();
    if (packet.options.verbosity > 1 || !isName && type !== MAGIC) {
      printHex(packet, out, "\n\t  ", value, size);
    }
  }
}

export function printMultilinkFrameRelay(packet: Reader, out: Sink): void {
  packet.protocol = "mfr";
  if (!packet.has(0, 2)) return cutLinkHeader(packet, out);
  if (packet.wireLength < MIN_SIZE) {
    printTooShort(out, packet.wireLength, MIN_SIZE);
    return void skipLinkHeader(packet, packet.captured);
  }
  if (!packet.has(0, MIN_SIZE)) return cutLinkHeader(packet, out);
  const first = packet.u8(0), kind = first & KIND;
  if (kind === CONTROL && packet.u8(1) === 0) {
    out.text("FRF.16 Control, Flags [").bits(FRAGMENT_FLAGS, first);
    out.text("], ").name(MESSAGES, packet.u8(MESSAGE));
    out.text(", length ").dec(packet.wireLength);
    packet.endLinkHeader(MESSAGE + 1);
    if (packet.options.verbosity > 0) printElements(packet, out);
    return;
  }
  out.text("FRF.16 Frag, seq ").dec(fragmentNumber(packet));
  out.text(", Flags [").bits(FRAGMENT_FLAGS, first).text("]");
  if (kind !== WHOLE && kind !== BEGIN) return printHex(packet, out, "\n\t", 0, packet.wireLength);
  printFrameRelay(packet.from(2), out.text(", "));
  packet.endLinkHeader(2);
}
