// MPLS echo requests and replies (RFC 8029).

import { alignUp } from "../../base/bytes.ts";
import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { ENTERPRISES } from "../common/enterprises.ts";
import { printUnsupported, stop } from "../common/faults.ts";
import { type Field, printFields } from "../common/fields.ts";
import { printNtpTime } from "../common/ntp_time.ts";
import { printAddress } from "../common/prefixes.ts";
import { printRouteDistinguisher } from "../common/vpn.ts";
import { PSEUDOWIRE_TYPES } from "./pseudowires.ts";

const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, align: 4 };
const TYPE = 4, REPLY_MODE = 5, CODE = 6, SUBCODE = 7, HANDLE = 8, SEQUENCE = 12, SENT = 16;
const RECEIVED = 24, HEADER_SIZE = 32, TLV_HEADER_SIZE = 4;
const LINE = "\n\t    ", SUBLINE = LINE + "  ", TOO_SHORT = "\n\t\t packet is too short";

const TYPES = names({ 1: "MPLS Echo Request", 2: "MPLS Echo Reply" }, "unknown");
const REPLY_MODES = names({
  1: "Do not reply",
  2: "Reply via an IPv4/IPv6 UDP packet",
  3: "Reply via an IPv4/IPv6 UDP packet with Router Alert",
  4: "Reply via application level control channel",
}, "unknown");
const CODES = names({
  0: "No return code or return code contained in the Error Code TLV",
  1: "Malformed echo request received",
  2: "One or more of the TLVs was not understood",
  3: "Replying router is an egress for the FEC at stack depth",
  4: "Replying router has no mapping for the FEC at stack depth",
  5: "Reserved",
  6: "Reserved",
  7: "Reserved",
  8: "Label switched at stack-depth",
  9: "Label switched but no MPLS forwarding at stack-depth",
  10: "Mapping for this FEC is not the given label at stack depth",
  11: "No label entry at stack-depth",
  12: "Protocol not associated with interface at FEC stack depth",
  13: "Premature termination of ping due to label stack shrinking to a single label",
}, "unknown");
const CODES_WITH_DEPTH = new Set([3, 4, 8, 10, 11, 12]);
const ADDRESS_TYPES = names({ 1: "IPv4", 2: "Unnumbered IPv4", 3: "IPv6", 4: "IPv6" }, "unknown");

/** A printer says whether it has shown all of the value. */
type Kind = [name: string, minimumSize?: number, print?: (value: Reader, out: Sink) => boolean];
const KINDS: Record<number, Kind | undefined> = {
  1: ["Target FEC Stack", 0, printFecStack],
  2: ["Downstream Mapping", 4, printMapping],
  3: ["Pad"],
  5: ["Vendor Enterprise Code", 4, (value, out) => {
    out.text(LINE + "Vendor: ").namedHex(ENTERPRISES, value.u32(0), 4, "Unknown");
    return true;
  }],
  7: ["Interface Label Stack"],
  9: ["Error Code"],
  10: ["Reply TOS Byte"],
  15: ["BFD Discriminator", 4, (value, out) => {
    out.text(LINE + "BFD Discriminator 0x").hex(value.u32(0), 8);
    return true;
  }],
  0xfc00: ["Vendor Private Code"],
};

const DISTINGUISHER: Field = ["\nRD: ", (value, out) => printRouteDistinguisher(value, out, "", 0)];
const session = (address: "ipv4" | "ipv6", size: number): Field[] => [
  ["\ntunnel end-point ", address],
  [", tunnel sender ", address, 2 * size + 4],
  [", lsp-id ", "x16", 3 * size + 6],
  ["\ntunnel-id ", "x16", size + 2],
  [", extended tunnel-id ", address, size + 4],
];
const IPV4_PREFIX: Field[] = [["\n", "ipv4"], ["/", "u8", 4]];
const IPV6_PREFIX: Field[] = [["\n", "ipv6"], ["/", "u8", 16]];

const FECS: Record<number, [name: string, size?: number, fields?: Field[]] | undefined> = {
  1: ["LDP IPv4 prefix", 5, IPV4_PREFIX],
  2: ["LDP IPv6 prefix", 17, IPV6_PREFIX],
  3: ["RSVP IPv4 Session Query", 20, session("ipv4", 4)],
  4: ["RSVP IPv6 Session Query", 56, session("ipv6", 16)],
  5: ["Reserved"],
  6: ["VPN IPv4 prefix", 13, [DISTINGUISHER, [", ", "ipv4", 8], ["/", "u8", 12]]],
  7: ["VPN IPv6 prefix", 25, [DISTINGUISHER, [", ", "ipv6", 8], ["/", "u8", 24]]],
  8: ["L2 VPN endpoint", 14, [
    DISTINGUISHER,
    [", Sender VE ID: ", "u16", 8],
    [", Receiver VE ID: ", "u16", 10],
    ["\nEncapsulation Type: ", printEncapsulation, 12],
  ]],
  9: ["FEC 128 pseudowire (old)", 10, [
    ["\nRemote PE: ", "ipv4"],
    ["\nPW ID: ", "x32", 4],
    [", PW Type: ", printEncapsulation, 8],
  ]],
  10: ["FEC 128 pseudowire", 14, [
    ["\nSender PE: ", "ipv4"],
    [", Remote PE: ", "ipv4", 4],
    ["\nPW ID: ", "x32", 8],
    [", PW Type: ", printEncapsulation, 12],
  ]],
  12: ["BGP labeled IPv4 prefix", 5, IPV4_PREFIX],
  13: ["BGP labeled IPv6 prefix", 17, IPV6_PREFIX],
};

