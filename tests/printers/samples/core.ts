// Packets for the core printers, written from the RFCs.

import { buildBytes, type Piece as Part } from "../../../codecs/packets/build.ts";
import { build, Packet } from "../../../codecs/packets/packet.ts";
import { ethernet, vlan } from "../../../codecs/protocols/link/ethernet.ts";
import { arp } from "../../../codecs/protocols/network/arp.ts";
import { icmp } from "../../../codecs/protocols/network/icmp_header.ts";
import { icmpv6 } from "../../../codecs/protocols/network/icmpv6/icmpv6_codec.ts";
import { type Ipv4, ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../../codecs/protocols/network/ipv6.ts";
import { type Tcp, tcp as tcpLayer } from "../../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../../codecs/protocols/transport/udp.ts";
import { hex } from "../../support/packets.ts";

const A6 = "20010db8 00000000 00000000 0000000a", B6 = "fe800000 00000000 00000000 0000000b";
const GROUP6 = "ff020000 00000000 00000000 000000fb",
  MAC = "020000000009",
  KEY = "0102030405060708";

/** Between ports that no application has. */
export const tcp = (fields: Partial<Tcp> = {}) =>
  tcpLayer({ srcPort: 40000, dstPort: 9, ...fields });
export const v4 = (fields: Partial<Ipv4>, ...parts: Part[]) =>
  build(ethernet(), ipv4(fields), ...parts);
export const v6 = (nextHeader: number | undefined, ...parts: Part[]) =>
  build(ethernet(), ipv6({ nextHeader }), ...parts);
const onLink = (linkType: number, ...parts: Part[]) =>
  new Packet(buildBytes(...parts), { linkType });
const each = (list: string[], make: (bytes: Uint8Array) => Packet) =>
  list.map((digits) => make(hex(digits)));
const upTo = (count: number) => Array.from({ length: count }, (_, i) => i);

export const ETHERNET = [
  build(ethernet(), "unknown type"),
  build(ethernet({ type: 0x6004 }), "named, with no printer"),
  build(ethernet(), vlan({ id: 10, priority: 5, dropEligible: true }), ipv4(), udp(), "x"),
  build(ethernet({ type: 0x88a8 }), vlan(), vlan({ id: 4095 }), arp()),
  build(ethernet({ type: 0x9100 }), vlan({ type: 0x9200 }), vlan(), "unknown type"),
  build(ethernet({ type: 0x0800 }), ipv6(), udp()),
  build(ethernet({ type: 0x86dd }), ipv4(), udp(), "long enough to be IPv6"),
];

const cookedPayloads: [string, ...Part[]][] = [
  ["0800", ipv4(), udp(), "x"],
  ["0806", arp()],
  ["8100", vlan({ id: 7 }), ipv6(), udp(), "x"],
  ["88b5", "unknown type"],
  ["0011", "a Linux protocol"],
];
export const COOKED = cookedPayloads.map(([type, ...parts], i) =>
  onLink(113, hex(`000${i} 0001 000${i === 1 ? 0 : 6} ${MAC}0000 ${type}`), ...parts)
).concat(onLink(113, hex(`0000 0001 0006 ${MAC}0000 0004 aaaa03 00000c 0003 01020304`)));
// No machine has an interface with this index, so tcpdump finds no name for it.
export const COOKED2 = cookedPayloads.map(([type, ...parts], i) =>
  onLink(276, hex(`${type} 0000 7fff0000 0001 0${i} 0${i === 1 ? 0 : 6} ${MAC}0000`), ...parts)
);
export const LOOPBACK = [
  onLink(0, hex("02000000"), ipv4(), udp(), "x"),
  onLink(0, hex("0000001e"), ipv6(), udp(), "x"),
  onLink(0, hex("63000000"), "unknown family"),
  onLink(0, hex("06000000"), "Xerox"),
];
export const RAW_IP = [
  build(ipv4(), udp(), "x"),
  build(ipv6(), udp(), "x"),
  onLink(101, hex("5000")),
];

export const ARP = [
  ...upTo(11).map((operation) =>
    build(ethernet(), arp({ operation, targetMac: "02:00:00:00:00:07" }))
  ),
  build(ethernet({ type: 0x8035 }), arp({ operation: 3 })),
  ...each([
    `0001 0800 06 04 0001 ${MAC} c0000201 000000000000 c0000202 0000`,
    `0001 86dd 06 02 0002 ${MAC} 0001 ${MAC} 0002`,
    `0001 0800 06 02 0001 ${MAC} 0001 ${MAC} 0002`,
    `0020 0800 08 04 0002 ${KEY} c0000201 ${KEY} c0000202`,
    "0063 0800 00 04 0002 c0000201 c0000202",
    "000f 0800 02 04 0008 1841 c0000201 0c21 c0000202",
    ...["01", "02", "08", "09", "0a", "03"].map((op) =>
      `0013 0800 02 01 00${op} 04 02 00 04 4701 09 c0000201 4702 c0000202`
    ),
  ], (bytes) => build(ethernet({ type: 0x0806 }), bytes)),
];

export const IPV4 = [
  ...[1, 2, 0xbb].map((tos) => v4({ tos, ttl: tos - 1, id: 7, dontFragment: true }, "unknown")),
  v4({ checksum: 0x1234 }, udp(), "x"),
  v4({ protocol: 59 }),
  v4({ moreFragments: true }, udp({ length: 3000 }), "first"),
  v4({ moreFragments: true }, tcp(), "first"),
  v4({ fragmentOffset: 1480, protocol: 17 }, "last"),
  ...[0, 10, 24, 2000].map((length) => v4({ length }, tcp(), "odd length")),
  v4({}, ipv4({ src: "10.0.0.1" }), udp(), "x"),
  v4({}, ipv6(), udp(), "x"),
  v4({ protocol: 58 }, icmp()),
  ...each([
    "94040000 01 01 00",
    "94040001 820b 000000000000000000",
    "070b08 c0000209 00000000",
    "830b04 c0000209 c000020a",
    "890708 c0000209",
    "440c0900 00000001 00000000",
    "440c0d11 c0000209 00000002",
    "440c0503 c0000209 00000000",
    "44080502 00000000 6302 6309",
    "0706ff 000000 0702 4402 9402 0700",
  ], (options) => v4({ options }, tcp({ flags: "F" }))),
];

const UDP6 = "0400 0009 0009 1234 78";
export const IPV6 = [
  build(ethernet(), ipv6({ trafficClass: 0xb8, flowLabel: 0x1234 }), udp(), "x"),
  v6(undefined),
  v6(59, "nothing"),
  v6(undefined, "unknown"),
  v6(undefined, ipv6(), tcp()),
  v6(undefined, ipv4(), udp()),
  v6(1, icmp()),
  ...[0, 4, 2000].map((payloadLength) => build(ethernet(), ipv6({ payloadLength }), udp(), "x")),
  ...each([
    `1100 05020000 0100 ${UDP6}`,
    `1100 00 6303010203 ${UDP6}`,
    `1100 c204 00010000 ${UDP6}`,
    `0000 0104 00000000 1100 0104 00000000 ${UDP6}`,
    `1100 0503 00000000 ${UDP6}`,
    `1100 0109 00000000 ${UDP6}`,
  ], (bytes) => v6(0, bytes)),
  ...each([
    `1100 c204 00010000 ${UDP6}`,
    `1100 c204 00000011 ${UDP6}`,
    `1100 0104 00000000 ${UDP6}`,
  ], (bytes) => build(ethernet(), ipv6({ nextHeader: 0, payloadLength: 0 }), bytes)),
  ...each([
    `1102 01020000 c910 ${A6} ${UDP6}`,
    `1102 c914 ${A6} 00 6301 00 ${UDP6}`,
    `0000 c204 00010000 1100 0104 00000000 ${UDP6}`,
  ], (bytes) => v6(60, bytes)),
  ...each([
    `1104 00 02 00000000 ${A6} ${B6} ${UDP6}`,
    `1102 02 01 00000001 ${A6} ${UDP6}`,
    `1104 04 01 01 80 0012 ${A6} ${B6} ${UDP6}`,
    `1102 04 00 00 00 0000 ${A6} ${UDP6}`,
    `1101 00 01 00000000 ${KEY} ${UDP6}`,
    `1100 03 00 00000000 ${UDP6}`,
  ], (bytes) => v6(43, bytes)),
  ...each(
    [`1100 0001 00000007 ${UDP6}`, `1100 0000 00000007 ${UDP6}`, "0600 05a8 00000007 abcdef"],
    (bytes) => v6(44, bytes),
  ),
];

export const MOBILITY = each([
  "3b00 00 00 0000 0000",
  `3b01 01 00 0000 0000 ${KEY}`,
  `3b01 02 00 0000 0000 ${KEY}`,
  `3b02 03 00 0000 0012 ${KEY} ${KEY}`,
  `3b02 04 00 0000 0012 ${KEY} ${KEY}`,
  `3b06 05 00 0000 0007 d000 0010 0310 ${A6} 0404 00010002 050c ${KEY} 01020304 00 6303 000000`,
  "3b01 06 00 0000 0180 0007 0010 0202 0008",
  "3b01 05 00 0000 0007 0000 0010 0102 0000",
  `3b02 07 00 0000 0200 ${A6}`,
  "3b00 07 00 0000 0000",
  "3b00 09 00 0000 0000",
], (bytes) => v6(135, bytes));

const AH = `1104 0000 00000100 00000007 ${KEY} 01020304`;
export const IPSEC = [
  v4({ protocol: 51 }, hex(`${AH} ${UDP6}`)),
  v4({ protocol: 51 }, hex("0401 0009 00000100 00000007"), ipv4(), udp()),
  v6(51, hex(`${AH} ${UDP6}`)),
  v6(51, hex(`3c01 0000 00000100 00000007 1100 0104 00000000 ${UDP6}`)),
  v4({ protocol: 50 }, hex(`00000100 00000007 ${KEY}`)),
  v6(50, hex("00000100 00000007")),
  v4({ protocol: 108 }, hex(`0400 0002 ${KEY}`)),
];

const quote = (...parts: Part[]) =>
  buildBytes(ipv4({ src: "192.0.2.2", dst: "198.51.100.7" }), ...parts);
const longQuote = quote(udp(), new Uint8Array(100));
export const ICMP = [
  ...[0, 8, 10, 13, 15, 16, 17, 18, 40].map((type) =>
    v4({}, icmp({ type, id: 1, sequence: 2 }), hex("ffffff00"))
  ),
  v4({}, icmp({ checksum: 1 })),
  v4({}, icmp({ type: 14 }), hex("00000001 0240c8e3 ffffffff")),
  ...upTo(17).map((code) => v4({}, icmp({ type: 3, code }), quote(udp()))),
  v4({}, icmp({ type: 3, code: 4, sequence: 1400 }), quote(tcp()).subarray(0, 28)),
  v4({}, icmp({ type: 3, code: 3 }), quote(tcp({ flags: "A", seq: 5, ack: 9 }))),
  v4({}, icmp({ type: 3, code: 3 }), quote("unknown")),
  ...upTo(5).map((code) =>
    v4({}, icmp({ type: 5, code, id: 0xc000, sequence: 0x209 }), quote(udp()))
  ),
  ...[[4, 0], [11, 0], [11, 1], [11, 2], [12, 0], [12, 1]].map(([type, code]) =>
    v4({}, icmp({ type, code }), quote(icmp()))
  ),
  ...[30, 90, 4000].map((sequence) =>
    v4({}, icmp({ type: 9, id: 0x0202, sequence }), hex("c0000209 00000001 c000020a ffffffff"))
  ),
  v4({}, icmp({ type: 9, id: 0x0103 })),
  v4({}, icmp({ type: 9, id: 0x0802 }), hex("c0000209 ffffffff".repeat(8))),
  v4({}, icmp({ type: 11 }), longQuote, hex("2000 cff5 0008 0101 00010f00")),
  v4(
    {},
    icmp({ type: 11, id: 32 }),
    longQuote,
    hex("2000 0000 0008 0201 00000007 0008 0102 00000000"),
  ),
  v4({}, icmp({ type: 3, id: 32 }), longQuote, hex("1000 0000 0000")),
];

export const IGMP = each([
  "11 00 eeff 00000000",
  "11 64 0000 e0000009",
  "11 0a 0000 00000000 0000",
  "11 64 0000 00000000 027d 0000",
  "11 19 0000 e0000009 027d 0002 c0000209 c000020a",
  "11 fe 0000 e0000009 027d 0003 c0000209",
  "11 00 0000 e0000009 027d 0000 00",
  "12 00 0000 e0000009 00",
  "16 00 0000 e0000009",
  "17 00 0000 e0000009",
  "22 00 0000 0000 0002 0400 0000 e0000009 0500 0002 e000000a c0000209 c000020a",
  "22 00 0000 0000 0002 0900 0000 e0000009",
  "22 00 0000 0000 0001 0100 0004 e0000009",
  "1f 20 0000 e0000009 c0000209 c000020a e0000120 40 000007",
  "1e 20 0000 e0000009 c0000209 c000020a c000020b 40 000007",
  "13 00 0000",
  "63 00 0000",
], (bytes) => v4({ protocol: 2 }, bytes));

/** `digits` start after the checksum. */
function message6(type: number, code: number, digits: string, ...parts: Part[]): Packet {
  const bytes = hex(digits), id = bytes[0] << 8 | bytes[1], sequence = bytes[2] << 8 | bytes[3];
  return v6(undefined, icmpv6({ type, code, id, sequence }), bytes.subarray(4), ...parts);
}
const quote6 = buildBytes(ipv6({ dst: "2001:db8::9" }), udp());
export const ICMPV6 = [
  ...upTo(6).map((code) => message6(1, code, "00000000", quote6)),
  message6(
    1,
    4,
    "00000000",
    ipv6({ nextHeader: 0 }),
    hex("2c00 0104 00000000 0600 0001 00000007"),
    tcp(),
  ),
  message6(1, 4, "00000000", ipv6(), "unknown"),
  message6(2, 0, "00000500", quote6),
  ...upTo(3).map((code) => message6(3, code, "00000000", quote6)),
  ...upTo(5).map((code) => message6(4, code, "00000028", quote6)),
  ...[128, 129, 141, 142, 144, 146, 200, 201, 99].map((type) =>
    message6(type, 0, "0001 0002 abcd")
  ),
  v6(undefined, icmpv6({ checksum: 1 })),
  ...[130, 131, 132].map((type) => message6(type, 0, `2710 0000 ${GROUP6}`)),
  message6(130, 0, `2710 0000 ${GROUP6} 00`),
  message6(130, 0, `2710 0000 ${GROUP6} 027d 0000`),
  message6(130, 0, `9234 0000 ${GROUP6} 08fe 0002 ${A6} ${B6}`),
  message6(143, 0, `0000 0002 0400 0000 ${GROUP6} 0500 0001 ${GROUP6} ${A6}`),
  message6(143, 0, `0000 0002 0900 0000 ${GROUP6}`),
  message6(143, 0, `0000 0001 0100 0002 ${GROUP6}`),
];

export const NEIGHBOR_DISCOVERY = [
  message6(133, 0, `00000000 0101 ${MAC}`),
  message6(
    134,
    0,
    `40 c8 0708 00007530 000003e8 0501 0000 000005dc 0304 40 c0 ffffffff 00093a80 00000000 ${A6}`,
  ),
  message6(
    134,
    0,
    `00 3f 0000 00000000 00000000 1903 0000 00000e10 ${A6} 1f03 0000 00000e10 03777777 02696f00 016100 0000000000`,
  ),
  message6(134, 0, "00 00 0000 00000000 00000000 1f02 0000 00000e10 0163 c002 00000000"),
  message6(
    134,
    0,
    `40 00 0708 00000000 00000000 1802 30 08 00000e10 20010db800010000 1801 00 18 ffffffff 0701 0000 000003e8 0801 0000 0001 0708`,
  ),
  message6(135, 0, `00000000 ${A6} 0e01 010203040506 0101 ${MAC}`),
  message6(136, 0, `e0000000 ${A6} 0201 ${MAC}`),
  message6(136, 0, `00000000 ${A6} 0200 ${MAC}`),
  message6(137, 0, `00000000 ${B6} ${A6} 0402 0000 00000000 ${KEY}`),
  message6(145, 0, `0007 0000 ${A6} ${B6}`),
  message6(147, 0, `0007 c000 0101 ${MAC}`),
];

const NAME = "04686f7374 026578 00";
export const NODE_INFORMATION = [
  message6(139, 0, "0000 0000 01020304"),
  ...[[0, "0000 0000"], [0, "0001 0001"], [0, "0002 0000"]].map(([code, head]) =>
    message6(139, +code, `${head} ${KEY}`)
  ),
  message6(139, 0, `0003 007e ${KEY} ${A6}`),
  message6(139, 1, `0002 0000 ${KEY} ${NAME}`),
  message6(139, 1, `0002 0000 ${KEY} 03616263`),
  message6(139, 2, `0004 0000 ${KEY} c0000209`),
  message6(139, 3, `0002 0000 ${KEY} 00`),
  ...upTo(4).map((code) => message6(140, code, `0000 0000 ${KEY} 00`)),
  message6(140, 0, `0001 0001 ${KEY}`),
  message6(140, 0, `0002 0001 ${KEY} 00000e10 ${NAME} 00`),
  message6(140, 0, `0003 0021 ${KEY} 00000e10 ${A6} ffffffff ${B6}`),
  message6(
    138,
    0,
    `00000007 01 f8 0064 00000000 01 07 00 30 10 40 0000 ${A6} 30 10 c0 80 ffffffff 00000e10 c0000000 ${B6}`,
  ),
  message6(
    138,
    0,
    `${"00".repeat(12)} 0107 0030 0080 0000 ${A6} 3010 0000 00000001 00000002 01000000 ${B6}`,
  ),
  ...[1, 255, 9].map((code) => message6(138, code, "00000007 00 00 0064 00000001")),
];

const back = { src: "192.0.2.2", dst: "192.0.2.1" }, reply = { srcPort: 9, dstPort: 40000 };
export const TCP = [
  v4({}, tcp({ seq: 1000, options: hex("020405b4 0402 080a 00000001 00000000 01 030307") })),
  v4(back, tcp({ ...reply, flags: "SA", seq: 0xfffffff0, ack: 1001 })),
  v4({}, tcp({ flags: "A", seq: 1001, ack: 0xfffffff1 })),
  v4(back, tcp({ ...reply, flags: "PA", seq: 0xfffffff1, ack: 1001 }), "wraps around past zero"),
  v4(
    {},
    tcp({
      flags: "A",
      seq: 1001,
      ack: 7,
      options: hex("0101 0512 00000010 00000020 00000030 00000040"),
    }),
  ),
  v4({}, tcp({ flags: "FPAUEW", seq: 1001, ack: 7, urgent: 1, checksum: 1 }), "x"),
  v4({}, tcp({ flags: "" })),
  v4({}, tcp({ flags: "R" }), "no such\tsocket"),
  v4({}, tcp({ flags: "RA" }), "a reason that is longer than thirty bytes"),
  v6(undefined, tcp({ flags: "A", srcPort: 9, seq: 50, ack: 70 }), "x"),
  build(
    ethernet(),
    ipv6({ src: "2001:db8::2", dst: "2001:db8::1" }),
    tcp({ flags: "A", srcPort: 9, seq: 70, ack: 51 }),
  ),
  v6(60, hex("0600 0104 00000000"), tcp()),
  ...each(
    ["40", "f0"].map((size) => `9c40 0009 00000001 00000002 ${size}10 ffff 0000 0000 abcd`),
    (bytes) => v4({ protocol: 6 }, bytes),
  ),
];

export const TCP_OPTIONS = each([
  "0606 00000001 0706 00000002 0b06 00000003 0c06 00000004 0d06 00000005",
  `1312 ${KEY} ${KEY}`,
  "1404 8001 1c04 8065 1c04 0064",
  `1d0c 0102 ${KEY} 1d04 0102 1d03 01`,
  `2202 220a ${KEY}`,
  `fe04 f989 fe0c f989 ${KEY} fe06 1234 5678`,
  "6302 6305 010203 00 6302",
  "0505 010203 0206 05b4 0101 0302 0403 01",
  "0201",
  "010101 02",
  "0101 0802",
  "0228 05b4",
], (options) => v4({}, tcp({ options })));

export const MPTCP = [
  ["S", "1e04 01 81"],
  ["S", `1e0c 00 81 ${KEY}`],
  ["S", "1e04 02 00"],
  ["A", `1e14 01 01 ${KEY} ${KEY}`],
  ["A", `1e16 01 01 ${KEY} ${KEY} 0010`],
  ["A", `1e18 01 81 ${KEY} ${KEY} 0010 abcd`],
  ["S", "1e0c 11 02 00000007 00000008"],
  ["SA", `1e10 10 02 ${KEY} 00000008`],
  ["A", `1e18 10 00 ${KEY} ${KEY} 01020304`],
  ["A", "1e08 20 01 00000007"],
  ["A", "1e14 20 15 00000007 00000008 00000009 000a abcd"],
  ["A", `1e1a 20 0f ${KEY} ${KEY} 00000009 000a`],
  ["A", "1e08 20 05 00000007"],
  ["A", "1e08 34 01 c0000209 1e0a 31 01 c0000209 0050"],
  ["A", `1e10 30 01 c0000209 ${KEY} 1e12 30 01 c0000209 0050 ${KEY}`],
  ["A", `1e14 36 01 ${A6}`],
  ["A", `1e1e 30 01 ${A6} 0050 ${KEY}`],
  ["A", "1e05 40 0102 1e03 51 1e04 50 02"],
  ["A", `1e0c 60 00 ${KEY} 1e0c 70 00 ${KEY}`],
  ["A", "1e04 80 00 1e04 f0 00 1e02"],
].map(([flags, options]) => v4({}, tcp({ flags, options: hex(options) })));

export const UDP = [
  ...[undefined, 0, 1].flatMap((
    checksum,
  ) => [v4({}, udp({ checksum }), "odd"), v6(undefined, udp({ checksum }), "odd")]),
  ...[0, 7, 9, 100].map((length) => v4({}, udp({ length }), "data")),
  v4({ protocol: 17 }, hex("0400 0009 0008")),
  v4({ protocol: 136 }, udp(), "UDP-Lite"),
];
