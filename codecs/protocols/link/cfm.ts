// Connectivity fault management (IEEE 802.1ag §21).

import { printHex } from "../../text/hex_dump.ts";
import { type BitNames, bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { ADDRESS_FAMILIES, AFI_IPV4, AFI_IPV6 } from "../common/address_families.ts";
import { stop } from "../common/faults.ts";
import { OUI_NAMES } from "../common/oui.ts";

const LEVEL_AND_VERSION = 0, CODE = 1, FLAGS = 2, TLV_OFFSET = 3, HEADER_SIZE = 4;
const CONTINUITY = 1, TRACE_REPLY = 4, TRACE = 5, REMOTE_DEFECT = 0x80, NAMES = 6, NAMES_SIZE = 48;
const NO_DOMAIN = 1, DOMAIN_DNS = 2, DOMAIN_MAC = 3, DOMAIN_TEXT = 4, ASSOCIATION_TEXT = 2;
const END = 0, SENDER = 1, PORT_STATUS = 2, INTERFACE_STATUS = 3;
const ORGANIZATION = 31, CHASSIS_MAC = 4, CHASSIS_NETWORK = 5;
const TLV: TlvFormat = { typeSize: 1, lengthSize: 2, bare: [END] };
const TOO_SHORT = "\n\t\t packet is too short";

const SENDER_TOO_SHORT = "\n\t  (TLV too short)";

const CODES = names({
  [CONTINUITY]: "Continuity Check Message",
  2: "Loopback Reply",
  3: "Loopback Message",
  [TRACE_REPLY]: "Linktrace Reply",
  [TRACE]: "Linktrace Message",
}, "unknown (%u)");
const INTERVALS = [0, 0.003333, 0.01, 0.1, 1, 10, 60, 600].map(Math.fround);
const DOMAIN_FORMATS = names({
  0: "IEEE 802.1",
  [NO_DOMAIN]: "No MD Name present",
  [DOMAIN_DNS]: "DNS string",
  [DOMAIN_MAC]: "MAC + 16Bit Integer",
  [DOMAIN_TEXT]: "Character string",
});
const ASSOCIATION_FORMATS = names({
  0: "IEEE 802.1",
  1: "Primary VID",
  [ASSOCIATION_TEXT]: "Character string",
  3: "16Bit Integer",
  4: "RFC2685 VPN-ID",
});
const TRACE_FLAGS = bitNames({ 0x80: "Use Forwarding-DB only" });
const REPLY_FLAGS = bitNames([[0x80, "UseFDB Only"], [0x40, "FwdYes"], [0x20, "Terminal MEP"]]);
const RELAY_ACTIONS = names({ 1: "Exact Match", 2: "Filtering DB", 3: "MIP CCM DB" });
const TYPES = names({
  [END]: "End",
  [SENDER]: "Sender ID",
  [PORT_STATUS]: "Port status",
  [INTERFACE_STATUS]: "Interface status",
  4: "Data",
  5: "Reply Ingress",
  6: "Reply Egress",
  [ORGANIZATION]: "Organization Specific",
});
const PORT_STATES = names({ 1: "Blocked", 2: "Up" });
const INTERFACE_STATES = names({
  1: "Up",
  2: "Down",
  3: "Testing",
  5: "Dormant",
  6: "not present",
  7: "lower Layer down",
});
const CHASSIS_TYPES = names({
  0: "Reserved",
  1: "Chassis component",
  2: "Interface alias",
  3: "Port component",
  [CHASSIS_MAC]: "MAC address",
  [CHASSIS_NETWORK]: "Network address",
  6: "Interface name",
  7: "Locally assigned",
});

/** Prints the names of the domain and of the association, and says whether they fit. */
function printNames(field: Reader, out: Sink): boolean {
  const domain = field.u8(0);
  out.text("\n\t  MD Name Format ").named(DOMAIN_FORMATS, domain);
  field.skip(1);
  if (domain !== NO_DOMAIN) {
    const size = field.u8(0), room = field.skip(1).wireLength - 3;
    out.text(", MD Name length ").dec(size);
    if (size > room) return stop(out.text(" (too large, must be <= ").dec(room + 1).text(")"));
    out.text("\n\t  MD Name: ");
    if (domain === DOMAIN_DNS || domain === DOMAIN_TEXT) out.printableToZero(field, 0, size);
    else if (domain !== DOMAIN_MAC) printHex(field, out, "\n\t    ", 0, size);
    else if (size === 6) out.text("\n\t  MAC ").mac(field, 0);
    else out.text("\n\t  MAC (length invalid)");
    field.skip(size);
  }
  const format = field.u8(0), size = field.u8(1), room = field.skip(2).wireLength;
  out.text("\n\t  MA Name-Format ").named(ASSOCIATION_FORMATS, format);
  out.text(", MA name length ").dec(size);
  if (size > room) return stop(out.text(" (too large, must be <= ").dec(room).text(")"));
  out.text("\n\t  MA Name: ");
  if (format === ASSOCIATION_TEXT) out.printableToZero(field, 0, size);
  else printHex(field, out, "\n\t    ", 0, size);
  return true;
}

function printContinuity(body: Reader, out: Sink, flags: number): boolean {
  const interval = INTERVALS[flags & 7];
  out.text(", Flags [CCM Interval ").dec(flags & 7).text(flags & REMOTE_DEFECT ? ", RDI]" : "]");
  if (interval > 0) {
    out.text("\n\t  CCM Interval ").fixed(interval, 3);
    out.text("s, min CCM Lifetime ").fixed(interval * 3.25, 3);
    out.text("s, max CCM Lifetime ").fixed(interval * 3.5, 3).text("s");
  }
  out.text("\n\t  Sequence Number 0x").hex(body.u32(0), 8);
  out.text(", MA-End-Point-ID 0x").hex(body.u16(4), 4);
  return printNames(body.from(NAMES, NAMES_SIZE), out);
}

function printTransaction(body: Reader, out: Sink, table: BitNames, flags: number): Sink {
  out.text(", Flags [").bits(table, flags).text("]\n\t  Transaction-ID 0x").hex(body.u32(0), 8);
  return out.text(", ttl ").dec(body.u8(4));
}

function printTrace(body: Reader, out: Sink, flags: number): boolean {
  printTransaction(body, out, TRACE_FLAGS, flags).text("\n\t  Original-MAC ").mac(body, 5);
  return out.text(", Target-MAC ").mac(body, 11), true;
}

function printTraceReply(body: Reader, out: Sink, flags: number): boolean {
  printTransaction(body, out, REPLY_FLAGS, flags).text("\n\t  Replay-Action ");
  return out.named(RELAY_ACTIONS, body.u8(5)), true;
}

interface Body {
  size: number;
  /** The number in tcpdump's complaint about a body that is too small. */
  complaint: number;
  /** Says whether the TLVs may follow. */
  print(body: Reader, out: Sink, flags: number): boolean;
}
const BODIES: Readonly<Record<number, Body>> = {
  [CONTINUITY]: { size: 70, complaint: 1, print: printContinuity },
  [TRACE]: { size: 17, complaint: 4, print: printTrace },
  [TRACE_REPLY]: { size: 6, complaint: 5, print: printTraceReply },
};

function printChassis(id: Reader, out: Sink, type: number): void {
  const size = id.wireLength;
  if (type === CHASSIS_MAC) {
    if (size === 6) out.text("\n\t  MAC ").mac(id, 0);
    else out.text(" (invalid MAC address length)");
  } else if (type === CHASSIS_NETWORK) {
    const family = id.u8(0);
    out.text("\n\t  Network Address Type ").named(ADDRESS_FAMILIES, family);
    if (family === AFI_IPV4 && size === 5) out.text(", ").ipv4(id, 1);
    else if (family === AFI_IPV6 && size === 17) out.text(", ").ipv6(id, 1);
  } else if (type !== 0 && CHASSIS_TYPES.byValue.has(type)) out.printableToZero(id, 0, size);
}

/** Prints a sender and moves past it, and says whether its lengths fit. */
function printSender(value: Reader, out: Sink): boolean {
  const size = value.u8(0);
  value.skip(1);
  if (size > 0) {
    if (value.wireLength < 1) return stop(out.text(SENDER_TOO_SHORT));
    out.text("\n\t  Chassis-ID Type ").named(CHASSIS_TYPES, value.u8(0));
    out.text(", Chassis-ID length ").dec(size);
    if (value.wireLength <= size) return stop(out.text(SENDER_TOO_SHORT));
    printChassis(value.from(1, size), out, value.u8(0));
    value.skip(1 + size);
  }
  if (value.wireLength === 0) return true;
  for (const label of ["\n\t  Management Address Domain", "\n\t  Management Address"]) {
    if (value.wireLength === 0) {
      return stop(out.text("\n\t  (Management Address Length is missing)"));
    }
    const size = value.u8(0);
    out.text(label).text(" Length ").dec(size);
    value.skip(1);
    if (size === 0) break;
    if (value.wireLength < size) return stop(out.text(SENDER_TOO_SHORT));
    printHex(value, out, `${label}: `, 0, size);
    value.skip(size);
  }
  return true;
}

function printTlvs(packet: Reader, out: Sink): void {
  while (packet.wireLength > 0) {
    const type = packet.u8(0), tlv = new Tlvs(TLV, packet);
    out.text("\n\t").name(TYPES, type).text(" TLV (0x").hex(type, 2).text(")");
    if (type === END) return;
    if (!tlv.next()) return void out.text(TOO_SHORT);
    out.text(", length ").dec(tlv.size);
    if (!tlv.fits) return void out.text(TOO_SHORT);
    packet.need(tlv.value, tlv.size);
    const value = tlv.body();
    const minimum = type === ORGANIZATION ? 4 : type <= INTERFACE_STATUS ? 1 : 0;
    if (tlv.size < minimum) return void out.text(" (too short, must be >= ").dec(minimum).text(")");
    const sound = type !== SENDER || printSender(value, out);
    if (type === PORT_STATUS || type === INTERFACE_STATUS) {
      out.text(", Status: ").named(
        type === PORT_STATUS ? PORT_STATES : INTERFACE_STATES,
        value.u8(0),
      );
    } else if (type === ORGANIZATION) {
      out.text(", Vendor: ").named(OUI_NAMES, value.u24(0)).text(", Sub-Type ").dec(value.u8(3));
    }
    // A tcpdump quirk: of a sender, it dumps as many bytes as it left unread.
    if (type > INTERFACE_STATUS || sound && packet.options.verbosity > 1) {
      printHex(packet, out, "\n\t  ", tlv.value, value.wireLength);
    }
    packet.skip(tlv.value + tlv.size);
  }
}

export function printCfm(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "cfm";
  if (wireLength < HEADER_SIZE) return void out.text(TOO_SHORT);
  packet.expect(0, HEADER_SIZE);
  const first = packet.u8(LEVEL_AND_VERSION), code = packet.u8(CODE);
  const flags = packet.u8(FLAGS), offset = packet.u8(TLV_OFFSET);
  out.text("CFMv").dec(first & 0x1f);
  if (first & 0x1f) return void out.text(" not supported, length ").dec(wireLength);
  out.text(" ").name(CODES, code).text(", MD Level ").dec(first >> 5);
  out.text(", length ").dec(wireLength);
  if (packet.options.verbosity === 0) return;
  out.text("\n\tFirst TLV offset ").dec(offset);
  const left = packet.skip(HEADER_SIZE).wireLength;
  if (offset > left) return void out.text(" (too large, must be <= ").dec(left).text(")");
  if (code in BODIES) {
    const { size, complaint, print } = BODIES[code];
    if (offset < size) {
      out.text(" (too small ").dec(complaint);
      return void out.text(", must be >= ").dec(size).text(")");
    }
    packet.need(0, size);
    if (!print(packet, out, flags)) return;
  } else printHex(packet, out, "\n\t  ", 0, left - offset);
  printTlvs(packet.skip(offset), out);
}
