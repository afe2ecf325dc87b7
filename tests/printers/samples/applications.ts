import { build } from "../../../codecs/packets/packet.ts";
import { ethernet } from "../../../codecs/protocols/link/ethernet.ts";
import { ipv6 } from "../../../codecs/protocols/network/ipv6.ts";
import {
  ascii,
  join,
  overIp,
  overTcp,
  overUdp,
  type Piece,
  range,
  tlv8,
  u16,
  u32,
  zeros,
} from "./application_parts.ts";
import { DHCP, DHCP6 } from "./dhcp.ts";
import { DNS } from "./dns.ts";
import { SNMP } from "./snmp.ts";

const LINES = [
  "GET / HTTP/1.1\r\nHost: a\r\n\r\nbody",
  "HTTP/1.1 200 OK\n\n\x01\n",
  "options a\tb\r\n\x80",
  "200 ok\r\n",
  "INVITE",
  "PLAY a\rb\n",
  "GET a\r",
  "X  404 \n",
  "X\t200\n",
  "X 2000\n",
  " GET\n",
  "GET\r\n",
];
const GREETINGS = [
  "SSH-2.0-a b\r\nxy",
  "SSH-2\n",
  "SSH-",
  "SS",
  "SSH-2\rb",
  "SSH-2\r",
  "SSH-a\tb\n",
  "\0\0\0\x0c",
];
const TEXT = [
  ...[80, 21].flatMap((port) => LINES.map((text) => overTcp(port, ascii(text)))),
  ...[25, 43, 554, 8080, 8554].map((port) => overTcp(port, ascii(LINES[2]))),
  ...LINES.slice(1, 5).map((text) => overUdp(5060, ascii(text))),
  ...GREETINGS.map((text) => overTcp(22, ascii(text))),
];

const TIMES = "e000000080000000 e000000140000000 e000000200000001 d0000000c0000000";
const ntp = (start: string, ...rest: Piece[]) =>
  overUdp(123, start, "00018000 00024000 47505300", ...rest);
const NTP = [
  ...["e30000ec", "2401fa00", "5902200a", "a23e0600", "0d10e100"].map((start) => ntp(start, TIMES)),
  ...[4, 20, 24, 28].map((size) => ntp("23020600", TIMES, zeros(size).fill(7))),
  ntp("23020600", zeros(24), "e000000080000000"),
  ntp("23020600", "e000000080000000".repeat(4)),
  ntp("23020600", "ffffffffffffffff 0000000000000001 0000000100000000 0000000000000000"),
  ntp("23020600"),
  ...["16e2 0001 0002 0003 0000 0004 61626364", "1602 0001 0000 0000 0000 0009", "1602", "1700"]
    .map((bytes) => overUdp(123, bytes)),
];

const radius = (...attributes: [number, Piece][]) => {
  const body = join(...attributes.map(([type, value]) => tlv8(type, value, 2)));
  return overUdp(1812, "0107", u16(20 + body.length), zeros(16), body);
};
const RADIUS = [
  radius(
    [1, "6101"],
    [2, "0102"],
    [4, "c0000201"],
    [8, "ffffffff"],
    [8, "fffffffe"],
    [14, u32(0)],
    [5, u32(-1)],
  ),
  radius(
    [6, u32(2)],
    [6, u32(99)],
    [27, u32(5)],
    [27, u32(65)],
    [46, u32(4000)],
    [55, u32(1.7e9)],
    [5, "00"],
  ),
  radius(
    [26, "00000009 01046100 0201"],
    [26, "00000137 0109"],
    [26, "00"],
    [23, u32(-2)],
    [1, ""],
    [200, "01"],
  ),
  radius([56, "31000009"], [58, "3261"], [64, "0100000d"], [65, "00000063"], [66, "0161"], [
    81,
    "61",
  ], [83, "01000002"]),
  radius([69, "01000261"], [70, zeros(16)], [71, zeros(14)], [84, zeros(8)], [101, u32(503)], [
    101,
    "00",
  ]),
  radius([95, zeros(16)], [97, "0020 20010db8"], [97, "0040 20"], [97, "00ff"], [
    124,
    "ff".repeat(8),
  ], [125, zeros(17)]),
  radius([126, "3161"], [127, "0001 0001" + "01".repeat(17)], [128, "0001 61"], [
    129,
    "8001" + "01".repeat(9),
  ]),
  radius([79, "02010007 0161"]),
  ...["0101", "0109 61", "01"].map((rest) => overUdp(3799, "2b01 0020", zeros(16), rest)),
  overUdp(1645, "6301 0002", zeros(16)),
];

