// The connectionless network protocol (ISO 8473, RFC 994).

import { MAX_NESTING } from "../../../text/dispatch.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printUnsupported, stop } from "../../common/faults.ts";
import { printNsap } from "../../common/osi_names.ts";
import { printChecksumVerdict } from "./checksum.ts";
import { printCountedNsap } from "./identifiers.ts";

export const CLNP_ID = 0x81;
const HEADER_LENGTH = 1, VERSION = 2, LIFETIME = 3, TYPE = 4, SEGMENT_LENGTH = 5, CHECKSUM = 7;
const FIXED_SIZE = 9, SEGMENTATION_SIZE = 6, MAY_SEGMENT = 0x80;
const ERROR_REPORT = 1, ECHO_RESPONSE = 31, GLOBAL_FORMAT = 3, PADDING = 0xcc;
const OPTION: TlvFormat = { typeSize: 1, lengthSize: 1 };

const TYPES = names({
  [ERROR_REPORT]: "Error Report",
  28: "Data",
  29: "MD",
  30: "Echo Request",
  [ECHO_RESPONSE]: "Echo Response",
}, "unknown (%u)");
const FLAGS = bitNames(
  [
    [MAY_SEGMENT, "Segmentation permitted"],
    [0x40, "more Segments"],
    [0x20, "request Error Report"],
  ],
);
const FORMATS = names({
  1: "Source Address Specific",
  2: "Destination Address Specific",
  [GLOBAL_FORMAT]: "Globally unique",
}, "Reserved");
const QUALITIES = bitNames([
  [0x20, "reserved"],
  [0x10, "sequencing vs. delay"],
  [0x08, "congested"],
  [0x04, "delay vs. cost"],
  [0x02, "error vs. delay"],
  [0x01, "error vs. cost"],
]);
const EXTENTS = names({ 0: "partial", 1: "complete" });
const DISCARD_CLASSES = names({
  0x0: "General",
  0x8: "Address",
  0x9: "Source Routeing",
  0xa: "Lifetime",
  0xb: "PDU Discarded",
  0xc: "Reassembly",
});
const DISCARD_REASONS = names({
  0x00: "Reason not specified",
  0x01: "Protocol procedure error",
  0x02: "Incorrect checksum",
  0x03: "PDU discarded due to congestion",
  0x04: "Header syntax error (cannot be parsed)",
  0x05: "Segmentation needed but not permitted",
  0x06: "Incomplete PDU received",
  0x07: "Duplicate option",
  0x80: "Destination address unreachable",
  0x81: "Destination address unknown",
  0x90: "Unspecified source routeing error",
  0x91: "Syntax error in source routeing field",
  0x92: "Unknown address in source routeing field",
  0x93: "Path not acceptable",
  0xa0: "Lifetime expired while data unit in transit",
  0xa1: "Lifetime expired during reassembly",
  0xb0: "Unsupported option not specified",
  0xb1: "Unsupported protocol version",
  0xb2: "Unsupported security option",
  0xb3: "Unsupported source routeing option",
  0xb4: "Unsupported recording of route option",
  0xc0: "Reassembly interference",
});

type Option = [name: string, print?: (value: Reader, out: Sink) => void];

const OPTIONS: Record<number, Option | undefined> = {
  0xc1: ["Discard Reason", printDiscardReason],
  0xc3: ["QoS Maintenance", printQuality],
  0xc5: ["Security", (v, out) => printFormat(v, out).text(", Security-Level ").dec(v.u8(1))],
  0xc8: ["Source Routing", (v, out) => printRoute(v, out, " source routing")],
  0xcb: ["Route Recording", (v, out) => printRoute(v, out, " recording of route in progress")],
  [PADDING]: ["Padding", (_, out) => out.text("padding data")],
  0xcd: ["Priority", (v, out) => out.text("0x").hex(v.u8(0) & 15)],
};

/** Prints `CLNP, 49.0001 > 49.0002, Data, length 21`, and says whether the header made sense. */
export function printClnp(packet: Reader, out: Sink): boolean {
  packet.protocol = "clnp";
  const { linkHeader, verbosity } = packet.options;
  packet.expect(0, FIXED_SIZE);
  if (!linkHeader) out.text("CLNP");
  const version = packet.u8(VERSION), headerSize = packet.u8(HEADER_LENGTH);
  if (version !== 1) return stop(printUnsupported(out, "", version));
  if (headerSize > packet.wireLength) {
    out.text(" length indicator(").dec(headerSize).text(") > PDU size (").dec(packet.wireLength);
    return stop(out.text(")!"));
  }
  const dst = FIXED_SIZE, src = dst + 1 + packet.u8(dst);
  const end = src < headerSize ? src + 1 + packet.u8(src) : Infinity;
  if (end > headerSize) {
    return stop(out.text("li < size of fixed part of CLNP header and addresses"));
  }
  packet.expect(0, end);
  out.text(linkHeader ? "" : ", ");
  if (verbosity > 0) return printDetails(packet, out, src, end);
  printNsap(out, packet.bytes, packet.at + src + 1, packet.u8(src)).text(" > ");
  printNsap(out, packet.bytes, packet.at + dst + 1, packet.u8(dst));
  out.text(", ").name(TYPES, packet.u8(TYPE) & 0x1f).text(", length ").dec(packet.wireLength);
  return true;
}

