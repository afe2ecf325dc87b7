import {
  ascii,
  counting,
  FRAME,
  join,
  overTcp,
  type Piece,
  range,
  sizeOf,
  u16,
  u32,
  zeros,
} from "./parts.ts";

const message = (version: number, type: number, ...body: Piece[]) =>
  join(version, type, u16(8 + sizeOf(...body)), u32(7), ...body);
const v10 = (type: number, ...body: Piece[]) => overTcp(6653, message(1, type, ...body));
const v13 = (type: number, ...body: Piece[]) => overTcp(6633, message(4, type, ...body));
const text = (words: string, size: number) => join(ascii(words), zeros(size - words.length));
const ones = (size: number) => "ff".repeat(size);
const item = (type: number, ...body: Piece[]) => join(u16(type), u16(4 + sizeOf(...body)), ...body);

const PORT = join("fffe", counting(6), text("eth0", 16), ones(12), counting(12));
const PORT_13 = join("fffffffe", counting(12), text("eth0", 16), ones(12), counting(20));
const match = (wildcards: number, type = "0800", protocol = 6) =>
  join(u32(wildcards), counting(18), type, 0x10, protocol, counting(14));
const ANY = match(0x3fffff), OUTPUT = item(0, "fffd0080");
const ACTIONS = join(
  OUTPUT,
  ...range(0, 12).map((type) => item(type, counting([4, 5, 11].includes(type) ? 12 : 4))),
  item(0xffff, "00002320", counting(8)),
);
const QUEUE = join(
  u32(1),
  u16(48),
  "0000",
  item(0, zeros(4)),
  item(1, zeros(4), "01f5", zeros(6)),
  item(1, zeros(4), "ffff", zeros(6)),
);

export const OPENFLOW_10 = [
  v10(0),
  v10(0, counting(4)),
  v10(1, "00010002", counting(5)),
  v10(2, counting(3)),
  v10(4, "00002320", counting(4)),
  v10(6, counting(16), ones(8), PORT),
  v10(8, "00010080"),
  v10(9, "00090080"),
  v10(10, ones(4), "002a 0001 0100", FRAME),
  v10(11, match(0), counting(40)),
  v10(12, 2, zeros(7), PORT),
  v10(13, ones(4), "ffff 0008", OUTPUT, FRAME),
  v10(13, u32(5), "0001", u16(ACTIONS.length), ACTIONS),
  v10(14, match(0x20800, "0800", 1), counting(8), "0000", counting(12), "ffff", OUTPUT),
  v10(14, match(0, "0806", 1), counting(8), "0003", zeros(14)),
  v10(14, match(0xff000010), counting(24)),
  v10(15, counting(24)),
  v10(16, "0000 0001"),
  v10(16, "0001 0000", ANY, "ff00ffff"),
  v10(16, "0004 0000", counting(8)),
  v10(16, "0005 0000", counting(8)),
  v10(16, "ffff 0000", counting(8)),
  v10(17, "0001 0001 0060 fe00", ANY, counting(44), OUTPUT),
  v10(17, "0002 0000", counting(24)),
  v10(17, "0003 0000", counting(4), text("table", 32), ones(4), counting(24)),
  v10(17, "0004 0000", counting(104)),
  v10(17, "0005 0000", counting(32)),
  v10(17, "ffff 0000", counting(8)),
  v10(20, counting(4)),
  v10(21, counting(8), QUEUE),
  overTcp(6653, message(1, 18), message(1, 19), "0102"),
];

export const OPENFLOW_13 = [
  v13(0, item(1, u32(0x12))),
  v13(0, item(1, u32(0x40), u32(1))),
  v13(0, item(1)),
  v13(0, item(1, u32(0xffff)), item(2, counting(4))),
  v13(1, "00010002", counting(5)),
  v13(3, counting(3)),
  v13(4, counting(12)),
  v13(6, counting(16), ones(8)),
  v13(8, "0001ffff"),
  v13(9, "0004ffe5"),
  v13(12, 1, zeros(7), PORT_13),
  v13(16, counting(32)),
  v13(17, counting(8)),
  v13(17, ones(8)),
  v13(17, 0xfe, zeros(7)),
  v13(22, counting(8)),
  v13(24, u32(2), counting(12)),
  v13(25, counting(16)),
  v13(27, ones(24)),
  v13(28, counting(24)),
  v13(14, counting(48)),
  ...[0, 2, 3, 5, 6, 7].map((version) => overTcp(6653, message(version, 2, counting(4)))),
];

