// The routing protocols of one file each.

import { build, ethernet, icmpv6, ipv6 } from "../../../../mod.ts";
import { hex } from "../../../support/packets.ts";
import {
  ascii,
  counting,
  IPV6_ADDRESS,
  overIpv4,
  overUdp,
  range,
  sizeOf,
  tlv,
  u16,
  u8,
} from "./fields.ts";

const ADDRESS = "0a000001", ROUTE = `0002 0001 0a000000 ff000000 ${ADDRESS} 00000002`;
const WHOLE_TABLE = "00".repeat(19) + "10";

export const RIP = [
  "01010000" + WHOLE_TABLE,
  "02010000 0002 0000 0a000000 00000000 00000000 00000001" + ROUTE,
  "01020000" + WHOLE_TABLE,
  `02020000 ffff 0002 ${ascii("secret".padEnd(16, "\0"))} ${ROUTE} 0007 ${counting(18)}`,
  `02020000 ffff 0003 002c 01 14 00000007 ${"00".repeat(8)} ${ROUTE} ffff 0001 ${counting(16)}`,
  `02020000 ffff 0003 002c 01 20 00000007 ${"00".repeat(8)} ${ROUTE} ffff 0001 ${counting(32)}`,
  "02020000" + ROUTE + counting(6),
  "02000000",
  "02030000",
  ...range(5, 3).map((command) => u8(command) + "020000"),
].map((payload) => overUdp(520, payload));

export const RIPNG = [
  "01010000" + WHOLE_TABLE,
  `01010000 ${IPV6_ADDRESS} 0000 80 00`,
  `02010000 ${IPV6_ADDRESS} 0005 20 02 ${IPV6_ADDRESS} 0000 00 ff 01`,
  "03010000",
  "02020000",
].map((payload) => overUdp(521, payload, ipv6()));

export const IGRP = [
  "11 01 0064 0001 0001 0001 1234" + counting(42),
  "12 00 0064 0000 0000 0000 0000",
  "25 00 0064 0000 0000 0000 0000 01",
].map((payload) => overIpv4(9, payload));

const egp = (type: number, code: number, status: number, body: string) =>
  overIpv4(8, `02 ${u8(type)} ${u8(code)} ${u8(status)} 0000 0064 0005 ${body}`);

export const EGP = [
  ...range(6).map((code) => egp(3, code, code, "001e 0078 0000")),
  ...range(3).map((code) => egp(5, code, code, "0000 0000 0000")),
  egp(2, 0, 1, "0000 0a000000"),
  egp(8, 0, 3, "0004 00000000"),
  egp(1, 0, 0x81, "01 01 0a000000 000001 02 01 02 0b 8001 03 01 c00001 000002 01 05 01 0c"),
];

const eigrpTlv = (type: number, value: string) => u16(type) + u16(4 + sizeOf(value)) + value;
const eigrp = (opcode: number, tlvs = "") =>
  overIpv4(88, `02 ${u8(opcode)} 1234 00000009 00000001 00000002 0000 0064 ${tlvs}`);

export const EIGRP = [
  eigrp(
    5,
    eigrpTlv(1, "0100010000 00 000f") + eigrpTlv(4, "0c04 0102") + eigrpTlv(3, "04" + ADDRESS),
  ),
  eigrp(1, eigrpTlv(0x102, `00000000 ${counting(16)} 18 c00002`)),
  eigrp(3, eigrpTlv(0x103, `${counting(20)} 0000 0301 ${counting(16)} 08 0a`)),
  eigrp(
    4,
    eigrpTlv(0x202, counting(24)) + eigrpTlv(0x203, counting(40)) + eigrpTlv(0x204, counting(8)),
  ),
  eigrp(9, eigrpTlv(1, "01") + eigrpTlv(0x602, counting(4))),
];

export const AODV = [
  ...[
    "01 30 00 01" + counting(20),
    "02 40 18 01" + counting(16) + tlv(1, "000003e8"),
    "03 80 00 02" + counting(16),
    "04 00",
    "10 00 00 01" + counting(44),
    "11 00 40 01" + counting(40) + tlv(2, "00"),
    "12 00 00 01" + counting(20),
    "09 00",
  ].map((payload) => overUdp(654, payload)),
  ...["01000001" + counting(44), "02000001" + counting(40), "03000001" + counting(20)]
    .map((payload) => overUdp(654, payload, ipv6())),
];

