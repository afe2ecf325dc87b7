// The Cisco discovery protocol.

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printInvalid, stop } from "../../common/faults.ts";
import { printHexNumber, printLabelledAddress } from "../../common/labelled.ts";

const VERSION = 0, TTL = 1, CHECKSUM = 2, HEADER_SIZE = 4, TLV_HEADER_SIZE = 4, DEVICE_ID = 1;
const BY_NLPID = 1, BY_SNAP = 2, NLPID_IPV4 = 0xcc;
const SNAP_IPV6 = 0xaaaa0300000086ddn, PREFIX_SIZE = 5;

const CAPABILITIES = bitNames({
  0x01: "Router",
  0x02: "Transparent Bridge",
  0x04: "Source Route Bridge",
  0x08: "L2 Switch",
  0x10: "L3 capable",
  0x20: "IGMP snooping",
  0x40: "L1 capable",
});

type ValuePrinter = (value: Reader, out: Sink) => void;

function quoted(value: Reader, out: Sink): void {
  out.text("'").printable(value, 0, value.wireLength).text("'");
}

function printSoftware(value: Reader, out: Sink): void {
  out.text("\n\t  ");
  for (let at = 0; at < value.wireLength; at++) {
    if (value.u8(at) === 0x0a) out.text("\n\t  ");
    else out.char(value.u8(at));
  }
}

function printCapabilities(value: Reader, out: Sink): void {
  const bits = value.u32(0);
  out.text("(0x").hex(bits, 8).text("): ").bits(CAPABILITIES, bits);
}

function printOtherAddress(entry: Reader, out: Sink, protocolSize: number, size: number): void {
  out.text("pt=0x").hex(entry.u8(0), 2).text(", pl=").dec(protocolSize).text(", pb=");
  for (let i = 0; i < protocolSize; i++) out.text(" ").hex(entry.u8(2 + i), 2);
  out.text(", al=").dec(size).text(", a=");
  if (entry.wireLength < 4 + protocolSize + size) return;
  for (let i = 0; i < size; i++) printHexNumber(out, " ", entry.u8(4 + protocolSize + i), 2);
}

function printAddresses(value: Reader, out: Sink): void {
  if (value.wireLength < 4) return void out.text(" (not enough space for num)");
  let count = value.u32(0);
  for (value.skip(4); count > 0; count--) {
    if (value.wireLength < 2) return void out.text(" (not enough space for PT+PL)");
    const type = value.u8(0), protocolSize = value.u8(1), at = 4 + protocolSize;
    if (value.wireLength < at) return void out.text(" (not enough space for P+AL)");
    const size = value.u16(at - 2);
    const isIpv4 = type === BY_NLPID && protocolSize === 1 && value.u8(2) === NLPID_IPV4 &&
      size === 4;
    const isIpv6 = type === BY_SNAP && protocolSize === 8 && value.u64(2) === SNAP_IPV6 &&
      size === 16;
    if (!isIpv4 && !isIpv6) printOtherAddress(value, out, protocolSize, size);
    if (value.wireLength < at + size) return void out.text(" (not enough space for A)");
    if (isIpv4 || isIpv6) {
      value.need(at, size);
      printLabelledAddress(
        value,
        out.text(isIpv4 ? "IPv4 (" : "IPv6 (").dec(count),
        ") ",
        at,
        size,
      );
    }
    value.skip(at + size);
    if (count > 1) out.text(" ");
  }
  if (value.wireLength > 0) out.text(" (").dec(value.wireLength).text(" bytes of stray data)");
}

function printPrefixes(value: Reader, out: Sink): void {
  const size = value.wireLength;
  if (size % PREFIX_SIZE) {
    return void out.text(" [length ").dec(size).text(" is not a multiple of 5]");
  }
  out.text(" IPv4 Prefixes (").dec(size / PREFIX_SIZE).text("):");
  for (let at = 0; at < size; at += PREFIX_SIZE) {
    const position = value.need(at, PREFIX_SIZE);
    out.text(" ").dottedQuad(value.bytes, position).text("/").dec(value.u8(at + 4));
  }
}

function printVoiceVlan(value: Reader, out: Sink): void {
  value.need(0, value.wireLength);
  if (value.wireLength === 2) out.text("unknown 0x").hex(value.u16(0), 4);
  else out.text("app ").dec(value.u8(0)).text(", vlan ").dec(value.u16(1));
}

function printPower(value: Reader, out: Sink): void {
  out.fixed((value.wireLength > 3 ? 0 : value.uint(0, value.wireLength)) / 1000, 2).text("W");
}

