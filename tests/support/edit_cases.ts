// What edits make of packets. Each expected packet is built afresh from its fields, so its
// checksums are computed, not patched.

import { SECONDARY, SKIP } from "../../codecs/packets/batch.ts";
import { arp, build, ethernet, icmp, icmpv6, ipv4, ipv6, tcp, udp, vlan } from "../../mod.ts";
import { type EditOptions, type Packet, sctp, vxlan } from "../../mod.ts";
import { filler, frame, header, mpls, onLink, pppoe, withTrailer } from "./editing.ts";
import { framed, FRAMINGS } from "./framings.ts";
import { hex, snapped } from "./packets.ts";

const [OLD, NEW, OLD6, NEW6] = ["10.1.2.3", "198.51.100.3", "2001:db8:1::7", "2001:db8:aa::7"];
export const NAT = { pnat: "10.0.0.0/8:198.51.100.0/24,[2001:db8:1::/48]:[2001:db8:aa::/48]" };
export const NAT_AND_PORTS = { ...NAT, portmap: "80:8080" };
export const [MAC_A, MAC_B] = ["00:00:5e:00:53:0a", "00:00:5e:00:53:0b"];
const MACS = { enetSmac: MAC_A, enetDmac: MAC_B };
const LLC = header("424203 0000000000", { etherType: 8 });
const SHIFT_OF_42 = 0x7eef51b5;

export interface Values {
  src: string;
  src6: string;
  port: number;
}
export const BEFORE = { src: OLD, src6: OLD6, port: 80 },
  AFTER = { src: NEW, src6: NEW6, port: 8080 };
const web = ({ src, port }: Values) => [ipv4({ src }), tcp({ dstPort: port }), "hello"];
const association = (dstPort: number) =>
  sctp({ dstPort, chunks: [{ type: "cookieEcho", cookie: filler(24) }] });
const wifi = (control: string, rest = "") =>
  header(`${control} 0000 0a0000000001 0a0000000002 0a0000000003 0000 ${rest} aaaa03000000 0800`);

