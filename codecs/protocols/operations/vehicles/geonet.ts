// GeoNetworking and its transport (ETSI TS 102 636).

import { listed, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { bytesOf, type Field, printFields, series } from "../../common/fields.ts";
import { printRest, printShortfall, printSource } from "./parts.ts";

const PAYLOAD_LENGTH = 4, HOP_LIMIT = 7, ADDRESS = 8, LATITUDE = 20, LONGITUDE = 24;
const COMMON_SIZE = 36, BTP_SIZE = 4, BTP_A = 1, BTP_B = 2;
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

const SOURCE: Field = ["GN_ADDR:", bytesOf(8, ":"), ADDRESS];

function printTransport(packet: Reader, out: Sink): void {
  printFields(packet, out, series(0, "u16", "; BTP Dst:", " Src:"));
  if (packet.skip(BTP_SIZE).wireLength < 2) return;
  printFields(packet, out, [["; ItsPduHeader v:", "u8"]]);
  const message = packet.u8(1);
  out.text(" t:").dec(message).text("-").name(MESSAGES, message);
}

export function printGeonet(packet: Reader, out: Sink): void {
  packet.protocol = "geonet";
  printSource(packet, out.text("GeoNet"));
  if (packet.wireLength < COMMON_SIZE) {
    return printShortfall(packet, out, "common header length", COMMON_SIZE);
  }
  const hopLimit = packet.u8(HOP_LIMIT), next = packet.u8(0) & 15, type = packet.u8(1);
  const kind = type < FIRST_WITH_SUBTYPES ? type & 0xf0 : type;
  out.text("v:").dec(packet.u8(0) >> 4).text(" NH:").dec(next).text("-").name(NEXT_HEADERS, next);
  out.text(" HT:").dec(type >> 4).text("-").dec(type & 15).text("-").name(HEADER_TYPES, kind);
  out.text(" HopLim:").dec(hopLimit).text(" Payload:").dec(packet.u16(PAYLOAD_LENGTH)).text(" ");
  printFields(packet, out, [SOURCE]).text(" ");
  printFields(packet, out, [["lat:", "u32", LATITUDE]]).text(" ");
  printFields(packet, out, [["lon:", "u32", LONGITUDE]]);
  const extension = EXTENSION_SIZES[kind];
  packet.skip(COMMON_SIZE).need(0, 0);
  if (extension !== undefined) {
    if (extension > packet.wireLength) {
      return out.text(` (header size ${extension} > ${packet.wireLength})`).invalid();
    }
    packet.skip(extension).need(0, 0);
    if (next === BTP_A || next === BTP_B) {
      if (packet.wireLength < BTP_SIZE) {
        return printShortfall(packet, out, "BTP length", BTP_SIZE);
      }
      printTransport(packet, out);
    }
  }
  printRest(packet, out);
}