const olsrMessage = (type: number, body: string, from = ADDRESS) =>
  `${u8(type)} 86 ${u16(8 + sizeOf(from + body))} ${from} ff 01 0002 ${body}`;
const olsr = (messages: string, ip?: ReturnType<typeof ipv6>) =>
  overUdp(698, u16(4 + sizeOf(messages)) + "0001" + messages, ip);

export const OLSR = [
  olsr(olsrMessage(1, "0000 05 03 06 00 000c" + counting(8)) + olsrMessage(2, counting(12))),
  olsr(olsrMessage(201, "0000 05 03 0a 00 000c" + counting(8)) + olsrMessage(202, counting(12))),
  olsr(olsrMessage(3, counting(8)) + olsrMessage(128, counting(4))),
  olsr(olsrMessage(4, "00000000 00075a0b" + "0a000000 ff000000".repeat(4))),
  olsr(olsrMessage(130, `0001 0001 0000 0003 ${ADDRESS} ${ascii("one\0")}`)),
  olsr(
    olsrMessage(4, IPV6_ADDRESS + "ffffffff" + "00".repeat(12), IPV6_ADDRESS) +
      olsrMessage(202, counting(24), IPV6_ADDRESS),
    ipv6(),
  ),
];

const babel = (body: string, trailer = "") =>
  overUdp(6696, "2a02" + u16(sizeOf(body)) + body + trailer, ipv6());
const ROUTER_ID = counting(8);

export const BABEL = [
  babel(
    tlv(4, "8000 0001 0190" + tlv(3, "00123456")) + "00" + tlv(1, "00") + tlv(4, "0000 0001 0000"),
  ),
  babel(tlv(5, "0300 0060 04b0" + ROUTER_ID + tlv(3, counting(8))) + tlv(5, "0000 0060 0000")),
  babel(
    tlv(6, "0000" + ROUTER_ID) + tlv(7, "0100" + ADDRESS) +
      tlv(8, "02 80 20 00 0640 0001 0060 20010db8" + tlv(2, "01ff") + tlv(0x80, "00")) +
      tlv(8, "02 40 30 04 ffff 0001 0060 0001") + tlv(8, "01 00 18 00 0640 0001 ffff c00002"),
  ),
  babel(
    tlv(2, "0000 0001 0064") + tlv(3, "0001") + tlv(9, "0000") + tlv(9, "01 18 c00002") +
      tlv(10, `01 18 0001 40 00 ${ROUTER_ID} c00002`) + tlv(99, "00"),
  ),
  babel(
    tlv(13, "01 08 18 00 0190 0001 0001 c00002 0a") + tlv(14, "01 18 08 c00002 0a") +
      tlv(15, `01 18 0001 40 08 ${ROUTER_ID} c00002 0a`),
  ),
  babel(tlv(11, "0001 00000002") + tlv(12, "0001" + counting(20))),
  babel(tlv(17, "00000001 aabb") + tlv(18, "aabb") + tlv(19, "aabb"), tlv(16, counting(4))),
];

function rpl(code: number, body: string) {
  const [id, sequence] = [0, 2].map((at) => hex(body)[at] << 8 | hex(body)[at + 1]);
  return build(ethernet(), ipv6(), icmpv6({ type: 155, code, id, sequence }), hex(body).slice(4));
}

export const RPL = [
  rpl(0, "0000 0100"),
  rpl(1, `01 f0 0100 95 04 0000 ${IPV6_ADDRESS} ${tlv(4, counting(14))} 00 ${tlv(1)}`),
  rpl(2, `01 c0 00 05 ${IPV6_ADDRESS} ${tlv(5, "0020 20010db8")}`),
  rpl(2, `01 00 00 05 ${tlv(5, "0080" + IPV6_ADDRESS)} ${tlv(6, counting(4))}`),
  rpl(3, `01 80 05 00 ${IPV6_ADDRESS}`),
  rpl(3, "01 00 05 01"),
  rpl(0x81, counting(4)),
  rpl(4, counting(4)),
];
