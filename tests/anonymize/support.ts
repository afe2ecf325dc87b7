// The sample key of Crypto-PAn's authors, and packets that hold addresses in every place.

import { Anonymizer } from "../../codecs/anonymize/anonymizer.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import * as p from "../../mod.ts";
import { header } from "../support/editing.ts";
import { hex } from "../support/packets.ts";

export const KEY = hex("1522178d33a4cf80130a5b1649907d10d8988f837979652762574c2d2a842202");

export const A = "128.11.68.132", B = "129.118.74.4", C = "130.132.252.244";
export const A6 = "2001:db8::1", B6 = "2001:db8::2";
export const MAC = "00:1b:21:3c:9d:f8", OTHER_MAC = "00:50:56:a7:13:e4";
/** The address that the host with `MAC` makes for itself (RFC 4291 appendix A). */
export const EUI_64 = "fe80::21b:21ff:fe3c:9df8";
export const SECRET = "swordfish";

/** Published with the algorithm, and for IPv6 with Yawning Angel's implementation. */
export const VECTORS = {
  [A]: "135.242.180.132",
  [B]: "134.136.186.123",
  [C]: "133.68.164.234",
  "141.223.7.43": "141.167.8.160",
  "192.102.249.13": "252.138.62.131",
  "195.205.63.100": "255.186.223.5",
  "64.14.118.196": "0.255.183.58",
  "::1": "78ff:f001:9fc0:20df:8380:b1f1:704:ed",
  "::ffff": "78ff:f001:9fc0:20df:8380:b1f1:704:f838",
  [A6]: "4401:2bc:603f:d91d:27f:ff8e:e6f1:dc1e",
  [B6]: "4401:2bc:603f:d91d:27f:ff8e:e6f1:dc1c",
};

export const HEX = {
  a: "800b4484",
  b: "81764a04",
  c: "8284fcf4",
  a6: "20010db8000000000000000000000001",
  mac: "001b213c9df8",
  otherMac: "005056a713e4",
  secret: new TextEncoder().encode(SECRET).toHex(),
};
const { a, c, a6, mac, otherMac, secret } = HEX;

export function anonymized(packets, { ports, fills = false, shortCut = true, key = KEY } = {}) {
  const anonymizer = new Anonymizer(key, ports);
  anonymizer.fills = fills;
  const batch = anonymizer.anonymize(batchOf(packets), shortCut);
  return Array.from({ length: batch.count }, (_, i) => p.Packet.from(batch, i));
}

export const eth = (fields = {}) => p.ethernet({ src: MAC, dst: OTHER_MAC, ...fields });
export const v4 = (fields = {}) => p.ipv4({ src: A, dst: B, ...fields });
export const v6 = (fields = {}) => p.ipv6({ src: A6, dst: B6, ...fields });
const inner = () => [v4({ src: C }), p.tcp({ dstPort: 21 }), SECRET];
const innerHex = p.build(...inner()).bytes.toHex(), snap = `aaaa03000000 0800 ${innerHex}`;
const frame = (...parts) => p.build(eth(), ...parts);
const onLink = (linkType, digits) => new p.Packet(hex(digits), { linkType });
const icmpv6 = (digits) => frame(v6(), header(digits, { ipProtocol: 58 }));
const newC = VECTORS[C], newA6 = VECTORS[A6], inside = `${VECTORS[A]},${newC}`;
const wifiData = `0801 0000 ${otherMac} ${mac} ${otherMac} 1000 ${snap}`;
const pktap = `6c000000 01000000 0c000000 ${secret.padEnd(88, "0")} ${secret.padEnd(104, "0")}`;