const chunk = (type: number, flags: number, body: Piece) => {
  const { length } = join(body);
  return join(type, flags, u16(4 + length), body, zeros(-length & 3));
};
const sctp = (...chunks: Piece[]) => overIp(132, "0001 0002", zeros(8), ...chunks);
const SCTP = [
  sctp(
    chunk(0, 7, "00000001 0002 0003 00000012 616263"),
    chunk(0, 0, "00000001 0002 0003 00000063 61"),
  ),
  sctp(chunk(1, 0, "00000001 00000002 0003 0004 00000005 00050004"), chunk(2, 0, zeros(16))),
  sctp(chunk(3, 0, "ffffffff 00000002 0001 0002 00030004 00000005 00000006")),
  sctp(...[...range(4, 15), 192, 193].map((type) => chunk(type, 0, ""))),
  ...range(0, 3).map((type) => sctp(chunk(type, 0, zeros(type === 0 ? 12 : 4)))),
  ...["", "00", "0b000002", "0b000010", "0b000005 00"].map((bytes) => sctp(bytes)),
  overIp(132, zeros(8)),
];

const dccp = (type: number, fields: Piece, options: Piece = "", long = true) => {
  const rest = join(
    long ? join(type * 2 + 1, "00 000000000009") : join(type * 2, "000009"),
    fields,
    options,
  );
  return overIp(33, "0001 0002", 2 + rest.length / 4, "21 0000", rest, "6162");
};
const ACK = "0000 000100000002";
const DCCP = [
  dccp(0, u32(9), "20040102 21030a 00"),
  dccp(1, ACK + "ffffffff", "01 02 03 2403ab 25040102 2602"),
  dccp(2, "", "2906 00000001 2a08 000000010002 2b04 0001 2c03ab 8004 0001 2903ff 2d02 0000"),
  ...[3, 4, 5, 6, 8, 9, 10].map((type) => dccp(type, ACK)),
  dccp(7, ACK + "01000000", "2000 0000"),
  dccp(7, ACK + "63000000", "2a09 0000"),
  dccp(3, ACK, "", false),
  dccp(1, ""),
  overIp(33, zeros(8), "01", zeros(4)),
];

export const CARP = ["21010207 0001 0000" + "01".repeat(28), "31010207", "22"].map((bytes) =>
  overIp(112, bytes)
);
const VRRP = [
  overIp(112, "21016402 0101 0000 c0000201 c0000202", ascii("secret\0\0")),
  overIp(112, "21016401 0001 b8f9 c0000201", zeros(8)),
  overIp(112, "31016401 f064 0000 c0000201"),
  build(
    ethernet(),
    ipv6({ nextHeader: 112, hopLimit: 255 }),
    join("31016401 0064 0000 fe80", zeros(14)),
  ),
  ...["21016400 0901 0000", "22", "11"].map((bytes) => overIp(112, bytes)),
];

const texts = (send: typeof overUdp, port: number, ...list: string[]) =>
  list.map((text) => send(port, ascii(text)));

/** Packets for each protocol, by its name. */
// deno-fmt-ignore
export const SAMPLES = {
  DNS, "Text protocols": TEXT, DHCP, DHCPv6: DHCP6, NTP, SNMP, RADIUS, SCTP, DCCP, VRRP,
  Syslog: texts(overUdp, 514, "<13>text\n", "<191>", "<999>a", "<1234>a", "<>a", "a", "<12"),
  TFTP: texts(
    overUdp, 69, "\0\x01file\0octet\0blksize\x00512\0", "\0\x02a\0b\0\0c", "\0\x01a\0", "\0\x01",
    "\0\x03\0\x01data", "\0\x04\0\x01", "\0\x04\0", "\0\x05\0\x01gone\0", "\0\x05\0\x09a",
    "\0\x05\0\x01", "\0\x06tsize\x009\0", "\0\x09", "\0",
  ),
  Telnet: [
    "fffb01 fffd63 fff1 ffff 6162", "fffa18 0061 fff0 fffa25 010f00 fff0 fffa26 0305 fff0",
    "fff1 ff", "fffa01 6162", "fff1 ff01", "fffb", "61", "fffa01 61ff", "fffa01",
  ].map((bytes) => overTcp(23, bytes)),
  RESP: texts(
    overTcp, 6379, "+a\r\n-b\r\n:1\r\n$1\r\na\r\n*2\r\n$0\r\n\r\n$-1\r\n", "$-2\r\n*0\r\n*-1\r\n",
    "$a\r\n+a\r\n", "$99999999999\r\n", "$5\r\nab", "$1\r\nabc\r\n", "*2\r\n+a\r\n", "\r\nPING\r\n",
    "$1\rx+a\r\n", "$1x+a\r\n", "*1\r\n*1\r\n:1\r\n", "$-\r\n", "$-0\r\n",
  ),
};