/** Packets in which an address and a port must be found, wherever they are. */
export const SHAPES: Record<string, (values: Values) => Packet> = {
  "plain": (v) => frame(...web(v)),
  "three tags": (v) =>
    build(ethernet({ type: 0x88a8 }), vlan({ type: 0x9100 }), vlan(), vlan(), ...web(v)),
  "labels": (v) => frame(vlan(), mpls, ...web(v)),
  "Ethernet over MPLS": (v) => frame(mpls, header("00000000"), ethernet(), ...web(v)),
  "PPPoE": (v) => frame(vlan(), pppoe, ...web(v)),
  "padding": (v) => withTrailer(frame(...web(v)), "0102030405"),
  "IPv4 options": (v) =>
    frame(ipv4({ src: v.src, options: hex("94040000") }), udp({ srcPort: v.port })),
  "an IP length of 0": (v) =>
    frame(ipv4({ src: v.src, length: 0 }), tcp({ dstPort: v.port }), filler(3000)),
  "no UDP checksum": (v) => frame(ipv4({ src: v.src }), udp({ dstPort: v.port, checksum: 0 })),
  "a cut payload": (v) => snapped(frame(...web(v)), 55),
  "a cut TCP header": (v) => snapped(frame(...web(v)), 38),
  "IPv6 extension headers": (v) =>
    frame(
      ipv6({ src: v.src6 }),
      header("3c00 010400000000  2c00 010400000000  0600 0000 00000001", { ipProtocol: 0 }),
      tcp({ dstPort: v.port }),
    ),
  "ICMPv6": (v) => frame(ipv6({ src: v.src6 }), icmpv6(), "echo"),
  "a later fragment": (v) =>
    frame(ipv4({ src: v.src, fragmentOffset: 8, protocol: 17 }), hex("0050005000500050")),
  "a later IPv6 fragment": (v) =>
    frame(
      ipv6({ src: v.src6 }),
      header("1100 0008 00000001", { ipProtocol: 44 }),
      hex("0050005000500050"),
    ),
  "a first fragment": (v) =>
    frame(
      ipv4({ src: v.src, moreFragments: true, protocol: 6 }),
      build(...web(v)).bytes.slice(20, 44),
    ),
  "an ICMP error": (v) => frame(ipv4({ dst: v.src }), icmp({ type: 3, code: 3 }), ...web(v)),
  "an ICMP error with a short quote": (v) =>
    frame(ipv4({ dst: v.src }), icmp({ type: 11 }), build(...web(v)).bytes.slice(0, 28)),
  "an ICMPv6 error": (v) =>
    frame(
      ipv6({ dst: v.src6 }),
      icmpv6({ type: 1 }),
      ipv6({ src: v.src6 }),
      udp({ dstPort: v.port }),
    ),
  "an echo that looks like a quote": (v) => frame(ipv4({ src: v.src }), icmp(), ...web(BEFORE)),
  "a tunnel": (v) => frame(ipv4({ src: v.src }), ...web(BEFORE)),
  "SCTP": (v) => frame(ipv4({ src: v.src }), association(v.port)),
  "cut SCTP": (v) => snapped(frame(ipv6({ src: v.src6 }), association(v.port)), 70),
  "ARP": (v) => frame(arp({ senderIp: v.src, targetIp: v.src })),
  "raw IP": (v) => build(...web(v)),
  "BSD loopback": (v) => onLink(0, header("02000000"), ...web(v)),
  "OpenBSD loopback": (v) =>
    onLink(108, header("00000018"), ipv6({ src: v.src6 }), udp({ dstPort: v.port })),
  "Linux cooked": (v) => onLink(113, header("0000 0001 0006 0a00000000020000 0800"), ...web(v)),
  "Linux cooked v2": (v) =>
    onLink(276, header("0800 0000 00000001 0001 00 06 0a00000000020000"), ...web(v)),
  "Cisco HDLC": (v) => onLink(104, header("0f00 0800"), ...web(v)),
  "PPP": (v) => onLink(9, header("21"), ...web(v)),
  "PPP serial": (v) => onLink(50, header("ff03 0021"), ...web(v)),
  "Juniper Ethernet": (v) => onLink(178, header("4d474380 0002 0000"), ethernet(), ...web(v)),
  "802.11": (v) => onLink(105, wifi("0801"), ...web(v)),
  "802.11 QoS with radiotap": (v) =>
    onLink(127, header("0000 0800 00000000"), wifi("8802", "0000"), ...web(v)),
  ...Object.fromEntries(
    Object.entries(FRAMINGS).map((
      [name, framing],
    ) => [name, (v: Values) => framed(framing, build(...web(v)).bytes)]),
  ),
};

export const PLAIN = frame(ipv4(), udp(), "data");
const BAD_SUMS = frame(ipv4({ checksum: 1 }), tcp({ checksum: 2 }), "odd");
const toMac = (dst: string, ...parts: Parameters<typeof build>) =>
  build(ethernet({ dst }), ...parts);
const inVxlan = (...parts: Parameters<typeof build>) =>
  frame(ipv4({ src: OLD }), udp(), vxlan(), ...parts);
const sack = (left: number) => hex(`01 050a ${left.toString(16).padStart(8, "0").repeat(2)} 00`);
/** A TCP segment whose checksum is for these addresses, behind a header that has others. */
const sealed = (ip: ReturnType<typeof ipv4>, size: number) => build(ip, tcp()).bytes.slice(size);
const routed6 = (dst: string) =>
  frame(
    ipv6({ dst }),
    header("0602 0001 00000000 20010db8000000000000000000000009", { ipProtocol: 43 }),
    sealed(ipv6({ dst: "2001:db8::9" }), 40),
  );
const away6 = (src: string) =>
  frame(
    ipv6({ src }),
    header("0602 01020000 c910 20010db8000000000000000000000009", { ipProtocol: 60 }),
    sealed(ipv6({ src: "2001:db8::9" }), 40),
  );
