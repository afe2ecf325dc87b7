// Multicast routing, label switching and their neighbours, written from their specifications.

import { build, ethernet, ipv4, ipv6, tcp } from "../../../mod.ts";
import { hex } from "../../support/packets.ts";
import { ascii, counting, overIpv4, overUdp, sizeOf, u16, u8 } from "./routing/fields.ts";

const A = "0a000001", B = "c0a80102", G = "e1000001", SIX = "20010db8" + "00".repeat(11) + "01";
const RATE = "47f42400", INNER = `45000018 00000000 40fd0000 ${A} ${G} 01020304`;
const INNER6 = `60000000 0000 3b40 ${SIX} ${SIX}`;
const FRAME = `020000000001 020000000002 0800 ${INNER}`;
const overTcp = (dstPort, payload) =>
  build(ethernet(), ipv4(), tcp({ srcPort: 40000, dstPort }), hex(payload));
const tlv = (type, value = "") => u16(type) + u16(sizeOf(value)) + value;
const padded = (type, value = "") => tlv(type, value) + "00".repeat(-sizeOf(value) & 3);
const short = (type, value = "", extra = 0) => u8(type) + u8(sizeOf(value) + extra) + value;

const UNICAST = "0100" + A, GROUP = "01000020" + G;
const JOIN = `00 01 00d2 ${GROUP} 0001 0001 01000720 ${A} 01000c18 ${B}`;
const OLD_JOIN = `${A} 0000 00d2 0000 0001 ${G} ffffffff 0001 0001 01e0 ${A} 0020 ${B}`;
export const PIM = [
  ...[
    "20000000" + tlv(1, "0069") + tlv(2, "81f409c4") + tlv(18) + tlv(19, "00000001") + tlv(20, A) +
    tlv(21, "013c0001") + tlv(22) + tlv(24, UNICAST + "0200" + SIX) + tlv(99, A),
    "20001234" + tlv(1, A) + tlv(2, "00") + tlv(19) + tlv(20, "00") + tlv(21),
    "21001234 80000000" + INNER,
    "21001234 40000000" + INNER6,
    `21001234 40000000 05000014 00000000 00000000 ${A} ${G}`,
    "22001234" + GROUP + UNICAST,
    "23001234" + UNICAST + JOIN,
    "26001234" + UNICAST + JOIN,
    "27001234" + UNICAST + JOIN,
    `24001234 0001 1e 40 ${UNICAST} ${GROUP} 0101 0000 ${UNICAST} 0096 0100`,
    "25001234" + GROUP + UNICAST + "80000001 00000002",
    "25001234 0700" + A + A,
    "28001234 01 02 0096" + UNICAST + GROUP,
    "29001234" + UNICAST + GROUP + UNICAST + "003c",
    "2a301234" + UNICAST + counting(8) + UNICAST + counting(10),
    "2a401234" + UNICAST + counting(8) + UNICAST + counting(8),
    "2a101234" + UNICAST + counting(8),
    "2a901234" + UNICAST + counting(8),
    `23001234 ${UNICAST} 0000 ffff`,
    "20001234" + tlv(19),
    "2b001234",
    "2f001234",
    "30001234",
  ].map((payload) => overIpv4(103, payload)),
  ...[
    "00 0000 10000000 1000005a",
    "00 0000 10000000",
    "01 0000 10000000" + INNER,
    "02 0000 10000000" + G + A,
    "03 0000 10000000" + OLD_JOIN,
    `06 0000 10000000 ${A} 0000 00d2 0000 0001 ${G} ffffff00 0001 0000 01e0 ${A}`,
    `04 0000 10000000 ${G} ffffffff ${A} 0000 010e`,
    `05 0000 20000000 ${G} ffffffff ${A} 80000001 00000002`,
  ].map((payload) => overIpv4(2, "14" + payload)),
  overUdp(496, `11 01 00b5 00000000 ${A} 03 02 0004 e0000000 0308 ef000000`),
  overUdp(496, `13 01 0000 00000001 ${A} 05 00`),
];

export const DVMRP = [
  `01 0000 000eff03 00000007 ${A} ${B}`,
  "02 0000 000eff03 ffff00 0a0101 01 0a0102 82 000000 00 81",
  "03 0000 0000ff03",
  `04 0000 0000ff03 ${A} 010202 ${B} ${G}`,
  "05 0000 0000ff03",
  `06 0000 0000ff03 ${A} 01027702 ${B} ${G}`,
  `07 0000 0000ff03 ${A} ${G} 000000b4`,
  `08 0000 0000ff03 ${A} ${G}`,
  `09 0000 0000ff03 ${A} ${G}`,
  "0a 0000 0000ff03",
].map((payload) => overIpv4(2, "13" + payload));

