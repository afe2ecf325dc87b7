// The end system to intermediate system protocol (ISO 9542, RFC 995).

import { printHex } from "../../../text/hex_dump.ts";
import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printUpperHex } from "../../common/characters.ts";
import { printUnsupported } from "../../common/faults.ts";
import { printNsap } from "../../common/osi_names.ts";
import { printChecksumVerdict } from "./checksum.ts";
import { printCountedNsap, printProtocolIds } from "./identifiers.ts";

const HEADER_LENGTH = 1, VERSION = 2, TYPE = 4, HOLD_TIME = 5, CHECKSUM = 7, FIXED_SIZE = 9;
const END_HELLO = 2, INTERMEDIATE_HELLO = 4, REDIRECT = 6, MAC_SIZE = 6;
const PROTOCOLS = 129, CONFIGURATION_TIME = 198;

const TYPES = names({ [END_HELLO]: "ESH", [INTERMEDIATE_HELLO]: "ISH", [REDIRECT]: "redirect" });
const OPTIONS = names({
  [PROTOCOLS]: "Protocols supported",
  195: "QoS Maintenance",
  197: "Security",
  [CONFIGURATION_TIME]: "ES Configuration Time",
  205: "Priority",
  225: "Addressk Mask",
  226: "SNPA Mask",
});

/** Prints `ES-IS, ISH, length 13`, and with `-v` the addresses and options. */
export function printEsis(packet: Reader, out: Sink): void {
  packet.protocol = "esis";
  const { linkHeader, verbosity } = packet.options, length = packet.wireLength;
  if (!linkHeader) out.text("ES-IS");
  packet.expect(0, FIXED_SIZE);
  const version = packet.u8(VERSION), size = packet.u8(HEADER_LENGTH);
  const type = packet.u8(TYPE) & 0x1f;
  if (version !== 1) return printUnsupported(out, " ", version);
  if (size > length) {
    out.text(" length indicator(").dec(size);
    return void out.text(") > PDU size (").dec(length).text(")!");
  }
  if (size < FIXED_SIZE + 2) {
    out.text(" length indicator ").dec(size).text(" < min PDU size:");
    return void printUpperHex(packet, out, 0, length);
  }
  out.text(linkHeader ? "" : ", ");
  if (verbosity === 0) {
    return void out.name(TYPES, type, "unknown type (%u)").text(", length ").dec(length);
  }
  out.text("length ").dec(length).text("\n\t").named(TYPES, type, "unknown type: %u");
  out.text(", v: 1, checksum: 0x").hex(packet.u16(CHECKSUM), 4);
  printChecksumVerdict(packet, out, CHECKSUM, size);
  out.text(", holding time: ").dec(packet.u16(HOLD_TIME)).text("s, length indicator: ").dec(size);
  if (verbosity > 1) printHex(packet, out, "\n\t", 0, FIXED_SIZE);
  const body = packet.from(FIXED_SIZE, size - FIXED_SIZE);
  if (type === REDIRECT) printRedirect(body, out);
  else if (type === END_HELLO || type === INTERMEDIATE_HELLO) printHello(body, out, type);
  else if (verbosity < 2) printHex(body, out, "\n\t  ", 0, body.captured);
}

function printHello(body: Reader, out: Sink, type: number): void {
  let count = 1;
  if (type === END_HELLO) {
    count = body.skip(1).u8(-1);
    out.text("\n\t  Number of Source Addresses: ").dec(count);
  }
  for (; count > 0; count--, body.skip(1 + body.u8(0))) {
    body.expect(1, body.u8(0));
    if (body.u8(0) >= body.wireLength) {
      return void out.text(type === END_HELLO ? ", bad esh/li" : ", bad ish/li");
    }
    printCountedNsap(body, out, "\n\t  NET (length: ", 0);
  }
  printOptions(body, out);
}

function printRedirect(body: Reader, out: Sink): void {
  const size = body.u8(0), at = body.expect(1, size);
  printNsap(out.text("\n\t  "), body.bytes, at, size);
  const linkSize = body.skip(1 + size).u8(0), next = 1 + linkSize, nextSize = body.u8(next);
  body.expect(next + 1, nextSize);
  if (next + nextSize >= body.wireLength) return void out.text(", bad redirect/li");
  out.text("\n\t  SNPA (length: ").dec(linkSize).text("): ");
  if (linkSize === MAC_SIZE) out.mac(body, 1);
  else out.hexBytes(body, 1, linkSize, ":");
  if (nextSize > 0) printCountedNsap(body, out, "\n\t  NET (length: ", next, ") ");
  // tcpdump leaves the last length byte in its count of what remains.
  printOptions(body.from(next + 1 + nextSize, body.wireLength - next - nextSize), out);
}

function printOptions(list: Reader, out: Sink): void {
  while (list.wireLength > 0) {
    if (list.wireLength < 2) return void out.text(", bad opts/li");
    const size = list.u8(1), type = list.u8(0), value = list.from(2, size);
    if (2 + size > list.wireLength) return void out.text(", opt (").dec(type).text(") too long");
    out.text("\n\t  ").name(OPTIONS, type).text(" Option #").dec(type).text(", length ").dec(size);
    out.text(", value: ");
    if (type === PROTOCOLS) {
      printProtocolIds(value, out);
      // tcpdump does not move past these, and reads them again as the next option.
      list.skip(2).wireLength -= size;
      continue;
    }
    if (type === CONFIGURATION_TIME && size === 2) out.dec(value.u16(0)).text("s");
    else if (type === CONFIGURATION_TIME) out.text("(bad length)");
    else printHex(value, out, "\n\t  ", 0, size);
    if (list.options.verbosity > 1) printHex(value, out, "\n\t  ", 0, size);
    list.skip(2 + size);
  }
}
