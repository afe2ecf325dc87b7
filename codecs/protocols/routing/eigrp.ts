// The Enhanced Interior Gateway Routing Protocol (RFC 7868), with classic metrics.

import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printUnsupported } from "../common/faults.ts";
import { prefixSize, printAlignedIpv4, readAddress } from "../common/prefixes.ts";

const VERSION = 0, OPCODE = 1, CHECKSUM = 2, FLAGS = 4, SEQUENCE = 8, ACK = 12, ROUTER = 16;
const AS = 18, HEADER_SIZE = 20, TLV_HEADER_SIZE = 4;
const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true };
/** A route is a next hop, an origin if it is external, the metrics, and the destination. */
const NEXT_HOP_SIZE = 4, IP_ORIGIN_SIZE = 20, APPLETALK_ORIGIN_SIZE = 16, METRICS_SIZE = 16;

const OPCODES = names(
  { 1: "Update", 3: "Query", 4: "Reply", 5: "Hello", 6: "IPX SAP", 7: "Probe" },
  "unknown, type: %u",
);
const FLAG_NAMES = bitNames(
  { 1: "Init", 2: "Conditionally Received", 4: "Restart", 8: "End-of-Table" },
);
const ORIGINS = names({
  1: "IGRP",
  2: "EIGRP",
  3: "Static",
  4: "RIP",
  5: "Hello",
  6: "OSPF",
  7: "IS-IS",
  8: "EGP",
  9: "BGP",
  10: "IDRP",
  11: "Connected",
}, "unknown");

type Kind = [name: string, minimumSize?: number, print?: (value: Reader, out: Sink) => void];

const KINDS: Record<number, Kind | undefined> = {
  0x0001: ["General Parameters", 8, printParameters],
  0x0002: ["Authentication"],
  0x0003: ["Sequence"],
  0x0004: ["Software Version", 4, printVersions],
  0x0005: ["Next Multicast Sequence"],
  0x0102: ["IP Internal routes", 21, (value, out) => printIpRoute(value, out, 0)],
  0x0103: ["IP External routes", 42, (value, out) => printIpRoute(value, out, IP_ORIGIN_SIZE)],
  0x0202: ["AppleTalk Internal routes", 24, (value, out) => printCableRoute(value, out, 0)],
  0x0203: [
    "AppleTalk External routes",
    40,
    (value, out) => printCableRoute(value, out, APPLETALK_ORIGIN_SIZE),
  ],
  0x0204: ["AppleTalk Cable setup", 8, printCableSetup],
  0x0302: ["IPX Internal routes"],
  0x0303: ["IPX External routes"],
};

/** Prints `EIGRP Hello, length: 40`, or with `-v` the header and each TLV. */
export function printEigrp(packet: Reader, out: Sink): void {
  packet.protocol = "eigrp";
  packet.expect(0, HEADER_SIZE);
  const version = packet.u8(VERSION), opcode = packet.u8(OPCODE), length = packet.wireLength;
  if (version !== 2) return printUnsupported(out, "EIGRP ", version);
  if (packet.options.verbosity === 0) {
    out.text("EIGRP ").name(OPCODES, opcode, "unknown (%u)");
    return void out.text(", length: ").dec(length);
  }
  out.text("\n\tEIGRP v2, opcode: ").named(OPCODES, opcode);
  out.text(", chksum: 0x").hex(packet.u16(CHECKSUM), 4);
  out.text(", Flags: [").bits(FLAG_NAMES, packet.u32(FLAGS));
  out.text("]\n\tseq: 0x").hex(packet.u32(SEQUENCE), 8).text(", ack: 0x").hex(packet.u32(ACK), 8);
  out.text(", VRID: ").dec(packet.u16(ROUTER)).text(", AS: ").dec(packet.u16(AS));
  out.text(", length: ").dec(length - HEADER_SIZE);
  const tlv = new Tlvs(TLV, packet, HEADER_SIZE);
  while (tlv.next()) {
    if (!tlv.fits) return printHex(packet, out, "\n\t    ", tlv.value, length - tlv.at);
    printTlv(tlv, out);
  }
  if (tlv.left > 0) packet.truncated();
}

