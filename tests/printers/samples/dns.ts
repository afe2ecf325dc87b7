import {
  ascii,
  domain,
  join,
  overTcp,
  overUdp,
  type Piece,
  range,
  tlv16,
  u16,
  u32,
  zeros,
} from "./application_parts.ts";

const message = (flags: number, counts: number[], ...body: Piece[]) =>
  join("1234", u16(flags), ...counts.map(u16), ...body);
const question = (type: number, kind = 1) => join(domain("www.example.org"), u16(type), u16(kind));
const record = (type: number, data: Piece, kind = 1) =>
  join("c00c", u16(type), u16(kind), u32(90061), u16(join(data).length), data);
const opt = (ttl: number, ...options: Piece[]) =>
  join("00 0029 1000", u32(ttl), u16(join(...options).length), ...options);
const answer = (...records: Piece[]) =>
  message(0x8180, [1, records.length, 0, 0], question(1), ...records);
const named = (...name: Piece[]) => message(0x0100, [1, 0, 0, 0], ...name, "0001 0001");
const A = record(1, "c0000201"), NS = record(2, "026e73 c010");

const MESSAGES = [
  message(0x0100, [1, 0, 0, 0], question(28)),
  message(0x0130, [2, 0, 0, 1], question(65, 3), question(255, 9), opt(0x8000)),
  message(0x2800, [1, 1, 2, 1], question(6), record(255, "", 254), record(1, "", 255), A, NS),
  message(0x0a4f, [0, 1, 0, 0], A),
  message(0x8583, [1, 2, 2, 2], question(1), record(5, "0161 c010"), A, NS, NS, A, opt(0)),
  message(0x8227, [2, 0, 0, 1], question(1), question(2), opt(0x01000000)),
  message(0x8180, [1, 3, 0, 0], question(1), A),
  answer(record(6, join("026e73 c010 c00c", ...range(1, 5).map(u32))), record(15, "000a c010")),
  answer(record(16, "03616263 00 0201ff"), record(28, "20010db8000000000000000000000001")),
  answer(
    record(33, "0001 0002 0050 c00c"),
    record(12, "00"),
    record(39, "c010"),
    record(46, zeros(9)),
  ),
  answer(record(38, "40 0000000000000001 c010"), record(38, "81"), record(38, "80 c010")),
  answer(
    record(256, join("0001 0002", ascii("ftp://a"))),
    record(104, ascii("ab")),
    record(256, "00"),
  ),
  answer(record(250, join(domain("hmac"), zeros(6), "012c 0002 abcd 1234 0000 0000"), 255)),
  ...[
    [tlv16(8, "0001 1800 c00002"), tlv16(8, "0002 2010 20010db8"), tlv16(8, "0003 0000")],
    [tlv16(8, "0001 1800 c000020000"), tlv16(3, "6162"), tlv16(3), tlv16(999, "01")],
    [
      tlv16(10, zeros(8)),
      tlv16(10, zeros(16)),
      tlv16(10, "01"),
      tlv16(11, "0065"),
      tlv16(11, "01"),
    ],
    [tlv16(9, u32(60)), tlv16(12, zeros(3)), tlv16(13, domain("org")), tlv16(14, "00010002")],
    [tlv16(5, "080d63"), tlv16(6, "0109"), tlv16(7, "0102"), tlv16(14, "01"), tlv16(9, "01")],
  ].map((options) => message(0x0100, [1, 0, 0, 1], question(1), opt(0, ...options))),
  named("c00c"),
  named("0161 c0ff"),
  named("410e abcd 00"),
  named("4201 00"),
  named("8001 00"),
  answer(record(5, "8001"), A),
  answer(record(5, "4201"), A),
  ...[60, 61, 62, 63].map((last) =>
    named(domain(`${"a".repeat(63)}.`.repeat(3) + "b".repeat(last)))
  ),
  named(domain(`${"a".repeat(60)}.`.repeat(6))),
  join("1234 0100"),
];

export const DNS = [
  overUdp(5353, message(0, [0, 0, 0, 1], "00 0029 85a0 00001194 0000")),
  ...MESSAGES.map((bytes) => overUdp(53, bytes)),
  ...range(1, 15).map((code) => overUdp(53, message(0x8000 | code << 11 | code, [0, 0, 0, 0]))),
  overUdp(5353, message(0, [2, 0, 0, 0], question(12, 0x8001), question(12))),
  overUdp(
    5353,
    message(0x8400, [1, 2, 0, 1], question(1), record(1, "c0000201", 0x8001), A, opt(0)),
  ),
  overTcp(53, u16(MESSAGES[0].length), MESSAGES[0]),
  overTcp(53, "0100", MESSAGES[0]),
  overTcp(53, "00"),
  overTcp(53, "0002 0000"),
];