function printLocation(value: Reader, out: Sink): void {
  oneByte(value, out);
  if (value.wireLength > 1) out.text("/").printable(value, 1, value.wireLength - 1);
}

function oneByte(value: Reader, out: Sink): void {
  printHexNumber(out, "0x", value.u8(0), 2);
}

const FIELDS: Record<number, [name: string, print?: ValuePrinter, min?: number, max?: number]> = {
  ...Object.fromEntries([0x00, 0x0c, 0x0d].map((type) => [type, ["unknown field type"]])),
  [DEVICE_ID]: ["Device-ID", quoted],
  0x02: ["Address", printAddresses],
  0x03: ["Port-ID", quoted],
  0x04: ["Capability", printCapabilities, 4, 4],
  0x05: ["Version String", printSoftware],
  0x06: ["Platform", quoted],
  0x07: ["Prefixes", printPrefixes],
  0x08: ["Protocol-Hello option"],
  0x09: ["VTP Management Domain", quoted],
  0x0a: ["Native VLAN ID", (value, out) => out.dec(value.u16(0)), 2, 2],
  0x0b: ["Duplex", (value, out) => out.text(value.u8(0) ? "full" : "half"), 1, 1],
  0x0e: ["ATA-186 VoIP VLAN assignment", printVoiceVlan, 3, 3],
  0x0f: ["ATA-186 VoIP VLAN request", printVoiceVlan, 2, 3],
  0x10: ["power consumption", printPower, 1, 3],
  0x11: ["MTU", (value, out) => out.dec(value.u32(0)).text(" bytes"), 4, 4],
  0x12: ["AVVID trust bitmap", oneByte, 1, 1],
  0x13: ["AVVID untrusted ports CoS", oneByte, 1, 1],
  0x14: ["System Name", quoted],
  0x15: ["System Object ID (not decoded)"],
  0x16: ["Management Addresses", printAddresses, 4],
  0x17: ["Physical Location", printLocation, 1],
};

/** Prints one TLV and moves past it, and says whether it is valid. */
function printField(packet: Reader, out: Sink): boolean {
  const verbose = packet.options.verbosity > 0, left = packet.wireLength;
  if (left < TLV_HEADER_SIZE) {
    return stop(out.text(" (remaining packet length ").dec(left).text(" < 4)"));
  }
  const length = packet.u16(2), type = packet.u16(0), size = length - TLV_HEADER_SIZE;
  const [name, print, min = 0, max = Infinity] = FIELDS[type] ?? ["unknown field type"];
  if (size < 0) {
    if (verbose) {
      out.text("\n\t").text(name).text(" (0x").hex(type, 2).text("), TLV length: ").dec(length);
      out.text(length === 1 ? " byte" : " bytes").text(" (too short)");
    } else out.text(", ").text(name).text(" TLV length ").dec(length).text(" too short");
    return false;
  }
  if (length > left) {
    return stop(out.text(" (TLV length ").dec(length).text(" > ").dec(left).text(")"));
  }
  const value = packet.from(TLV_HEADER_SIZE, size);
  packet.skip(length);
  const explained = verbose || type === DEVICE_ID, malformed = size < min || size > max;
  if (verbose) {
    out.text("\n\t").text(name).text(" (0x").hex(type, 2).text("), value length: ").dec(size);
    out.text(size === 1 ? " byte: " : " bytes: ");
  } else if (explained) out.text(", ").text(name).text(" ");
  if (malformed) out.text(" (malformed TLV)");
  else if (explained && type in FIELDS) {
    print?.(value, out);
    packet.need(0, 0); // The whole value must have been captured.
    return true;
  }
  // A tcpdump quirk: without -v, it also dumps the fields that it would explain with -v.
  value.need(0, size);
  printHex(value, out, "\n\t  ", 0, size);
  return true;
}

export function printCdp(packet: Reader, out: Sink): void {
  const { wireLength, options: { verbosity } } = packet;
  packet.protocol = "cdp";
  if (wireLength < HEADER_SIZE) {
    return out.text(" (packet length ").dec(wireLength).text(" < 4)").invalid();
  }
  const ttl = packet.u8(TTL);
  out.text("CDPv").dec(packet.u8(VERSION)).text(", ttl: ").dec(ttl).text("s");
  const checksum = packet.u16(CHECKSUM);
  if (verbosity > 0) {
    out.text(", checksum: 0x").hex(checksum, 4).text(" (unverified), length ").dec(wireLength);
  }
  for (packet.skip(HEADER_SIZE); packet.wireLength > 0;) {
    if (!printField(packet, out)) return printInvalid(packet, out);
  }
  if (verbosity === 0) out.text(", length ").dec(wireLength);
}