function printTlv(tlv: Tlvs, out: Sink): void {
  const [name, minimumSize = 0, print] = KINDS[tlv.type] ?? ["Unknown"], value = tlv.body();
  out.text("\n\t  ").text(name).text(" TLV (0x").hex(tlv.type, 4).text("), length: ");
  out.dec(tlv.length);
  value.expect(0, tlv.size);
  if (tlv.size >= minimumSize) print?.(value, out);
  else out.text(" (too short, < ").dec(TLV_HEADER_SIZE + minimumSize).text(")");
  if (!print || value.options.verbosity > 1) printHex(value, out, "\n\t    ", 0, tlv.size);
}

function printParameters(value: Reader, out: Sink): void {
  out.text("\n\t    holdtime: ").dec(value.u16(6)).text("s");
  for (let k = 1; k <= 5; k++) out.text(", k").dec(k).text(" ").dec(value.u8(k - 1));
}

function printVersions(value: Reader, out: Sink): void {
  out.text("\n\t    IOS version: ").dec(value.u8(0)).text(".").dec(value.u8(1));
  out.text(", EIGRP version ").dec(value.u8(2)).text(".").dec(value.u8(3));
}

function printIpRoute(value: Reader, out: Sink, originSize: number): void {
  const metrics = NEXT_HOP_SIZE + originSize, bits = value.u8(metrics + METRICS_SIZE);
  if (bits > 32) return void out.text("\n\t    illegal prefix length ").dec(bits);
  const address = readAddress(value, metrics + METRICS_SIZE + 1, prefixSize(bits));
  printAlignedIpv4(out.text("\n\t    IPv4 prefix: "), address, 0).text("/").dec(bits);
  if (value.u32(0) === 0) out.text(", nexthop: self");
  else out.text(", nexthop: ").ipv4(value, 0);
  if (originSize > 0) {
    out.text("\n\t      origin-router ").ipv4(value, 4);
    printOrigin(value, out, 22, value.u32(16));
  }
  printMetrics(value.from(metrics), out);
}

function printCableRoute(value: Reader, out: Sink, originSize: number): void {
  const metrics = NEXT_HOP_SIZE + originSize, range = metrics + METRICS_SIZE;
  out.text("\n\t     Cable-Range: ").dec(value.u16(range)).text("-").dec(value.u16(range + 2));
  if (value.u32(0) === 0) out.text(", nexthop: self");
  else out.text(", nexthop: ").dec(value.u16(0)).text(".").dec(value.u16(2));
  if (originSize > 0) {
    out.text("\n\t      origin-router ").dec(value.u32(4));
    printOrigin(value, out, 16, value.u16(18));
  }
  printMetrics(value.from(metrics), out);
}

function printOrigin(value: Reader, out: Sink, protocolAt: number, metric: number): void {
  out.text(", origin-as ").dec(value.u32(8));
  out.text(", origin-proto ").name(ORIGINS, value.u8(protocolAt));
  out.text(", flags [0x").hex(value.u8(protocolAt + 1), 2).text("], tag 0x").hex(value.u32(12), 8);
  out.text(", metric ").dec(metric);
}

function printMetrics(metrics: Reader, out: Sink): void {
  out.text("\n\t      delay ").dec(Math.floor(metrics.u32(0) / 100));
  out.text(" ms, bandwidth ").dec(metrics.u32(4)).text(" Kbps, mtu ").dec(metrics.u24(8));
  out.text(", hop ").dec(metrics.u8(11)).text(", reliability ").dec(metrics.u8(12));
  out.text(", load ").dec(metrics.u8(13));
}

function printCableSetup(value: Reader, out: Sink): void {
  out.text("\n\t    Cable-range: ").dec(value.u16(0)).text("-").dec(value.u16(2));
  out.text(", Router-ID ").dec(value.u32(4));
}
