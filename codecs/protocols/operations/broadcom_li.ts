// The shim before a packet that a Broadcom switch has copied for lawful interception.

import { protocolsByNumber } from "../../text/dispatch.ts";
import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const SHIM_SIZE = 4, UNDECIDED = 4;
const DIRECTIONS = listed(["unused", "egress", "ingress"], "unknown", 1);
const TYPES = listed(["undecided", "ipv4", "ipv6", "ethernet"], "unknown", UNDECIDED);
const SUBTYPES = listed(["single VLAN tag", "double VLAN tag", "untagged"], "unknown", 1);
const PAYLOADS = protocolsByNumber({ ipv4: [5], ipv6: [6], ethernet: [7] });
const IP_VERSIONS = protocolsByNumber({ ipv4: [4], ipv6: [6] });

export function printBroadcomLi(packet: Reader, out: Sink): void {
  packet.protocol = "bcm_li";
  if (packet.wireLength < SHIM_SIZE) {
    out.text(" (length ").dec(packet.wireLength);
    return out.text(" < ").dec(SHIM_SIZE).text(")").invalid();
  }
  const shim = packet.u32(0), type = shim >> 25 & 15, verbose = packet.options.verbosity > 0;
  out.text(verbose ? "\n    " : "").text("BCM-LI-SHIM: direction ").name(DIRECTIONS, shim >>> 29);
  out.text(", pkt-type ").name(TYPES, type).text(", pkt-subtype ").name(SUBTYPES, shim >> 22 & 7);
  out.text(", li-id ").dec(shim & 0x3fffff);
  if (!verbose) return void packet.need(0, packet.wireLength);
  out.text("\n    ");
  packet.skip(SHIM_SIZE);
  if (type !== UNDECIDED) {
    const payload = PAYLOADS.get(type);
    return payload ? payload.print(packet, out) : out.invalid();
  }
  const ip = IP_VERSIONS.get(packet.u8(0) >> 4);
  if (ip) ip.print(packet, out);
  else out.text("unknown payload");
}