function printDetails(packet: Reader, out: Sink, src: number, addressesEnd: number): boolean {
  const headerSize = packet.u8(HEADER_LENGTH), flags = packet.u8(TYPE), type = flags & 0x1f;
  out.text("length ").dec(packet.wireLength).text("\n\t").name(TYPES, type);
  out.text(" PDU, hlen: ").dec(headerSize).text(", v: 1, lifetime: ");
  out.fixed(packet.u8(LIFETIME) / 2, 1).text("s, Segment PDU length: ");
  out.dec(packet.u16(SEGMENT_LENGTH)).text(", checksum: 0x").hex(packet.u16(CHECKSUM), 4);
  printChecksumVerdict(packet, out, CHECKSUM, headerSize);
  out.text("\n\tFlags [").bits(FLAGS, flags).text("]");
  printCountedNsap(packet, out, "\n\tsource address (length ", src);
  printCountedNsap(packet, out, "\n\tdest   address (length ", FIXED_SIZE);
  const rest = packet.from(addressesEnd, headerSize - addressesEnd);
  if (flags & MAY_SEGMENT) {
    if (rest.wireLength < SEGMENTATION_SIZE) {
      return stop(out.text("li < size of fixed part of CLNP header, addresses, and segment part"));
    }
    rest.expect(0, SEGMENTATION_SIZE);
    out.text("\n\tData Unit ID: 0x").hex(rest.u16(0), 4);
    out.text(", Segment Offset: ").dec(rest.u16(2));
    out.text(", Total PDU Length: ").dec(rest.u16(4));
    rest.skip(SEGMENTATION_SIZE);
  }
  if (!printOptions(rest, out)) return false;
  const data = packet.skip(headerSize);
  if ((type === ERROR_REPORT || type === ECHO_RESPONSE) && data.u8(0) === CLNP_ID) {
    if (++packet.context.depth > MAX_NESTING) packet.truncated();
    printClnp(data, out.text("\n\t-----original packet-----\n\t"));
  } else if (data.wireLength > 0) {
    out.text("\n\t  undecoded non-header data, length ").dec(data.wireLength);
    printHex(data, out, "\n\t  ", 0, data.wireLength);
  }
  return true;
}

function printOptions(list: Reader, out: Sink): boolean {
  const option = new Tlvs(OPTION, list);
  while (option.next()) {
    if (!option.fits) return stop(out.text(", opt (").dec(option.type).text(") too long"));
    list.expect(option.value, option.size);
    const [name, print] = OPTIONS[option.type] ?? ["Unknown"];
    out.text("\n\t  ").text(name).text(" Option #").dec(option.type).text(", length ");
    out.dec(option.size).text(", value: ");
    if (print && option.size === 0 && option.type !== PADDING) {
      return stop(out.text(", bad opt len"));
    }
    if (print) print(option.body(), out);
    else printHex(list, out, "\n\t  ", option.value, option.size);
    if (list.options.verbosity > 1) printHex(list, out, "\n\t  ", option.value, option.size);
  }
  return option.left === 0 || stop(out.text(", bad opts/li"));
}

function printFormat(value: Reader, out: Sink): Sink {
  return out.text("\n\t    Format Code: ").name(FORMATS, value.u8(0) >> 6);
}

function printQuality(value: Reader, out: Sink): void {
  printFormat(value, out);
  if (value.u8(0) >> 6 !== GLOBAL_FORMAT) return;
  out.text("\n\t    QoS Flags [").bits(QUALITIES, value.u8(0)).text("]");
}

function printDiscardReason(value: Reader, out: Sink): void {
  const reason = value.u8(0);
  out.text("\n\t    Class: ").name(DISCARD_CLASSES, reason >> 4);
  out.text(" Error (0x").hex(reason >> 4);
  out.text("), ").name(DISCARD_REASONS, reason).text(" (0x").hex(reason & 15).text(")");
}

function printRoute(value: Reader, out: Sink, kind: string): void {
  out.name(EXTENTS, value.u8(0)).text(kind);
  // The pointer counts from 1, and from the option's type.
  const next = value.u8(1);
  if (next === 0) return void out.text(" Bad NSAP offset (0)");
  if (next - 1 > value.wireLength) return void out.text(" Bad NSAP offset (past end of option)");
  for (value.skip(next - 1); value.wireLength > 0; value.skip(1 + value.u8(0))) {
    if (value.u8(0) >= value.wireLength) {
      return void out.text("\n\t    NSAP address goes past end of option");
    }
    if (value.u8(0) > 0) printCountedNsap(value, out, "\n\t    NSAP address (length ", 0);
  }
}