const msdp = (type, value = "") => u8(type) + u16(sizeOf(value) + 3) + value;
export const MSDP = [
  msdp(4) + msdp(2, "00" + G),
  msdp(1, `01 ${A} 00000020 ${G} ${B}`),
  msdp(3, `01 ${A} 00000020 ${G} ${B} ${INNER}`),
  msdp(4) + msdp(5, "0000") + msdp(9),
  counting(9),
].map((payload) => overTcp(639, payload));

const bfd = (start, auth = "") =>
  `${start} 03 ${u8(24 + sizeOf(auth))} ${A} ${B} 000f4240 000493e0 00000000 ${auth}`;
export const BFD = [
  ...[3784, 3785, 4784, 6784].map((port) => overUdp(port, bfd("23e8"))),
  ...[
    bfd("0080"),
    bfd("203b"),
    bfd("4000"),
    bfd("2044", short(1, "02" + ascii("secret"), 2)),
    bfd("2044", short(2, "0200" + counting(20), 2)),
    bfd("2044", short(3, "0200" + counting(8), 2)),
    bfd("2044", short(4, "0200" + counting(24), 2)),
    bfd("2044", short(9, "0200", 2)),
  ].map((payload) => overUdp(3784, payload)),
];

export const HSRP = [
  `00 00 10 03 0a 64 01 00 ${ascii("cisco")} 000000 ${A}`,
  `00 01 04 03 5a 64 00 07 ${ascii("password")} ${A}`,
  `00 03 00 03 0a 64 01 00 ${counting(8)}`,
  `00 09 03 03 0a 64 01 00 ${counting(12)}`,
  "01 28 02 00",
].map((payload) => overUdp(1985, payload));

export const MOBILE_IP = [`0180 1234 ${A} ${B}`, `0100 f4fe ${A}`].map((p) => overIpv4(55, p));

const ldp = (type, ...values) => tlv(1, A + "0000" + tlv(type, "00000007" + values.join("")));
export const LDP = [
  overUdp(646, ldp(0x100, tlv(0x400, "000fc000"), tlv(0x401, A), tlv(0x402, A), tlv(0x403, SIX))),
  ...[
    ldp(0x200, tlv(0x500, `0001 00b4 c0 20 1000 ${A} 0000`), tlv(0x8503, "800f0000" + A + B)),
    ldp(0x201) + ldp(1, tlv(0x300, "8000000a 00000001 0400"), tlv(0x300, "40000001" + counting(6))),
    ldp(0x300, tlv(0x101, "0001" + A + B), tlv(0x101, "0002" + SIX), tlv(0xc601, "05dc")),
    ldp(0x400, tlv(0x100, "02 0001 18 0a0001"), tlv(0x200, "00000010"), tlv(0x103, "01")),
    ldp(0x402, tlv(0x100, "02 0002 20 20010db8"), tlv(0x100, "01"), tlv(0x200, "00")),
    ldp(0x400, tlv(0x100, `80 8005 10 ${A} ${B} 010405dc 03046869 0c040302`)),
    ldp(0x400, tlv(0x100, `80 0005 00 ${A}`)),
    ldp(0x8401, tlv(0x100, "01")),
    ldp(0x403, tlv(0x100, "01")),
    counting(20),
    ldp(0x200, tlv(0x503, "00".repeat(12))) + "0001",
    ldp(0x201) + ldp(0x201).slice(0, 32),
  ].map((payload) => overTcp(646, payload)),
];

