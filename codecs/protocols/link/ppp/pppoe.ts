// PPP over Ethernet (RFC 2516).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { isPrintable, printDotted, printUpperHex } from "../../common/characters.ts";
import { printPpp } from "./frame.ts";

const VERSION_AND_TYPE = 0, CODE = 1, SESSION = 2, LENGTH = 4, HEADER_SIZE = 6;
const PADI = 0x09, MAX_PADI_LENGTH = 1478;
const TAG: TlvFormat = { typeSize: 2, lengthSize: 2 }, TAG_SIZE = 4, END_OF_LIST = 0;
/** tcpdump shows no more of a tag's value. */
const MAX_SHOWN = 79;

const CODES = names({
  0x00: "",
  0x07: "PADO",
  [PADI]: "PADI",
  0x19: "PADR",
  0x65: "PADS",
  0xa7: "PADT",
}, "PAD-%x");
const TAGS = names({
  0: "EOL",
  0x101: "Service-Name",
  0x102: "AC-Name",
  0x103: "Host-Uniq",
  0x104: "AC-Cookie",
  0x105: "Vendor-Specific",
  0x110: "Relay-Session-ID",
  0x120: "PPP-Max-Payload",
  0x201: "Service-Name-Error",
  0x202: "AC-System-Error",
  0x203: "Generic-Error",
}, "TAG-0x%x");

/** Prints a value as text if most of it is printable, and otherwise in hex. */
function printTag(tag: Tlvs, out: Sink): void {
  const { packet, value } = tag, size = Math.min(tag.size, MAX_SHOWN);
  const at = packet.need(value, size);
  let printable = 0;
  for (let i = at; i < at + size; i++) if (isPrintable(packet.bytes[i])) printable++;
  out.text(" [").name(TAGS, tag.type);
  if (printable * 2 > size) printDotted(packet, out.text(' "'), value, size).text('"');
  else if (size > 0) printUpperHex(packet, out.text(" 0x"), value, size);
  out.text("]");
}

export function printPppoe(packet: Reader, out: Sink): void {
  packet.protocol = "pppoe";
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (length ").dec(packet.wireLength).text(" < 6)").invalid();
  }
  packet.need(0, HEADER_SIZE);
  const first = packet.u8(VERSION_AND_TYPE), code = packet.u8(CODE), session = packet.u16(SESSION);
  let length = packet.u16(LENGTH);
  packet.skip(HEADER_SIZE).endLinkHeader(0);
  if (first >> 4 !== 1) out.text(" [ver ").dec(first >> 4).text("]");
  if ((first & 15) !== 1) out.text(" [type ").dec(first & 15).text("]");
  out.text("PPPoE ").name(CODES, code);
  if (code === PADI && length > MAX_PADI_LENGTH) out.text(" [len ").dec(length).text("!]");
  if (length > packet.wireLength) {
    out.text(" [len ").dec(length).text(" > ").dec(length = packet.wireLength).text("!]");
  }
  if (session !== 0) out.text(" [ses 0x").hex(session).text("]");
  if (code === 0) {
    packet.wireLength = length;
    return printPpp(packet, out.text(" "));
  }
  // A tag that starts within the length is read whole.
  const tag = new Tlvs(TAG, packet, 0, Infinity);
  for (let at = 0; at < length && tag.next(); at += TAG_SIZE + tag.size) {
    printTag(tag, out);
    if (tag.type === END_OF_LIST) break;
  }
}
