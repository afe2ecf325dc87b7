import {
  ascii,
  domain,
  join,
  overUdp,
  type Piece,
  range,
  tlv16,
  tlv8,
  u32,
  zeros,
} from "./application_parts.ts";

const padded = (text: string, size: number) => join(ascii(text), zeros(size - text.length));
const REQUEST = join("01010600 00000000 0000 0000", zeros(16), "020000000001", zeros(202));
const REPLY = join(
  "02060801 12345678 0003 8000 c0000201 c0000202 c0000203 c0000204",
  zeros(16),
  padded("server", 64),
  padded("boot.img", 128),
);
const options = (...list: Piece[]) => overUdp(67, REQUEST, "63825363", ...list);

export const DHCP = [
  overUdp(68, REPLY, "63825363 350105 000000 0104ffffff00 0204ffffff00 5b04fffffffe ff 0000"),
  overUdp(67, REQUEST, "434d5500 01000000 ffffff00 c0000201", zeros(20), "c0000202", zeros(24)),
  overUdp(67, "03", REQUEST.slice(1), "01020304"),
  options(
    tlv8(55, join(...range(1, 9), 200, 255)),
    tlv8(12, ascii("host\0")),
    ..."3d07 01020000000001,3d03 006162,3d02 0901,3d00,5105 0f01026162,5104 00000061,5103 100000"
      .split(","),
    ..."5101 00,2e01 08,2e00,3402 0301,1302 0102,1a03 05dc00,2108 0102030405060708,3500".split(","),
    ..."c803 010203,c802 0102,c804 01020304,0305 0102030405,3502 0102,3501 63".split(","),
  ),
  options(
    ..."520a 01026162 09026162 0600,5203 010561,5203 010061,4d05 0161026263,4d02 0000".split(","),
    ..."4d02 0561,4d01 00,790d 00c0000201 18c00002c0000201,7905 2100000000,7905 1800000000".split(
      ",",
    ),
    "7901 00 0c09 61",
  ),
];

const ADDRESS = "20010db8000000000000000000000001";
const solicit = (...list: Piece[]) => join("01 00abcd", ...list);

export const DHCP6 = [
  solicit(
    ...[
      "0001 0001 00000009 020000000001",
      "0002 00000009 01020304",
      "0003 0001 0102",
      "0004 00",
      "0001",
      "00",
    ].map((duid) => tlv16(1, duid)),
  ),
  solicit(
    tlv16(3, u32(1), u32(2), u32(3), tlv16(5, ADDRESS, u32(4), u32(5), tlv16(13, "0002 61"))),
    tlv16(4, u32(1)),
  ),
  solicit(
    tlv16(25, zeros(12), tlv16(26, u32(1), u32(2), "30", ADDRESS)),
    tlv16(13, "0100"),
    tlv16(13, "0063"),
  ),
  solicit(
    tlv16(6, "0017 0063"),
    tlv16(7, "ff"),
    tlv16(8, "0064"),
    tlv16(14),
    tlv16(19, "05"),
    tlv16(19, "0b"),
    tlv16(19, "01"),
  ),
  solicit(
    tlv16(23, ADDRESS),
    tlv16(24, domain("a.org"), domain("b")),
    tlv16(32, u32(9)),
    tlv16(46, u32(9)),
  ),
  solicit(
    tlv16(18, "0102"),
    tlv16(37, u32(9), zeros(12)),
    tlv16(41, ascii("UTC0")),
    tlv16(112, ascii("https://a")),
  ),
  solicit(
    tlv16(56, tlv16(1, ADDRESS), tlv16(3, domain("a.org")), tlv16(9, "00")),
    tlv16(64, domain("a.org")),
  ),
  solicit(tlv16(44, "01", ADDRESS, tlv16(14)), tlv16(45, tlv16(14)), tlv16(47, ADDRESS, "0102")),
  solicit(tlv16(11, "020100", zeros(8), "6162", zeros(20)), tlv16(11, "020201", zeros(8))),
  solicit(
    tlv16(11, "030100", zeros(8), "01", zeros(16)),
    tlv16(11, "030100", zeros(8), "02", zeros(16)),
  ),
  solicit(
    ...[3, 4, 5, 6, 7, 8, 11, 13, 19, 23, 25, 26, 32, 37, 44, 47, 56, 64].map((code) =>
      tlv16(code, code === 7 || code === 19 ? "" : "00")
    ),
  ),
  join("0c00", ADDRESS, ADDRESS, tlv16(9, solicit(tlv16(14))), tlv16(18, "01")),
  join("63 000001 0001 0009"),
].map((bytes) => overUdp(547, bytes));
