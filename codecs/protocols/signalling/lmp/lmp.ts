// The Link Management Protocol (RFC 4204).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printUnsupported } from "../../common/faults.ts";
import { printFields } from "../../common/fields.ts";
import { CLASSES, LINE, printsBadLength } from "./objects.ts";

const OBJECT: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true, overruns: true };
const FLAGS = 2, TYPE = 3, LENGTH = 4, HEADER_SIZE = 8;

const TYPES = names({
  1: "Config",
  2: "Config ACK",
  3: "Config NACK",
  4: "Hello",
  5: "Begin Verify",
  6: "Begin Verify ACK",
  7: "Begin Verify NACK",
  8: "End Verify",
  9: "End Verify ACK",
  10: "Test",
  11: "Test Status Success",
  12: "Test Status Failure",
  13: "Test Status ACK",
  14: "Link Summary",
  15: "Link Summary ACK",
  16: "Link Summary NACK",
  17: "Channel Status",
  18: "Channel Status ACK",
  19: "Channel Status Request",
  20: "Channel Status Response",
  50: "Service Config",
  51: "Service Config ACK",
  52: "Service Config NACK",
}, "unknown, type: %u");
const HEADER_FLAGS = bitNames({ 1: "Control Channel Down", 2: "LMP restart" });

export function printLmp(packet: Reader, out: Sink): void {
  packet.protocol = "lmp";
  packet.need(0, HEADER_SIZE);
  const version = packet.u8(0) >> 4, type = packet.u8(TYPE), length = packet.u16(LENGTH);
  if (version !== 1) return printUnsupported(out, "LMP ", version);
  if (packet.options.verbosity === 0) {
    out.text("LMPv1 ").name(TYPES, type, "unknown (%u)");
    return void out.text(" Message, length: ").dec(packet.wireLength);
  }
  out.text("\n\tLMPv1, msg-type: ").name(TYPES, type);
  out.text(", Flags: [").bits(HEADER_FLAGS, packet.u8(FLAGS)).text("], length: ").dec(length);
  if (length < HEADER_SIZE) return void out.text(" (too short)");
  if (length > packet.wireLength) out.text(" (too long)");
  else packet.wireLength = length;
  for (const tlv = new Tlvs(OBJECT, packet, HEADER_SIZE); tlv.next();) {
    const { at, length, size } = tlv, type = tlv.type >> 8 & 0x7f, number = tlv.type & 0xff;
    const [name, types] = CLASSES[number] ?? ["Unknown"], kind = types?.[type];
    out.text("\n\t  ").text(name).text(" Object (").dec(number).text("), Class-Type: ");
    out.text(kind?.[0] ?? "Unknown").text(" (").dec(type).text(") Flags: [");
    out.text(packet.i8(at) < 0 ? "" : "non-").text("negotiable], length: ").dec(length);
    if (printsBadLength(out, length)) return;
    packet.need(at, length);
    const value = tlv.body();
    let shown = kind !== undefined;
    if (kind?.[1] === undefined) shown = kind?.[2](value.from(0), out) ?? false;
    else if (kind[1] === size) printFields(value, out, kind[2], LINE);
    else out.text(" (not correct for object)");
    if (!shown || value.options.verbosity > 1) printHex(value, out, LINE, 0, size);
  }
}
