// VXLAN's Generic Protocol Extension (draft-ietf-nvo3-vxlan-gpe).

import { protocolsByNumber } from "../../text/dispatch.ts";
import { bitNames } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const NEXT = 3, VNI = 4, HEADER_SIZE = 8;
const FLAG_NAMES = bitNames([[8, "I"], [4, "P"], [2, "B"], [1, "O"]]);
const PAYLOADS = protocolsByNumber({ ipv4: [1], ipv6: [2], ethernet: [3], nsh: [4] });

export function printVxlanGpe(packet: Reader, out: Sink): void {
  packet.protocol = "vxlan_gpe";
  out.text("VXLAN-GPE, ");
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (len ").dec(packet.wireLength).text(" < 8)").invalid();
  }
  const flags = packet.u8(0);
  out.text("flags [").bits(FLAG_NAMES, flags, "").text("], ");
  const payload = PAYLOADS.get(packet.u8(NEXT)), vni = packet.u24(VNI);
  packet.need(0, HEADER_SIZE);
  out.text("vni ").dec(vni).text(packet.options.verbosity > 0 ? "\n    " : ": ");
  if (payload) payload.print(packet.skip(HEADER_SIZE), out);
  else out.text("ERROR: unknown-next-protocol").invalid();
}