export function printLspPing(packet: Reader, out: Sink): void {
  packet.protocol = "lspping";
  const length = packet.wireLength, { verbosity } = packet.options;
  if (length < HEADER_SIZE) return void out.text(TOO_SHORT);
  packet.need(0, HEADER_SIZE);
  const version = packet.u16(0), type = packet.u8(TYPE);
  if (version !== 1) return printUnsupported(out, "LSP-PING ", version);
  if (verbosity === 0) {
    out.text("LSP-PINGv1, ").name(TYPES, type, "unknown (%u)");
    return void out.text(", seq ").dec(packet.u32(SEQUENCE)).text(", length: ").dec(length);
  }
  printHeader(packet, out);
  for (const tlv = new Tlvs(TLV, packet, HEADER_SIZE); tlv.left > 0;) {
    if (!tlv.next()) return void out.text(TOO_SHORT);
    const { type, size, value } = tlv;
    const [name, minimumSize = 0, print] = KINDS[type] ?? ["Unknown"];
    out.text("\n\t  ").text(name).text(" TLV (").dec(type).text("), length: ").dec(size);
    if (!tlv.fits) return void out.text(TOO_SHORT);
    packet.need(value, size);
    if (size > 0 && size < minimumSize) out.text(LINE + "TLV is too short");
    const shown = size >= minimumSize && print?.(tlv.body(), out);
    if (!shown || verbosity > 1) printHex(packet, out, LINE, value, size);
    if (value + alignUp(size, 4) > tlv.end) return void out.text(TOO_SHORT);
  }
}

function printHeader(packet: Reader, out: Sink): void {
  const type = packet.u8(TYPE), mode = packet.u8(REPLY_MODE), code = packet.u8(CODE);
  out.text("\n\tLSP-PINGv1, msg-type: ").named(TYPES, type);
  out.text(", length: ").dec(packet.wireLength);
  out.text("\n\t  reply-mode: ").named(REPLY_MODES, mode);
  out.text("\n\t  Return Code: ").name(CODES, code);
  if (CODES_WITH_DEPTH.has(code)) out.text(" ").dec(packet.u8(SUBCODE));
  out.text(" (").dec(code).text(")\n\t  Return Subcode: (").dec(packet.u8(SUBCODE));
  out.text(")\n\t  Sender Handle: 0x").hex(packet.u32(HANDLE), 8);
  out.text(", Sequence: ").dec(packet.u32(SEQUENCE));
  printNtpTime(packet, out.text("\n\t  Sender Timestamp: "), SENT).text(" Receiver Timestamp: ");
  if (packet.u32(RECEIVED) === 0 && packet.u32(RECEIVED + 4) === 0) out.text("no timestamp");
  else printNtpTime(packet, out, RECEIVED);
}

function printEncapsulation(value: Reader, out: Sink, offset: number): void {
  out.named(PSEUDOWIRE_TYPES, value.u16(offset));
}

function printFecStack(stack: Reader, out: Sink): boolean {
  while (stack.wireLength > 0) {
    const left = stack.wireLength - TLV_HEADER_SIZE;
    if (left < 0 || left < stack.u16(2)) return stop(out.text(SUBLINE + "TLV is too short"));
    const type = stack.u16(0), size = stack.u16(2), padded = alignUp(size, 4);
    const [name, expected, fields] = FECS[type] ?? ["Unknown"];
    out.text(LINE).text(name).text(" subTLV (").dec(type).text("), length: ").dec(size);
    const value = stack.from(TLV_HEADER_SIZE), shown = fields && size === expected;
    if (shown) printFields(value, out, fields, SUBLINE);
    else if (expected) out.text(SUBLINE + "invalid subTLV length, should be ").dec(expected);
    if (!shown || stack.options.verbosity > 1) printHex(value, out, SUBLINE, 0, size);
    if (left < padded) {
      out.text("\n\t\t TLV is too short");
      return true;
    }
    // A tcpdump quirk: it counts each element's header against the length, but never steps over it.
    stack.skip(padded).wireLength -= TLV_HEADER_SIZE;
  }
  return true;
}

function printMapping(value: Reader, out: Sink): boolean {
  const type = value.u8(2), size = type > 2 ? 16 : 4, numbered = type % 2 === 1;
  out.text(LINE + "MTU: ").dec(value.u16(0)).text(", Address-Type: ").named(ADDRESS_TYPES, type);
  if (!ADDRESS_TYPES.byValue.has(type)) return false;
  const end = 4 + size + (numbered ? size : 4);
  if (value.wireLength >= end) {
    printAddress(value, out.text(LINE + "Downstream IP: "), 4, size);
    if (numbered) printAddress(value, out.text(LINE + "Downstream Interface IP: "), 4 + size, size);
    else out.text(LINE + "Downstream Interface Index: 0x").hex(value.u32(4 + size), 8);
  }
  if (value.wireLength < end + 4) out.text(LINE + "TLV is too short");
  return false;
}
