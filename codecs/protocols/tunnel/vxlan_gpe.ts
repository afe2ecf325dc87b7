// VXLAN's Generic Protocol Extension (draft-ietf-nvo3-vxlan-gpe), and the Network Service Header
// (RFC 8300), which number their payloads alike.

import { protocolNamed } from "../../text/dispatch.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const GPE_NEXT = 3, VNI = 4, HEADER_SIZE = 8, NSH_NEXT = 3, METADATA_TYPE = 2, PATH = 4, INDEX = 7;
const FIXED_METADATA = 1, VARIABLE_METADATA = 2, FIXED_SIZE = 24, NSH = 4;
const GPE_FLAGS = bitNames([[8, "I"], [4, "P"], [2, "B"], [1, "O"]]);
const PAYLOADS = [undefined, ...["ipv4", "ipv6", "ethernet", "nsh"].map(protocolNamed)];
const PAYLOAD_NAMES = names(
  {
    1: "IPv4",
    2: "IPv6",
    3: "Ethernet",
    [NSH]: "NSH",
    5: "MPLS",
    0xfe: "Experiment 1",
    0xff: "Experiment 2",
  },
  "unknown (0x%02x)",
);
const METADATA_TYPES = names(
  { 0: "reserved", 1: "1", 2: "2", 15: "experimental" },
  "unknown (0x%02x)",
);

const separatorOf = (packet: Reader) => packet.options.verbosity > 0 ? "\n    " : ": ";

export function printVxlanGpe(packet: Reader, out: Sink): void {
  packet.protocol = "vxlan_gpe";
  out.text("VXLAN-GPE, ");
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (len ").dec(packet.wireLength).text(" < 8)").invalid();
  }
  const flags = packet.u8(0);
  out.text("flags [").bits(GPE_FLAGS, flags, "").text("], ");
  const payload = PAYLOADS[packet.u8(GPE_NEXT)], vni = packet.u24(VNI);
  packet.need(0, HEADER_SIZE);
  out.text("vni ").dec(vni).text(separatorOf(packet));
  if (payload) payload.print(packet.skip(HEADER_SIZE), out);
  else out.text("ERROR: unknown-next-protocol").invalid();
}

export function printNsh(packet: Reader, out: Sink): void {
  packet.protocol = "nsh";
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (packet length ").dec(packet.wireLength).text(" < 8)").invalid();
  }
  const base = packet.u32(0), version = base >>> 30, words = base >> 16 & 0x3f, size = words * 4;
  const type = packet.u8(METADATA_TYPE) & 15;
  const next = packet.u8(NSH_NEXT), { verbosity } = packet.options;
  out.text("NSH, ");
  if (verbosity > 1) out.text("ver ").dec(version).text(", ");
  if (version !== 0) return;
  out.text(base & 0x20000000 ? "flags [O], " : "flags [none], ");
  if (verbosity > 2) {
    out.text("TTL ").dec(base >> 22 & 0x3f).text(", length ").dec(words);
    out.text(", md type ").name(METADATA_TYPES, type).text(", ");
  }
  if (verbosity > 1) out.text("next-protocol ").name(PAYLOAD_NAMES, next).text(", ");
  if (packet.wireLength < size) {
    out.text(" (too many headers for packet length ").dec(packet.wireLength);
    return out.text(")").invalid();
  }
  const path = packet.u24(PATH);
  out.text("service-path-id 0x").hex(path, 6).text(", ");
  const index = packet.u8(INDEX);
  out.text("service-index 0x").hex(index);
  if (size < HEADER_SIZE) return out.text(" (less than two headers)").invalid();
  if (verbosity > 2 && type === FIXED_METADATA) {
    if (size !== FIXED_SIZE) return out.text(" (invalid length for the MD type)").invalid();
    for (let i = 0; i < 4; i++) {
      const context = packet.u32(HEADER_SIZE + 4 * i);
      out.text("\n        Context[").padded(i, 2).text("]: 0x").hex(context, 8);
    }
  }
  for (let at = HEADER_SIZE; verbosity > 2 && type === VARIABLE_METADATA && at < size;) {
    const length = packet.u8(at + 3) & 0x7f;
    out.text("\n        TLV Class ").dec(packet.u16(at)).text(", Type ").dec(packet.u8(at + 2));
    out.text(", Len ").dec(length);
    const end = at + 4 + (length + 3 & ~3);
    if (end > size) return out.text(" (length too big)").invalid();
    if (length > 0) out.text("\n            Value: 0x").hexBytes(packet, at + 4, length, ":");
    at = end;
  }
  packet.need(0, size);
  out.text(separatorOf(packet));
  const payload = next === NSH ? undefined : PAYLOADS[next];
  if (payload) payload.print(packet.skip(size), out);
  else out.text("ERROR: unknown-next-protocol");
}