const object = (kind, type, value) => u16(sizeOf(value) + 4) + u8(kind) + u8(type) + value;
const rsvp = (type, body) => `11 ${u8(type)} 1234 ff00 ${u16(sizeOf(body) + 8)} ${body}`;
const BUCKET = `7f000005 ${RATE} ${RATE} 7f800000 00000014 000005dc`;
export const RSVP = [
  ...[
    [[1, 1, A + "11010050"], [1, 2, SIX + "11010050"], [1, 7, A + "00000005" + B]],
    [[1, 8, SIX + "00000005" + SIX], [1, 11, A + "00000005" + B], [1, 13, A + "00000005" + B]],
    [[3, 1, A + B], [3, 3, A + B + G], [3, 2, SIX + B], [1, 14, A + "00000005" + SIX + A], [
      5,
      1,
      "",
    ]],
    [[4, 1, "0100" + counting(30)], [5, 1, "00007530"], [7, 1, A + B], [7, 2, SIX]],
    [[6, 1, A + "01180005"], [6, 1, A + "001c0002"], [6, 1, A + "00020005"], [6, 2, SIX + B]],
    [[8, 1, "00000012"], [9, 2, `0000000a 02000009 ${BUCKET} 82000002 ${RATE} 00000001`]],
    [[13, 2, `0000000a 01800008 04000001 ${A} 06000001 ${RATE} 08000001 ${A} 0a000001 ${A}`]],
    [[13, 2, `00000005 02000004 85000001 ${A} 63000001 ${A}`], [14, 1, A], [15, 1, A]],
    ...[10, 11].map((kind) => [
      [kind, 1, A + B],
      [kind, 2, SIX + B],
      [kind, 3, SIX + B],
      [kind, 7, A + B],
      [kind, 8, SIX + B],
      [kind, 12, A + B + G + B],
      [kind, 13, SIX + B + SIX + B],
    ]),
    [[16, 1, A + B], [35, 2, A], [129, 3, counting(12)], [36, 1, "00000002" + A], [195, 2, SIX]],
    [[19, 1, "00000800"], [19, 2, "00000800" + B + A], [19, 3, "00000800" + B + A]],
    [[19, 4, "01010021"], [20, 1, `8108 ${A} 2000 2004 0001`], [
      21,
      1,
      `0308 0101 ${A} 0308 0002 ${A}`,
    ]],
    [[36, 1, "02000002" + A + B], [19, 2, "00001234" + A + B], [20, 1, `0108 ${A} 2100`]],
    [[22, 2, A + B], [23, 1, A + B], [25, 1, A + B + G], [37, 1, A], [50, 1, A], [50, 2, SIX]],
    [[63, 7, A + B], [66, 1, "00000003"], [131, 1, A + B], [134, 1, "0000001f"]],
    [[196, 1, "80000001"], [204, 1, "00010002 02040001 08040002"], [230, 1, A]],
    [[205, 1, `07061001 ${RATE} ${A} ${B} ${G}`], [205, 7, `07061001 ${RATE} ${A} ${B}`]],
    [[207, 7, "07060603 61626300"], [207, 1, counting(16)], [5, 9, A]],
    [[229, 1, `00080101 ${A} 00140202 ${SIX} 00100401 80000001 ${A} ${B} 00080501 00000002`]],
  ].map((objects) => rsvp(1, objects.map((fields) => object(...fields)).join(""))),
  rsvp(12, rsvp(2, object(5, 1, A)) + rsvp(13, object(24, 1, A + B))),
  rsvp(12, rsvp(12, object(5, 1, A))),
  rsvp(1, object(20, 1, `0108 ${A} 1800`)),
  rsvp(1, object(23, 1, A) + object(20, 1, `0180 ${A} 2000`)),
  ...[3, 4, 5, 6, 7, 14, 15, 20].map((type) => rsvp(type, object(5, 1, A))),
  rsvp(10, object(5, 1, A)),
  rsvp(99, object(5, 1, A)),
  rsvp(1, "00060501" + A),
  "20010000 ff000008",
].map((payload) => overIpv4(46, payload));

const RD = "0000 0064 00000001";
const fec = (...items) => tlv(1, items.map((item) => padded(...item)).join(""));
export const LSP_PING = [
  fec([1, A + "20"], [2, SIX + "80"], [3, A + "00000005" + B + G + "00000006"], [1, A]),
  fec([4, SIX + "00000005" + SIX + SIX + "00000006"], [6, RD + A + "18"], [7, RD + SIX + "40"]),
  fec([8, RD + "000100020005"], [9, A + B + "0005"], [10, A + G + B + "0005"], [11, A]),
  ...[
    [2, SIX + "80"],
    [3, A + "00000005" + B + G + "00000006"],
    [6, RD + A + "18"],
    [7, RD + SIX + "40"],
    [9, A + B + "0005"],
    [10, A + G + B + "0005"],
    [12, A + "20"],
    [13, SIX + "80"],
    [1, A],
  ].map((item) => fec(item)),
  tlv(2, "05dc0100" + A + B + counting(8)) + tlv(2, "05dc0400" + SIX + B + "00000000"),
  [3, 4, 5, 6, 7, 8, 9, 10, 11, 15, 0xfc00].map((type) => tlv(type, "00000009")).join(""),
  tlv(3),
].map((body, i) =>
  overUdp(3503, `00010000 0102 ${u8(i * 3)} 01 ${A} 00000001 e0000000 80000000 ${A}${B}${body}`)
);

