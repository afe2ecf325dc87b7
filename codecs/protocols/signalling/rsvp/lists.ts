// The RSVP objects that hold a list of items.

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { ADDRESS_FAMILIES, addressSizeOf } from "../../common/address_families.ts";
import { printAddress } from "../../common/prefixes.ts";

const PROPERTY: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };
const UNI_ITEM: TlvFormat = { typeSize: 2, lengthSize: 2, lengthFirst: true, inclusive: true };
/** An object's printer may ask for a hex dump, or end the message as too short or invalid. */
export type Outcome = "dump" | "short" | "invalid" | void;

const IPV4_HOP = 1, LABEL_HOP = 3, HOP_SIZE = 8, FIRST_RANGE = 2, LAST_RANGE = 3;
const SOURCE = 1, DESTINATION = 2, EGRESS_LABEL = 4, SERVICE_LEVEL = 5;
const HOPS = names({
  0: "Reserved",
  [IPV4_HOP]: "IPv4 prefix",
  2: "IPv6 prefix",
  [LABEL_HOP]: "Label",
  32: "Autonomous system number",
  64: "MPLS label switched path termination",
}, "Unknown %u");
const HOP_FLAGS = bitNames({
  1: "Local protection available",
  2: "Local protection in use",
  4: "Bandwidth protection",
  8: "Node protection",
});
/** A tcpdump quirk: it names a recorded label's type as if it were a route's. */
const LABEL_TYPES = names({ 1: "IPv4" });
const ACTIONS = names(
  { 0: "Inclusive list", 1: "Exclusive list", 2: "Inclusive range", 3: "Exclusive range" },
);
const PROPERTIES = names(
  { 1: "Cos", 2: "Metric 1", 4: "Metric 2", 8: "CCC Status", 16: "Path Type" },
  "unknown",
);
const UNI_ITEMS = names({
  [SOURCE]: "Source TNA address",
  [DESTINATION]: "Destination TNA address",
  3: "Diversity",
  [EGRESS_LABEL]: "Egress label",
  [SERVICE_LEVEL]: "Service level",
});

/** An explicit or recorded route (RFC 3209 §4.3, §4.4). */
export function printRoute(hop: Reader, out: Sink, indent: string): Outcome {
  while (hop.wireLength >= 4) {
    const type = hop.u8(0) & 0x7f, size = hop.u8(1);
    out.text(indent).text("Subobject Type: ").name(HOPS, type).text(", length ").dec(size);
    if (size > hop.wireLength) {
      return void out.text(indent).text("ERROR: ERO subobject length > object length");
    }
    if (size === 0) return void out.text(indent).text("ERROR: zero length ERO subtype");
    if ((type === IPV4_HOP || type === LABEL_HOP) && size !== HOP_SIZE) {
      out.text(" ERROR: length != 8").invalid();
      return "invalid";
    }
    if (type === IPV4_HOP) {
      if (hop.u8(6) !== 32) {
        out.text(" ERROR: Prefix length ").dec(hop.u8(6)).text(" != 32").invalid();
        return "invalid";
      }
      out.text(hop.i8(0) < 0 ? ", Loose, " : ", Strict, ").ipv4(hop, 2).text("/").dec(hop.u8(6));
      out.text(", Flags: [").bits(HOP_FLAGS, hop.u8(7)).text("]");
    } else if (type === LABEL_HOP) {
      const flags = hop.u8(2);
      out.text(flags & 1 ? ", Flags: [Global] (" : ", Flags: [none] (");
      out.text(flags ? "0x" : "").hex(flags);
      out.text("), Class-Type: ").named(LABEL_TYPES, hop.u8(3));
      out.text(", ").dec(hop.u32(4));
    }
    hop.skip(size);
  }
}

export function printMessageIds(value: Reader, out: Sink, indent: string): void {
  out.text(indent).text("Flags [0x").hex(value.u8(0), 2).text("], epoch: ").dec(value.u24(1));
  while (value.skip(4).wireLength >= 4) {
    out.text(indent).text("  Message-ID 0x").hex(value.u32(0), 8);
    out.text(" (").dec(value.u32(0)).text(")");
  }
}

export function printLabelSet(value: Reader, out: Sink, indent: string): Outcome {
  const action = value.u8(0);
  out.text(indent).text("Action: ").named(ACTIONS, action);
  out.text(", Label type: ").dec(value.u32(0) & 0x7f);
  if (action === FIRST_RANGE || action === LAST_RANGE) {
    if (value.wireLength < 12) return "short";
    out.text(indent).text("Start range: ").dec(value.u32(4));
    return void out.text(", End range: ").dec(value.u32(8));
  }
  for (let i = 1; value.skip(4).wireLength >= 4; i++) {
    out.text(indent).text("Subchannel #").dec(i).text(": ").dec(value.u32(0));
  }
}

/** Juniper's LSP properties. */
export function printProperties(value: Reader, out: Sink, indent: string): Outcome {
  const padding = value.u16(2);
  out.text(indent).text("TLV count: ").dec(value.u16(0)).text(", padding bytes: ").dec(padding);
  for (const tlv = new Tlvs(PROPERTY, value, 4); tlv.left >= 2 + padding && tlv.next();) {
    const { type, length, size } = tlv;
    out.text(indent).text("  ").name(PROPERTIES, type).text(" TLV (0x").hex(type, 2);
    out.text("), length: ").dec(length);
    if (size < 0) {
      out.text(indent).text("ERROR: property TLV is too short");
      return "invalid";
    }
    if (!tlv.fits) return "short";
    printHex(value, out, "\n\t\t", tlv.value, size);
  }
}

/** The optical user-network interface (RFC 3476 §3.1). */
export function printUni(list: Reader, out: Sink, indent: string): Outcome {
  let outcome: Outcome = undefined;
  for (const tlv = new Tlvs(UNI_ITEM, list); tlv.next();) {
    const item = list.from(tlv.at),
      size = tlv.length,
      type = tlv.type >> 8,
      family = tlv.type & 0xff;
    const addressSize = type === SOURCE || type === DESTINATION ? addressSizeOf(family) : 0;
    out.text(indent).text("Subobject Type: ").named(UNI_ITEMS, type);
    out.text(", AF: ").named(ADDRESS_FAMILIES, family);
    out.text(", length: ").dec(size);
    if (!tlv.fits) {
      out.invalid();
      return "invalid";
    }
    if (size < (type === EGRESS_LABEL ? 16 : type === SERVICE_LEVEL ? 8 : 4 + addressSize)) {
      out.text(indent.slice(0, -2)).text("ERROR: sub-object is too short");
      return "invalid";
    }
    if (addressSize > 0) {
      out.text(indent).text(addressSize === 4 ? "  UNI IPv4" : "  UNI IPv6");
      printAddress(item, out.text(" TNA address: "), 4, addressSize);
    } else if (type === EGRESS_LABEL) {
      out.text(indent).text("  U-bit: ").dec(item.u8(4) >> 7);
      out.text(", Label type: ").dec(item.u8(7));
      out.text(", Logical port id: ").dec(item.u32(8)).text(", Label: ").dec(item.u32(12));
    } else if (type === SERVICE_LEVEL) out.text(indent).text("  Service level: ").dec(item.u8(4));
    else if (type !== SOURCE && type !== DESTINATION) outcome = "dump";
  }
  return outcome;
}
