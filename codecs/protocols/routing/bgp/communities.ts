// BGP's communities: plain (RFC 1997), extended (RFC 4360) and large (RFC 8092).

import type { Printer } from "../../../text/dispatch.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printMbps } from "../../common/traffic_engineering.ts";
import { L2VPN_ENCAPSULATIONS, printAsNumber } from "../../common/vpn.ts";

const OSPF_EXTERNAL = 5, OSPF_NSSA = 7;

const WELL_KNOWN = names({
  0xffffff01: " NO_EXPORT",
  0xffffff02: " NO_ADVERTISE",
  0xffffff03: " NO_EXPORT_SUBCONFED",
});
const TYPE_FLAGS = bitNames([[0x8000, "vendor-specific"], [0x4000, "non-transitive"]]);
const OSPF_ROUTE_TYPES = names({
  1: "Router",
  2: "Network",
  3: "Summary",
  [OSPF_EXTERNAL]: "External",
  [OSPF_NSSA]: "NSSA External",
  129: "MPLS-VPN Sham",
}, "unknown (0x%02x)");
const TUNNEL_TYPES = names({
  1: "L2TPv3 over IP",
  2: "GRE",
  3: "Transmit Tunnel",
  4: "IPsec",
  5: "IP in IP with IPsec",
  6: "MPLS in IP with IPsec",
  7: "IP in IP",
  8: "VXLAN",
  9: "NVGRE",
  10: "MPLS",
  11: "MPLS in GRE",
  12: "VXLAN GPE",
  13: "MPLS in UDP",
  14: "IPv6",
  15: "SR TE",
  16: "Bare",
  17: "SR",
}, "unknown encaps");

const byAs: Printer = (v, out) =>
  out.dec(v.u16(0)).text(":").dec(v.u32(2)).text(" (= ").ipv4(v, 2).text(")");
const byAddress: Printer = (v, out) => out.ipv4(v, 0).text(":").dec(v.u16(4));
const byWideAs: Printer = (v, out) => printAsNumber(v, out, v.u32(0)).text(":").dec(v.u16(4));
const address: Printer = (v, out) => out.ipv4(v, 0);

/** By type. A printer gets the six bytes that follow it. */
const EXTENDED: Record<number, [name: string, print?: Printer] | undefined> = {
  0x0002: ["target", byAs],
  0x0003: ["origin", byAs],
  0x0005: ["ospf-domain", address],
  0x0009: ["source-AS", (v, out) => out.text("AS ").dec(v.u16(0))],
  0x000a: ["l2vpn-id", byAs],
  0x0102: ["target", byAddress],
  0x0103: ["origin", byAddress],
  0x0105: ["ospf-domain", address],
  0x0107: ["ospf-router-id", address],
  0x010b: ["vrf-route-import", byAddress],
  0x0202: ["target", byWideAs],
  0x0203: ["origin", byWideAs],
  0x0205: ["ospf-domain", address],
  0x0306: ["ospf-route-type", printOspfRouteType],
  0x030c: ["encapsulation", (v, out) => out.text("Tunnel type: ").name(TUNNEL_TYPES, v.u16(4))],
  0x4004: ["link-BW", (v, out) => printMbps(v, out, "bandwidth: ", 2)],
  0x8000: ["ospf-route-type", printOspfRouteType],
  0x8001: ["ospf-router-id", address],
  0x8005: ["ospf-domain", address],
  0x800a: ["layer2-info", printLayer2Info],
  0x8800: ["eigrp-general-route (flag, tag)"],
  0x8801: ["eigrp-route-metric (AS, delay)"],
  0x8802: ["eigrp-route-metric (reliability, nexthop, bandwidth)"],
  0x8803: ["eigrp-route-metric (load, MTU)"],
  0x8804: ["eigrp-external-route (remote-AS, remote-ID)"],
  0x8805: ["eigrp-external-route (remote-proto, remote-metric)"],
  0xf10a: ["l2vpn-id", byAddress],
};

export function printCommunity(community: Reader, out: Sink): void {
  const name = WELL_KNOWN.byValue.get(community.u32(0));
  if (name) out.text(name);
  else out.dec(community.u16(0)).text(":").dec(community.u16(2));
}

export function printLargeCommunity(community: Reader, out: Sink): void {
  out.dec(community.u32(0)).text(":").dec(community.u32(4)).text(":").dec(community.u32(8));
}

export function printExtendedCommunity(community: Reader, out: Sink): void {
  const type = community.u16(0);
  const [name, print] = EXTENDED[type] ?? ["unknown extd community typecode"];
  out.text("\n\t    ").text(name).text(" (0x").hex(type, 4).text("), Flags [");
  out.bits(TYPE_FLAGS, type).text("]: ");
  if (print) print(community.skip(2), out);
  else out.hexBytes(community, 2, 6);
}

function printOspfRouteType(value: Reader, out: Sink): void {
  const type = value.u8(4);
  out.text("area:").ipv4(value, 0).text(", router-type:").name(OSPF_ROUTE_TYPES, type);
  // tcpdump prints both metric types for an external route of the second.
  out.text(", metric-type:").text(value.u8(5) & 1 ? "E2" : "");
  out.text(type === OSPF_EXTERNAL || type === OSPF_NSSA ? "E1" : "");
}

function printLayer2Info(value: Reader, out: Sink): void {
  out.name(L2VPN_ENCAPSULATIONS, value.u8(0), "unknown encaps");
  out.text(" Control Flags [0x").hex(value.u8(1), 2).text("]:MTU ").dec(value.u16(2));
}