/** As a switch sends them: several messages in a segment. */
const STREAM = join(
  message(1, 10, ones(4), "002a 0001 0100", FRAME),
  message(1, 13, ones(4), "ffff 0008", OUTPUT, FRAME),
  message(1, 14, ANY, zeros(24), OUTPUT),
  message(1, 18),
);

export const OPENFLOW_SPLIT = range(1, STREAM.length).map((size) =>
  overTcp(6653, STREAM.slice(0, size))
);

const BIG_SWITCH = "005c16c7";
export const OPENFLOW_VARIETY = [
  overTcp(6653, STREAM),
  ...[v10, v13].flatMap((version) => [
    ...range(0, 31).flatMap((type) => [version(type), version(type, zeros(1))]),
    ...[...range(0, 14), 0xffff].flatMap((type) =>
      range(0, 16).map((code) => version(1, u16(type), u16(code)))
    ),
  ]),
  ...[0xff00, ...range(0xfff7, 0xffff)].flatMap((
    port,
  ) => [v10(20, u16(port), "0000"), v13(22, "ffff", u16(port), zeros(4))]),
  ...range(0, 5).flatMap((n) => [
    v10(9, u16(n), "0000"),
    v10(10, u32(n), "0000 0000", n, 0),
    v10(11, ANY, zeros(10), n, zeros(29)),
    v10(14, ANY, zeros(8), u16(n), zeros(14)),
    v13(24, u32(n), zeros(12)),
    v10(12, n, zeros(15), text("a", 16), zeros(6), u16(n << 8), zeros(16)),
    v13(12, n, zeros(71)),
  ]),
  v10(
    17,
    "0000 0000",
    text("a", 256),
    text("b", 256),
    text("c", 256),
    text("d", 32),
    text("e", 256),
  ),
  v10(13, u32(5), "0001 0008", item(1, "ffff0000")),
  ...["0000", "0fff", "1000"].map((id) => v10(13, u32(5), "0001 0008", item(1, id, "0000"))),
  v10(13, u32(5), "0001 0000", FRAME),
  v10(13, u32(5), "0001 0010", item(0, counting(12))),
  v10(17, "0005 0000 ffff 0000", ones(28)),
  v10(17, "0000 0000"),
  v10(21, counting(8), u32(1), "0018 0000", item(0, zeros(12))),
  v10(4, BIG_SWITCH, u32(3), u32(-1)),
  ...["0000 0000 00", "8100 3005 01", "8100 0005 00"].map((rest) =>
    v10(13, u32(5), "0001 0018", item(0xffff, BIG_SWITCH, u32(1), u32(2), rest, zeros(3)))
  ),
  v10(
    10,
    u32(1),
    "0036 0001 0000",
    FRAME.slice(0, 30),
    "45000028 00000000 400666ce 0a000001 0a000002 04000009 00000005 00000006 50100100 00000000",
  ),
  v10(10, u32(1), "0080 0001 0000", FRAME.slice(0, 56)),
  v10(16, "0009 0000"),
  v10(17, "0009 0000", counting(4)),
  ...[
    0x4f4e4600,
    0x1b21,
    0x2481,
    0x26e1,
    0x4ea,
    0xb0d2f5,
    0x748771,
    0xd0f0db,
    ...range(0xff000001, 0xff00000b),
  ].map((vendor) => v10(4, u32(vendor))),
  ...range(0, 42).flatMap((subtype) =>
    [0, 4, 8, 12].map((size) => v10(4, BIG_SWITCH, u32(subtype), counting(size)))
  ),
  ...range(0, 3).flatMap((subtype) =>
    [8, 16].map((size) =>
      v10(
        13,
        u32(5),
        "0001",
        u16(size + 8),
        item(0xffff, BIG_SWITCH, u32(subtype), counting(size - 4)),
      )
    )
  ),
];