const lmp = (kind, type, value) => u8(type) + u8(kind) + u16(sizeOf(value) + 4) + value;
export const LMP = [
  [[1, 0x81, A], [2, 2, A], [3, 1, A], [3, 4, SIX], [4, 5, A], [5, 1, A], [5, 2, A]],
  [[6, 1, A], [7, 1, A + B], [8, 1, `0003 0014 ${A} 0100 8100 ${RATE} ${A}`], [9, 1, A]],
  [[10, 1, A], [11, 1, "03000000" + A + B], [11, 2, "01000000" + SIX + SIX], [11, 3, A + A + B]],
  [[12, 1, `01000000 ${A} ${B} 010c 9608 ${RATE} ${RATE} 0208 0000 00000006`]],
  [[13, 1, A + "c0000001" + B + "00000003"], [13, 3, A + A], [14, 1, A + B], [14, 3, A]],
  [[20, 1, "000000ff"], [20, 2, "000000ff"], [51, 1, "ff010000"], [99, 1, A], [1, 1, A + B]],
  [[51, 2, `05 06 ff ff ${counting(8)} ${A}`], [51, 3, "000000ff 000000ff"], [51, 4, "000000ff"]],
].map((objects) => {
  const body = objects.map((fields) => lmp(...fields)).join("");
  return overUdp(701, `1000 0101 ${u16(sizeOf(body) + 8)} 0000 ${body}`);
});

const eid = `000005a0 01 20 3000 0001 0001 ${A} 0164 0164 0005 0001 ${B}`;
export const OVERLAYS = [
  ...["01" + "00000100" + INNER, "02" + "00000100" + INNER6, "03" + "00000100" + FRAME, "09" + A]
    .map((rest) => overUdp(4790, "0c0000" + rest)),
  overUdp(4790, `0c000004 00000100 2fc60101 ${A} ${counting(16)} ${INNER}`),
  overUdp(4790, `0c000004 00000100 00050203 ${A} 00010203 ${B} 00010300 ${FRAME}`),
  overUdp(4790, `0c000004 00000100 00030902 ${A} ${B} ${INNER6}`),
  build(ethernet({ type: 0x894f }), hex(`00020001 ${A} ${INNER}`)),
  ...["0000fe", "020ffe"].map((rest) => overUdp(4790, "0c000004 00000100 00" + rest + A)),
  overUdp(4790, "0c00"),
  overUdp(8472, "0800"),
  overUdp(8472, "08000001 00000200" + FRAME),
  overUdp(4342, `3a000101 ${counting(8)} 0001 0004 ${A} ${eid} ${counting(24)}`),
  overUdp(4342, `40000001 ${counting(8)} 0000 0000 000005a0 00 40 0000 0000 0002 ${SIX} ${A}`),
  overUdp(4342, "10000001" + counting(20)),
];

const DOMAIN = "03" + ascii("lan") + "04" + ascii("home") + "00";
export const HNCP = [
  padded(1) + padded(2, A) + padded(2, B) + padded(3, A + B) + padded(4, counting(8)) + padded(44),
  padded(5, A + B + "00000fa1" + counting(8) + padded(8, counting(12)) + padded(9, A + B)),
  padded(10, "01000000" + counting(32) + "6869") + padded(32, "00001234 6869") + padded(3, A),
  padded(33, padded(34, `${A} ${B} 20 20010db8 000000` + padded(43, "00") + padded(43, "8268"))),
  padded(35, `${A} 02 78 ${"00".repeat(10)} ffff 0a0001`) + padded(36, A + SIX),
  padded(37, short(6, A + B) + short(42, A) + short(119, DOMAIN)),
  padded(38, tlv(23, SIX) + tlv(24, DOMAIN) + tlv(31, SIX)) + padded(43, "81" + DOMAIN),
  padded(39, SIX + "05" + DOMAIN) + padded(40, DOMAIN) + padded(41, SIX + "026869"),
  padded(42, counting(32)) + padded(43, "20 20010db8") + padded(43, "83") + padded(43, "90"),
].map((payload) => overUdp(8231, payload, ipv6()));

export const AHCP = [
  "0001" + short(2, "60000000") + short(3, A) + short(4, SIX) + short(5, A + B),
  short(6, SIX + "40") + short(7, A + "18") + short(8, SIX) + short(9, A) + short(10, SIX + "30"),
  short(11, A + "18") + short(12, SIX) + short(13, SIX) + short(14, A) + short(15, A) + short(3),
].map((body, i) =>
  overUdp(5359, `2b010102 ${A} ${counting(16)} ${u8(i * 2)}00 ${u16(sizeOf(body))} ${body}`, ipv6())
);

const pdu = (type, field, body = "") =>
  `00 ${u8(type)} ${u16(field)} 0000 ${u16(sizeOf(body) + 8)} ${body}`;
export const RPKI_RTR = [
  pdu(0, 1, A) + pdu(1, 1, A) + pdu(2, 0) + pdu(3, 1) + pdu(7, 1, A) + pdu(8, 0) + pdu(9, 0, A),
  pdu(4, 0, `01182000 ${A} 00000064`) + pdu(6, 0, `00204000 ${SIX} 00000064`),
  pdu(10, 2, `00000008 ${pdu(2, 0)} 00000002 6869`),
  ...[0, 1, 3, 4, 5, 6, 7, 8].map((code) => pdu(10, code, "00000000 00000000")),
  "01020000 00000008",
].map((payload) => overTcp(323, payload));
