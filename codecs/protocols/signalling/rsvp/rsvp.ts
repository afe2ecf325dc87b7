// The Resource Reservation Protocol (RFC 2205), and its bundles (RFC 2961).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printUnsupported, stop } from "../../common/faults.ts";
import { printFields } from "../../common/fields.ts";
import type { Outcome } from "./lists.ts";
import { CHECKSUM, CLASSES } from "./objects.ts";

const TYPE = 1, TTL = 4, LENGTH = 6, HEADER_SIZE = 8, OBJECT_HEADER_SIZE = 4;
const BUNDLE = 12;
const TYPES = names({
  1: "Path",
  2: "Resv",
  3: "PathErr",
  4: "ResvErr",
  5: "PathTear",
  6: "ResvTear",
  7: "ResvConf",
  [BUNDLE]: "Bundle",
  13: "Acknowledgement",
  14: "Hello (Old)",
  15: "Refresh",
  20: "Hello",
}, "unknown, type: %u");
const FLAGS = bitNames({ 1: "Refresh reduction capable" });
/** What a node does with a class that it does not know, by the top two bits of its number. */
const IF_UNKNOWN = ["reject", "reject", "ignore silently", "ignore and forward"];

export function printRsvp(packet: Reader, out: Sink): void {
  packet.protocol = "rsvp";
  if (!isSupported(packet, out)) return;
  if (packet.options.verbosity > 0) return void printMessage(packet, out, "\n\t", false);
  out.text("RSVPv1 ").name(TYPES, packet.u8(TYPE), "unknown (%u)");
  out.text(" Message, length: ").dec(packet.wireLength);
}

function isSupported(message: Reader, out: Sink): boolean {
  message.need(0, HEADER_SIZE);
  const version = message.u8(0) >> 4;
  if (version !== 1) printUnsupported(out, "ERROR: RSVP ", version);
  return version === 1;
}

/** Says whether the message was sound, as do the functions below. */
function printMessage(message: Reader, out: Sink, indent: string, bundled: boolean): boolean {
  const type = message.u8(TYPE), length = message.u16(LENGTH);
  out.text(indent).text("RSVPv1 ").name(TYPES, type).text(" Message (").dec(type);
  out.text("), Flags: [").bits(FLAGS, message.u8(0) & 15).text("], length: ").dec(length);
  out.text(", ttl: ").dec(message.u8(TTL)).text(", checksum: 0x").hex(message.u16(CHECKSUM), 4);
  if (length < HEADER_SIZE) {
    return stop(out.text("ERROR: common header too short ").dec(length).text(" < 8"));
  }
  if (bundled && length > message.wireLength) {
    out.text("ERROR: common header too large ").dec(length);
    return stop(out.text(" > ").dec(message.wireLength));
  }
  const body = message.from(HEADER_SIZE, length - HEADER_SIZE);
  if (!TYPES.byValue.has(type)) {
    printHex(body, out, "\n\t    ", 0, body.wireLength);
    return true;
  }
  const isBundle = type === BUNDLE && !bundled;
  while (body.wireLength > 0) {
    const sound = isBundle
      ? isSupported(body, out) && printMessage(body, out, indent + "  ", true)
      : printObject(body, out, indent + "  ", message.from(0, length));
    if (!sound) return false;
    body.skip(body.u16(isBundle ? LENGTH : 0));
  }
  return true;
}

function printObject(object: Reader, out: Sink, indent: string, message: Reader): boolean {
  object.need(0, OBJECT_HEADER_SIZE);
  const length = object.u16(0), number = object.u8(2), type = object.u8(3);
  if (length === 0) return stop(out.text(indent).text("ERROR: object header too short 0 < 4"));
  if (length % 4 !== 0) {
    out.text(indent).text("ERROR: object header size ").dec(length);
    return stop(out.text(" not a multiple of 4"));
  }
  const [name, types] = CLASSES[number] ?? ["Unknown"];
  const [typeName, minimumSize = 0, body] = types?.[type] ?? ["Unknown"];
  out.text(indent).text(name).text(" Object (").dec(number).text(") Flags: [");
  out.text(IF_UNKNOWN[number >> 6]).text(" if unknown], Class-Type: ").text(typeName);
  out.text(" (").dec(type).text("), length: ").dec(length);
  if (length > object.wireLength) {
    return stop(out.text(indent).text("ERROR: object goes past end of objects TLV"));
  }
  object.need(0, length);
  const size = length - OBJECT_HEADER_SIZE, value = object.from(OBJECT_HEADER_SIZE, size);
  let outcome: Outcome = undefined;
  if (size < minimumSize) outcome = "short";
  else if (!body) outcome = "dump";
  else if (Array.isArray(body)) printFields(value, out, body, indent + "  ");
  else outcome = body(value.from(0), out, indent + "  ", message);
  if (outcome === "short") out.text(indent).text("ERROR: object is too short");
  if (outcome === "short" || outcome === "invalid") return false;
  if (outcome === "dump" || value.options.verbosity > 1) printHex(value, out, "\n\t    ", 0, size);
  return true;
}
