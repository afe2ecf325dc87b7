// Geneve (RFC 8926 §3).

import { protocolNamed, TABLES } from "../../text/dispatch.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { printTooShort } from "../common/lengths.ts";
import { ETHER_BRIDGED } from "../numbers.ts";
import { CRITICAL, geneve, headerSizeAt, OPTION } from "./geneve_codec.ts";

const { version: VERSION, oam: FLAGS, protocol: TYPE, vni: VNI, reserved: RESERVED } =
  geneve.offsets;
const { class: OPTION_CLASS, type: OPTION_TYPE } = OPTION.offsets;
const HEADER_SIZE = geneve.size, OPTION_SIZE = OPTION.size;
const FIRST_ASSIGNED_CLASS = 0x100, FIRST_EXPERIMENTAL_CLASS = 0xfff0;

const FLAG_NAMES = bitNames(
  ["O", "C", "R1", "R2", "R3", "R4", "R5", "R6"].map((name, i) => [0x80 >> i, name] as const),
);
const CLASSES = names({
  0x100: "Linux",
  0x101: "Open vSwitch",
  0x102: "Open Virtual Networking (OVN)",
  0x103: "In-band Network Telemetry (INT)",
  0x104: "VMware",
});
const ETHERNET = protocolNamed("ethernet");

function printOptions(packet: Reader, out: Sink, end: number): void {
  for (let at = HEADER_SIZE, size; at < end; at += size) {
    if (at > HEADER_SIZE) out.text(", ");
    const optionClass = packet.u16(at + OPTION_CLASS), type = packet.u8(at + OPTION_TYPE);
    size = OPTION.claimedSize(packet.bytes, packet.at + at);
    const range = optionClass < FIRST_ASSIGNED_CLASS
      ? "Standard"
      : optionClass >= FIRST_EXPERIMENTAL_CLASS
      ? "Experimental"
      : "Unknown";
    out.text("class ").name(CLASSES, optionClass, range).text(" (0x").hex(optionClass);
    out.text(") type 0x").hex(type).text(type & CRITICAL ? "(C) len " : " len ").dec(size);
    if (at + size > end) return void out.text(" [bad length]");
    if (packet.options.verbosity < 2 || size === OPTION_SIZE) continue;
    out.text(" data");
    for (let i = OPTION_SIZE; i < size; i += 4) out.text(" ").hex(packet.u32(at + i), 8);
  }
}

export function printGeneve(packet: Reader, out: Sink): void {
  const { wireLength, options: { verbosity, linkHeader } } = packet;
  packet.protocol = "geneve";
  out.text("Geneve");
  if (wireLength < HEADER_SIZE) {
    return printTooShort(out.text(" "), wireLength, HEADER_SIZE);
  }
  if (!packet.has(0, HEADER_SIZE)) return out.cut(packet);
  const version = packet.u8(VERSION) >> 6, type = packet.u16(TYPE);
  const size = headerSizeAt(packet.bytes, packet.at) - HEADER_SIZE;
  if (version !== 0) return void out.text(" ERROR: unknown-version ").dec(version);
  out.text(", Flags [").bits(FLAG_NAMES, packet.u8(FLAGS), "");
  out.text("], vni 0x").hex(packet.u24(VNI));
  if (packet.u8(RESERVED) !== 0) out.text(", rsvd 0x").hex(packet.u8(RESERVED));
  if (linkHeader) {
    out.text(", proto ").namedHex(ETHER_TYPE_NAMES, type, 4, "unknown");
  }
  if (wireLength < HEADER_SIZE + size) {
    out.text(" truncated-geneve - ").dec(HEADER_SIZE + size - wireLength);
    return void out.text(" bytes missing");
  }
  if (!packet.has(HEADER_SIZE, size)) return out.cut(packet);
  if (size > 0) {
    out.text(", options [");
    if (verbosity > 0) printOptions(packet, out, HEADER_SIZE + size);
    else out.dec(size).text(" bytes");
    out.text("]");
  }
  out.text(verbosity > 0 ? "\n\t" : ": ");
  if (TABLES.etherType.print(type, packet.skip(HEADER_SIZE + size), out)) return;
  if (type === ETHER_BRIDGED) ETHERNET.print(packet, out);
  else out.text("geneve-proto-0x").hex(type);
}