const routed4 = (dst: string) =>
  frame(
    ipv4({ dst, protocol: 6, options: hex("830704 c0000209") }),
    sealed(ipv4({ dst: "192.0.2.9" }), 20),
  );

export type Row = [
  name: string,
  options: EditOptions,
  input: Packet,
  output: Packet[] | Packet,
  side?: number,
];
// deno-fmt-ignore
export const ROWS: Row[] = [
  // Checksums and lengths change only on request.
  ["wrong checksums stay", { enetSmac: "02:00:00:00:00:01", tos: 0 }, BAD_SUMS, BAD_SUMS],
  ["fixcsum", { fixcsum: true }, BAD_SUMS, frame(ipv4(), tcp(), "odd")],
  ["fixcsum leaves padding out", { fixcsum: true }, withTrailer(BAD_SUMS, "ffee"), withTrailer(frame(ipv4(), tcp(), "odd"), "ffee")],
  ["fixcsum on a cut packet", { fixcsum: true }, snapped(BAD_SUMS, 55), snapped(frame(ipv4(), tcp({ checksum: 2 }), "odd"), 55)],
  ["fixcsum keeps no checksum over IPv4", { fixcsum: true }, frame(ipv4(), udp({ checksum: 0 })), frame(ipv4(), udp({ checksum: 0 }))],
  ["fixcsum gives one over IPv6", { fixcsum: true }, frame(ipv6(), udp({ checksum: 0 })), frame(ipv6(), udp())],
  ["fixhdrlen", { fixhdrlen: true }, withTrailer(frame(ipv4(), tcp()), "6869"), frame(ipv4(), tcp(), "hi")],
  ["an IPv6 route's last stop is summed", { ...NAT, fixcsum: true }, routed6(OLD6), routed6(NEW6)],
  ["so an edit of the next stop is not", NAT, routed6(OLD6), routed6(NEW6)],
  ["nor that of a care-of address", NAT, away6(OLD6), away6(NEW6)],
  ["nor that of an IPv4 route's next stop", NAT, routed4(OLD), routed4(NEW)],

  // Addresses.
  ["the seed", { seed: 42 }, frame(ipv4({ src: "172.16.11.12", dst: "172.16.11.12" }), udp()), frame(ipv4({ src: "181.149.141.133", dst: "181.149.141.133" }), udp())],
  ["skipbroadcast", { pnat: "0.0.0.0/0:1.1.1.1", skipbroadcast: true }, frame(ipv4({ src: "224.0.0.1", dst: "255.255.255.255" })), frame(ipv4({ src: "224.0.0.1", dst: "255.255.255.255" }))],
  ["the first network wins", { srcipmap: "10.1.0.0/16:1.0.0.0/8,10.0.0.0/8:2.0.0.0/8" }, frame(ipv4({ src: OLD, dst: OLD })), frame(ipv4({ src: "1.1.2.3", dst: OLD }))],
  ["a target of /0", { pnat: "10.0.0.0/8:0.0.0.0/0" }, frame(ipv4({ src: OLD })), frame(ipv4({ src: OLD }))],
  ["an IPv6 prefix inside a byte", { dstipmap: "[::/0]:[2001:db8:a000::/35]" }, frame(ipv6({ dst: "1:2:5fff::1" }), udp()), frame(ipv6({ dst: "2001:db8:bfff::1" }), udp())],
  ["endpoints of a secondary packet", { endpoints: "1.1.1.1:2.2.2.2" }, PLAIN, frame(ipv4({ src: "2.2.2.2", dst: "1.1.1.1" }), udp(), "data"), SECONDARY],
  ["endpoints in a quote", { endpoints: "1.1.1.1:2.2.2.2" }, frame(ipv4(), icmp({ type: 3 }), ipv4(), udp()), frame(ipv4({ src: "2.2.2.2", dst: "1.1.1.1" }), icmp({ type: 3 }), ipv4({ src: "1.1.1.1", dst: "2.2.2.2" }), udp()), SECONDARY],
  ["a skipped packet", { ...MACS, ttl: 1, efcs: true, enetVlan: "add", enetVlanTag: 1 }, PLAIN, PLAIN, SKIP],
  ["only, with a match", { only: "udp", ttl: 1 }, PLAIN, frame(ipv4({ ttl: 1 }), udp(), "data")],
  ["only, with none", { only: "tcp", ttl: 1, enetVlan: "add", enetVlanTag: 1 }, PLAIN, PLAIN],

  // Fields.
  ["a TTL stops at 1", { ttl: "-200" }, frame(ipv6()), frame(ipv6({ hopLimit: 1 }))],
  ["a TTL stops at 255", { ttl: "+200", tos: 3 }, frame(ipv4()), frame(ipv4({ ttl: 255, tos: 3 }))],
  ["class and label", { tclass: 255, flowlabel: 5 }, frame(ipv6()), frame(ipv6({ trafficClass: 255, flowLabel: 5 }))],
  ["ports that share a target", { portmap: "9,1000-1024:7" }, PLAIN, frame(ipv4(), udp({ srcPort: 7, dstPort: 7 }), "data")],
  ["no ACK, no shift of it", { tcpSequence: 42 }, frame(ipv4(), tcp({ flags: "R", ack: 5 })), frame(ipv4(), tcp({ flags: "R", seq: SHIFT_OF_42, ack: 5 }))],
  ["SACK edges at an odd place", { tcpSequence: 42 }, frame(ipv4(), tcp({ flags: "A", seq: 2 ** 32 - 1, options: sack(9) })), frame(ipv4(), tcp({ flags: "A", seq: SHIFT_OF_42 - 1, ack: SHIFT_OF_42, options: sack(SHIFT_OF_42 + 9) }))],

  // MAC addresses.
  ["MACs of multicast stay", { ttl: 64 }, frame(ipv4({ dst: "224.0.0.9" })), frame(ipv4({ dst: "224.0.0.9" }))],
  ["the MAC follows a group", { dstipmap: "192.0.2.2:239.129.2.3" }, frame(ipv4()), toMac("01:00:5e:01:02:03", ipv4({ dst: "239.129.2.3" }))],
  ["the MAC follows an IPv6 group", { dstipmap: "[::/0]:[ff02::1:ff00:5]" }, frame(vlan(), ipv6()), toMac("33:33:ff:00:00:05", vlan(), ipv6({ dst: "ff02::1:ff00:5" }))],
  ["unless a flag sets it", { dstipmap: "192.0.2.2:239.1.2.3", enetDmac: MAC_B }, frame(ipv4()), toMac(MAC_B, ipv4({ dst: "239.1.2.3" }))],
  ["any group MAC is spared", { enetDmac: MAC_B, skipl2broadcast: true }, toMac("01:80:c2:00:00:00", LLC), toMac("01:80:c2:00:00:00", LLC)],
  ["a lone second MAC", { enetDmac: `,${MAC_B}` }, frame(LLC), toMac(MAC_B, LLC), SECONDARY],
  ["is not the first", { enetDmac: `,${MAC_B}` }, PLAIN, PLAIN],
  ["the MAC seed", { enetMacSeed: 42 }, build(ethernet({ src: "f8:1e:df:e5:84:3a", dst: "ff:ff:ff:ff:ff:ff" })), build(ethernet({ src: "bc:57:7d:f7:ad:27", dst: "ff:ff:ff:ff:ff:ff" }))],
  ["the inner Ethernet header", { enetDmac: MAC_B, enetVlan: "add", enetVlanTag: 5 }, frame(mpls, header("00000000"), ethernet(), ipv4()), frame(mpls, header("00000000"), ethernet({ dst: MAC_B }), vlan({ id: 5 }), ipv4())],

  // Tags and link types.
  ["a tag with defaults", { enetVlan: "add", enetVlanTag: 5 }, frame(LLC), frame(vlan({ id: 5 }), LLC)],
  ["a tag inherits", { enetVlan: "add", enetVlanTag: 5 }, frame(vlan({ priority: 6, dropEligible: true }), ipv4()), frame(vlan({ id: 5, priority: 6, dropEligible: true }), vlan({ priority: 6, dropEligible: true }), ipv4())],
  ["one tag goes", { enetVlan: "del", ttl: 9 }, frame(vlan({ id: 2 }), vlan(), ipv4()), frame(vlan(), ipv4({ ttl: 9 }))],
  ["LLC gets no network edits", { seed: 1, ttl: 1 }, frame(header("", { etherType: 20 }), ipv4()), frame(header("", { etherType: 20 }), ipv4())],
  ["HDLC cannot carry LLC", { dlt: "hdlc", hdlcAddress: 15, hdlcControl: 0 }, frame(LLC), []],
  ["HDLC names the network layer", { dlt: "hdlc", hdlcAddress: 15, hdlcControl: 0 }, frame(vlan(), mpls, ipv4()), onLink(104, header("0f00 0800"), ipv4())],
  ["HDLC keeps its control byte", { hdlcAddress: 0x8f }, onLink(104, header("0f07 0800"), ipv4()), onLink(104, header("8f07 0800"), ipv4())],
  ["PPP serial", { dlt: "pppserial", ttl: 3 }, frame(ipv6()), onLink(50, header("ff03 0057"), ipv6({ hopLimit: 3 }))],
  ["PPP serial drops ARP", { dlt: "pppserial" }, frame(arp()), []],
  ["a skipped packet is converted", { dlt: "pppserial", ttl: 3 }, frame(ipv4()), onLink(50, header("ff03 0021"), ipv4()), SKIP],
  ["Juniper", { dlt: "jnpr_ether", enetVlan: "add", enetVlanTag: 1 }, frame(ipv4()), onLink(178, header("4d4743800000"), ethernet(), vlan(), ipv4())],
  ["from Juniper", { dlt: "enet" }, SHAPES["Juniper Ethernet"](BEFORE), SHAPES.plain(BEFORE)],
  ["from raw IP", { dlt: "enet", ...MACS, ...NAT_AND_PORTS }, build(...web(BEFORE)), build(ethernet({ src: MAC_A, dst: MAC_B }), ...web(AFTER))],
  ["from raw IP to a group", { dlt: "enet" }, build(ipv6({ dst: "ff02::5" })), toMac("33:33:00:00:00:05", ipv6({ dst: "ff02::5" }))],
  ["SLARP is not RARP", { dlt: "enet" }, onLink(104, header("8f00 8035 00000002")), []],
  ["from raw IP, with a type", { proto: 0x1234 }, build(ipv4()), build(ethernet({ type: 0x1234 }), ipv4())],
  ["from Linux cooked v2", { dlt: "enet", enetDmac: MAC_B }, SHAPES["Linux cooked v2"](BEFORE), build(ethernet({ src: "0a:00:00:00:00:02", dst: MAC_B }), ...web(BEFORE))],
  ["from 802.11 towards the wire", { dlt: "enet" }, SHAPES["802.11"](BEFORE), build(ethernet({ src: "0a:00:00:00:00:02", dst: "0a:00:00:00:00:03" }), ...web(BEFORE))],
  ["from 802.11 off the wire", { dlt: "enet" }, SHAPES["802.11 QoS with radiotap"](BEFORE), build(ethernet({ src: "0a:00:00:00:00:03", dst: "0a:00:00:00:00:01" }), ...web(BEFORE))],
  ["to raw IP", { dlt: "user", userDlt: 12, userDlink: "" }, frame(pppoe, ipv4()), build(ipv4())],
  ["soft errors", { skipSoftErrors: true }, snapped(PLAIN, 30), []],
  ["an encrypted frame is one", { skipSoftErrors: true }, onLink(105, header("0841 0000 0a0000000001 0a0000000002 0a0000000003 0000 0100002000000000"), ipv4()), []],
  ["one that Windows has decrypted is not", NAT, onLink(105, wifi("0841"), ipv4({ src: OLD })), onLink(105, wifi("0841"), ipv4({ src: NEW }))],
  ["raw IP has no padding", { dlt: "raw" }, withTrailer(frame(vlan(), ipv6(), udp()), "0000"), build(ipv6(), udp())],
  ["raw IP cannot carry ARP", { dlt: "raw" }, frame(arp()), []],
  ["raw IP that is labelled Ethernet", { inputDlt: "raw", dlt: "enet", ...MACS, ...NAT, only: "tcp" }, onLink(1, ...web(BEFORE)), build(ethernet({ src: MAC_A, dst: MAC_B }), ...web({ ...BEFORE, src: NEW }))],

  // Tunnels.
  ["inner", { inner: true, ...NAT_AND_PORTS, enetDmac: MAC_B, enetVlan: "add", enetVlanTag: 5 }, inVxlan(ethernet(), ...web(BEFORE)), inVxlan(ethernet({ dst: MAC_B }), vlan({ id: 5 }), ...web(AFTER))],
  ["fixcsum in a tunnel", { fixcsum: true }, inVxlan(BAD_SUMS), inVxlan(ethernet(), ipv4(), tcp(), "odd")],
  ["segments in a tunnel", { segment: true, mtu: 190 }, inVxlan(ethernet(), ipv4(), tcp({ flags: "PA" }), filler(150)), [
    inVxlan(ethernet(), ipv4(), tcp({ flags: "A" }), filler(100)),
    frame(ipv4({ src: OLD, id: 1 }), udp(), vxlan(), ethernet(), ipv4({ id: 1 }), tcp({ flags: "PA", seq: 100 }), filler(150).slice(100)),
  ]],

  // Lengths.
  ["efcs", { efcs: true }, withTrailer(PLAIN, "01020304"), PLAIN],
  ["a cut lowers every length", { mtu: 100, mtuTrunc: true }, frame(vlan(), pppoe, ipv4(), udp(), filler(200)), frame(vlan(), pppoe, ipv4(), udp(), filler(72))],
  ["a first fragment keeps its UDP header", { mtu: 36, mtuTrunc: true }, frame(ipv4({ moreFragments: true }), udp({ length: 900, checksum: 7 }), filler(80)), frame(ipv4({ moreFragments: true }), udp({ length: 900, checksum: 7 }), filler(8))],
  ["a cut adds no bytes", { mtu: 100, mtuTrunc: true }, snapped(frame(ipv4(), tcp({ checksum: 7 }), filler(200)), 60), snapped(frame(ipv4(), tcp({ checksum: 7 }), filler(60)), 60)],
  ["pad, then cut", { fixlen: "pad", mtu: 100, mtuTrunc: true }, snapped(frame(ipv6(), udp(), filler(200)), 62), frame(ipv6(), udp(), new Uint8Array(52))],
  ["trunc", { fixlen: "trunc" }, snapped(frame(ipv6(), udp(), filler(200)), 65), frame(ipv6(), udp(), filler(3))],
  ["del", { fixlen: "del" }, snapped(PLAIN, 40), []],
  ["segments", { segment: true, mtu: 140 }, frame(vlan(), ipv4({ length: 0, id: 0xffff }), tcp({ flags: "FPAW", checksum: 1 }), filler(250)), [
    frame(vlan(), ipv4({ id: 0xffff }), tcp({ flags: "AW" }), filler(100)),
    frame(vlan(), ipv4({ id: 0 }), tcp({ flags: "A", seq: 100 }), filler(200).slice(100)),
    frame(vlan(), ipv4({ id: 1 }), tcp({ flags: "FPA", seq: 200 }), filler(250).slice(200)),
  ]],
  ["segments of a jumbogram", { segment: true, mtu: 40068 }, frame(ipv6({ payloadLength: 0 }), header("0600 c204 0001118c", { ipProtocol: 0 }), tcp({ flags: "A" }), filler(70000)), [
    frame(ipv6(), header("0600 0104 00000000", { ipProtocol: 0 }), tcp({ flags: "A" }), filler(40000)),
    frame(ipv6(), header("0600 0104 00000000", { ipProtocol: 0 }), tcp({ flags: "A", seq: 40000 }), filler(70000).slice(40000)),
  ]],
];