/** A packet, one of tshark's fields, and what that must be afterwards. */
// deno-fmt-ignore
export const CASES = {
  "TCP": [frame(...inner()), "ip.src", newC],
  "UDP in IPv6": [frame(v6(), p.udp(), SECRET), "ipv6.src", newA6],
  "SCTP": [frame(v4(), p.sctp({ chunks: [{ type: "data", data: hex(secret) }] })), "sctp.dstport", "9"],
  "an unknown TCP option": [frame(v4(), p.tcp({ options: hex(`1e08 3001 ${c} 020405b4`) })), "tcp.options.mss_val", "1460"],
  "a recorded route": [frame(v4({ recordRoute: { addresses: [C], pointer: 8 } }), p.udp()), "ip.rec_rt", newC],
  "a source route": [frame(v4({ options: hex(`830704 ${c}`) }), p.udp(), SECRET), "ip.dst", newC],
  "timestamps": [frame(v4({ options: hex(`440c0d01 ${c} 00000007`) }), p.udp()), "ip.opt.time_stamp_addr", newC],
  "an unknown IP option": [frame(v4({ options: hex(`9506 ${c}`) }), p.udp()), "udp.dstport", "9"],
  "a later fragment": [frame(v4({ fragmentOffset: 8, protocol: 17 }), SECRET), "ip.src", VECTORS[A]],
  "a home address": [frame(v6({ src: B6 }), p.ipv6Destination({ options: hex(`1e04${c} c910${a6}`) }), p.udp()), "ipv6.opt.mipv6.home_address", newA6],
  "segment routing": [frame(v6(), p.ipv6Routing({ type: 4, segmentsLeft: 1, addresses: [A6, A6] }), p.tcp()), "ipv6.routing.srh.addr", `${newA6},${newA6}`],
  "an unknown route": [frame(v6(), p.ipv6Routing({ type: 200, addresses: [A6] }), p.tcp()), "tcp.dstport", "80"],
  "AH": [frame(v4(), p.ah({ icv: hex(`${secret}000000`) }), ...inner()), "ip.src", inside],
  "ARP": [frame(p.arp({ senderMac: MAC, senderIp: C, targetIp: A })), "arp.src.proto_ipv4", newC],
  "an echo": [frame(v4(), p.icmp({ sequence: 7 }), SECRET), "icmp.seq", "7"],
  "a quote": [frame(v4(), p.icmp({ type: 11 }), ...inner()), "ip.src", inside],
  "a short quote": [frame(v4(), p.icmp({ type: 3 }), hex(innerHex.slice(0, 56))), "tcp.dstport", "21"],
  "a redirect": [frame(v4(), p.icmp({ type: 5, id: 0x8284, sequence: 0xfcf4 }), ...inner()), "icmp.redir_gw", newC],
  "IGMP's sources": [frame(v4(), header(`22000000 00000001 01000001 e8010203 ${c}`, { ipProtocol: 2 })), "igmp.saddr", newC],
  "an MLD query": [icmpv6(`82000000 00640000 ${"0".repeat(32)} 027d0001 ${a6}`), "icmpv6.mld.source_address", newA6],
  "an MLD report": [icmpv6("8f000000 00000001 04000000 ff0200000000000000000001ff3c9df8"), "icmpv6.mldr.nb_mcast_records", "1"],
  "a prefix": [icmpv6(`86000000 40000708 0000000000000000 0101${mac} 030440c0 0000000100000001 00000000 ${a6}`), "icmpv6.opt.prefix", "4401:2bc:603f:d91d::"],
  "name servers": [icmpv6(`86000000 40000708 0000000000000000 1f03000000000001 09${secret}000000000000 1903000000000001 ${a6}`), "icmpv6.opt.rdnss", newA6],
  "an advertisement": [frame(v6({ src: EUI_64 }), p.icmpv6({ type: 136, target: A6, options: { targetMac: MAC } })), "icmpv6.nd.na.target_address", newA6],
  "an IPv6 redirect": [frame(v6(), p.icmpv6({ type: 137, target: EUI_64, destination: B6 }), v6(), p.udp(), SECRET), "ipv6.src", `${newA6},${newA6}`],
  "a group with a prefix": [frame(v6({ dst: "ff3e:20:2001:db8::7" }), p.udp()), "ipv6.dst", "ff3e:20:4401:2bc::7"],
  "VXLAN": [frame(v4(), p.udp(), p.vxlan(), eth(), ...inner()), "ip.src", inside],
  "Geneve": [frame(v4(), p.udp(), p.geneve({ options: [{ class: 0xff00, data: hex(c) }] }), eth(), ...inner()), "ip.src", inside],
  "GRE": [frame(v4(), p.gre({ hasChecksum: true, key: 5 }), ...inner()), "gre.key", "0x00000005"],
  "ERSPAN": [frame(v4(), p.gre(), p.erspan3({ platform: hex(`0c00${mac}`) }), eth(), ...inner()), "ip.src", inside],
  "GTP": [frame(v4(), p.udp(), p.gtp({ qfi: 9, extensions: [{ type: 0x40, data: hex(c) }] }), ...inner()), "gtp.ext_hdr.pdu_ses_con.qos_flow_id", "9"],
  "Teredo": [frame(v4(), p.udp({ dstPort: 3544 }), hex("0000 1234 7d7b030b"), v6(), p.udp()), "teredo.orig.addr", newC],
  "CAPWAP": [frame(v4(), p.udp({ dstPort: 5247 }), hex(`00200210 00000000 06${mac}00`), eth(), ...inner()), "ip.src", inside],
  "a payload on a tunnel's port": [frame(v4(), p.udp({ srcPort: 4789, dstPort: 5000 }), hex(`08000000 ${c} ${secret.repeat(3)}`)), "frame.cap_len", "42"],
  "MPLS": [frame(p.mpls(), ...inner()), "ip.src", newC],
  "a pseudowire that looks like IP": [frame(p.mpls(), hex(`4600 01f0 0000 ${mac} 0800 ${innerHex}`)), "frame.cap_len", "18"],
  "PPPoE in PBB": [frame(p.pbb({ src: MAC }), p.vlan(), p.pppoe(), ...inner()), "ip.src", newC],
  "an unknown EtherType": [p.build(eth({ type: 0x88cc }), hex(`0207 04${mac}`)), "frame.cap_len", "14"],
  "a trailer": [onLink(1, frame(v4(), p.udp()).bytes.toHex() + secret), "frame.cap_len", "42"],
  "IP labelled as Ethernet": [onLink(1, innerHex), "frame.cap_len", "0"],
  "the same, from an address that reads as a length": [onLink(1, p.build(v4({ src: "5.9.8.7" }), p.udp(), SECRET).bytes.toHex()), "frame.cap_len", "0"],
  "Wi-Fi labelled as Ethernet": [onLink(1, wifiData), "frame.cap_len", "0"],
  "an unknown link": [onLink(147, innerHex), "frame.cap_len", "0"],
  "a cooked header": [onLink(113, `0000 0001 0006 ${mac}0000 0800 ${innerHex}`), "ip.src", newC],
  "a tunnel's cooked header": [onLink(113, `0000 0300 0004 ${c}${a} 0800 ${innerHex}`), "sll.src.ipv4", newC],
  "802.11": [onLink(105, wifiData), "ip.src", newC],
  "a beacon": [onLink(105, `8000 0000 ffffffffffff ${mac} ${mac} 1000 ${"00".repeat(12)} 0009${secret}`), "frame.cap_len", "24"],
  "radiotap": [onLink(127, `00001800 200000c0 00000000 c400 ${mac} 00000000 ${wifiData}`), "radiotap.dbm_antsignal", "-60"],
  "NFLOG": [onLink(239, `02000000 0d000a00${secret}000000 10000800 00060000${mac}0000 35000900${innerHex}000000`), "ip.src", newC],
  "a switch's tag": [onLink(284, `${otherMac} ${mac} c0080001 0800 ${innerHex}`), "frame.cap_len", "58"],
  "IPoIB": [onLink(242, `0000000000000000 ${a6} ${a6} 0800 0000 ${innerHex}`), "ip.src", newC],
  "pflog": [onLink(117, `3d020100 ${secret.padEnd(120, "0")} ${innerHex}`), "ip.src", newC],
  "Prism": [onLink(119, `44000000 90000000 ${secret.padEnd(272, "0")} ${wifiData}`), "ip.src", newC],
  "FDDI": [onLink(10, `50 ${otherMac} ${mac} ${snap}`), "ip.src", newC],
  "Token Ring": [onLink(6, `1040 ${mac} 80${otherMac.slice(2)} 0630 0011 0020 ${snap}`), "ip.src", newC],
  "pktap": [onLink(258, pktap + innerHex), "ip.src", newC],
};
