// Vehicle networks: GeoNetworking and its transport (ETSI TS 102 636), and CALM FAST (ISO 29281).

import { printHexAscii } from "../../text/hex_dump.ts";
import { listed, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type Field, printFields, series } from "./fields.ts";

const PAYLOAD_LENGTH = 4, HOP_LIMIT = 7, ADDRESS = 8, LATITUDE = 20, LONGITUDE = 24;
const COMMON_SIZE = 36, BTP_SIZE = 4, BTP_A = 1, BTP_B = 2, CALM_SIZE = 2;

const FIRST_WITH_SUBTYPES = 0x30;

const NEXT_HEADERS = listed(["Any", "BTP-A", "BTP-B", "IPv6"]);
// deno-fmt-ignore
const HEADER_TYPES = names({
  0x00: "Any", 0x10: "Beacon", 0x20: "GeoUnicast", 0x30: "GeoAnycastCircle", 0x31: "GeoAnycastRect",
  0x32: "GeoAnycastElipse", 0x40: "GeoBroadcastCircle", 0x41: "GeoBroadcastRect",
  0x42: "GeoBroadcastElipse", 0x50: "TopoScopeBcast-SH", 0x51: "TopoScopeBcast-MH",
  0x60: "LocService-Request", 0x61: "LocService-Reply",
});
/** The size of the extended header, for the types whose payload is decoded. */
const EXTENSION_SIZES: Record<number, number> = { 0x00: 0, 0x10: 0, 0x50: 0, 0x51: 32 };
// deno-fmt-ignore
const MESSAGES = names({
  0: "CAM", 1: "DENM", 101: "TPEGM", 102: "TSPDM", 103: "VPM", 104: "SRM", 105: "SLAM",
  106: "ecoCAM", 107: "ITM", 150: "SA",
}, "unknown (%u)");

const SOURCE: Field = ["GN_ADDR:", ADDRESS, (packet, out, at) => out.hexBytes(packet, at, 8, ":")];

function printSource(packet: Reader, out: Sink): void {
  const { srcMacAt } = packet.context;
  if (srcMacAt >= 0) out.text(" src:").macAt(packet.bytes, srcMacAt);
  out.text("; ");
}

function printTooShort(packet: Reader, out: Sink, what: string, size: number): void {
  out.text(` (${what} ${packet.wireLength} < ${size})`).invalid();
}

function printRest(packet: Reader, out: Sink): void {
  if (packet.options.verbosity === 0) return;
  printHexAscii(packet, out, "\n\t", 0, packet.wireLength);
  packet.need(0, packet.wireLength);
}

function printTransport(packet: Reader, out: Sink): void {
  printFields(packet, out, series(0, 2, "; BTP Dst:", " Src:"));
  if (packet.skip(BTP_SIZE).wireLength < 2) return;
  printFields(packet, out, [["; ItsPduHeader v:", 0, 1]]);
  const message = packet.u8(1);
  out.text(" t:").dec(message).text("-").name(MESSAGES, message);
}

export function printGeonet(packet: Reader, out: Sink): void {
  packet.protocol = "geonet";
  printSource(packet, out.text("GeoNet"));
  if (packet.wireLength < COMMON_SIZE) {
    return printTooShort(
      packet,
      out,
      "common header length",
      COMMON_SIZE,
    );
  }
  const hopLimit = packet.u8(HOP_LIMIT), next = packet.u8(0) & 15, type = packet.u8(1);
  const kind = type < FIRST_WITH_SUBTYPES ? type & 0xf0 : type;
  out.text("v:").dec(packet.u8(0) >> 4).text(" NH:").dec(next).text("-").name(NEXT_HEADERS, next);
  out.text(" HT:").dec(type >> 4).text("-").dec(type & 15).text("-").name(HEADER_TYPES, kind);
  out.text(" HopLim:").dec(hopLimit).text(" Payload:").dec(packet.u16(PAYLOAD_LENGTH)).text(" ");
  printFields(packet, out, [SOURCE]).text(" ");
  printFields(packet, out, [["lat:", LATITUDE, 4]]).text(" ");
  printFields(packet, out, [["lon:", LONGITUDE, 4]]);
  const extension = EXTENSION_SIZES[kind];
  packet.skip(COMMON_SIZE).need(0, 0);
  if (extension !== undefined) {
    if (extension > packet.wireLength) {
      return out.text(` (header size ${extension} > ${packet.wireLength})`).invalid();
    }
    packet.skip(extension).need(0, 0);
    if (next === BTP_A || next === BTP_B) {
      if (packet.wireLength < BTP_SIZE) {
        return printTooShort(packet, out, "BTP length", BTP_SIZE);
      }
      printTransport(packet, out);
    }
  }
  printRest(packet, out);
}

export function printCalm(packet: Reader, out: Sink): void {
  packet.protocol = "calm_fast";
  printSource(packet, out.text("CALM FAST"));
  if (packet.wireLength < CALM_SIZE) {
    printTooShort(packet, out, "length", CALM_SIZE);
    return void packet.need(0, packet.wireLength);
  }
  printFields(packet, out, [["SrcNwref:", 0, 1]]).text("; ");
  printFields(packet, out, [["DstNwref:", 1, 1]]).text("; ");
  printRest(packet.skip(CALM_SIZE), out);
}
