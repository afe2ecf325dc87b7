import { build, ethernet, ipv4, udp } from "../../../../mod.ts";
import {
  ascii,
  counting,
  FRAME,
  join,
  overEthernet,
  overIp,
  overTcp,
  overUdp,
  type Piece,
  range,
  sizeOf,
  u16,
  u32,
  zeros,
} from "./parts.ts";

export const PTP = [
  ...range(0, 15).map((type) =>
    overUdp(319, type, 2, "0040 0102 0200", counting(24), type & 7, counting(35, 0xa0))
  ),
  overEthernet(0x88f7, "1002 002c 0000 ffff", counting(36, 0x80)),
  overUdp(320, "0001", counting(40)),
  overUdp(320, "0012", counting(42)),
  overUdp(320, "0002"),
];

const someip = (method: number, type: number, code: number) =>
  overUdp(30490, "1234", u16(method), u32(8), counting(6), type, code);
export const SOMEIP = [someip(1, 0, 0), someip(0x8001, 2, 1), overUdp(30490, counting(8))];
export const SOMEIP_VARIETY = range(0, 255).map((n) => someip(1, n, n));

const aoe = (command: number, ...body: Piece[]) =>
  overEthernet(0x88a2, "1800 0001 02", command, u32(3), ...body);
export const AOE = [
  aoe(0, "ff", counting(15)),
  ...range(0, 5).map((n) => aoe(1, counting(5), 0x10 + n, "0003", ascii("abc"))),
  ...range(0, 3).flatMap((n) => [aoe(2, 0, n, n, 1, 0, n, counting(6)), aoe(3, n, 1, counting(6))]),
  aoe(4),
  aoe(0, "00"),
  ...range(0, 7).map((error) => overEthernet(0x88a2, 0x1f, error, counting(8, 9))),
];

export const GEONET = [
  ...[
    "0010",
    "0151",
    "0250",
    "0300",
    "0120",
    "0130",
    "0131",
    "0132",
    "0140",
    "0141",
    "0142",
    "0160",
    "0161",
    "0170",
    "0113",
    "0104",
  ].map((start) =>
    overEthernet(0x8947, start, "0000 0010 0002", counting(28, 0x70), counting(16, 0))
  ),
  overEthernet(0x1111, counting(8)),
  overEthernet(0x1111, 1),
  ...[101, 102, 103, 104, 105, 106, 107, 108, 150].map((id) =>
    overEthernet(0x0707, "0150 0000 0008 0001", counting(28), counting(4), 0, id, 0, 0)
  ),
  overEthernet(0x8947, "0150 0000 0008 0001", counting(28), counting(4), "0001 0000"),
  overEthernet(0x8947, counting(4)),
];

export const BROADCOM_LI = range(0, 7).map((n) =>
  build(
    ethernet(),
    ipv4(),
    udp({ srcPort: 49152 }),
    join(u32(n << 29 | n << 25 | n << 22 | 5), n === 7 ? FRAME : FRAME.slice(30)),
  )
);

const pgm = (type: number, options: number, ...body: Piece[]) =>
  join(
    "0001 0002",
    type,
    options,
    "0000",
    counting(6),
    u16(type === 4 ? sizeOf(...body) - 8 : 0),
    ...body,
  );
const NLA = "0001 0000 0a000001", NLA6 = join("0002 0000", counting(16));
const OPTION_SIZES = [
  [1, 16],
  [2, 12],
  [3, 8],
  [4, 12],
  [5, 8],
  [7, 12],
  [8, 8],
  [9, 8],
  [10, 8],
  [11, 4],
  [12, 8],
  [13, 4],
  [14, 4],
  [15, 4],
  [16, 4],
  [17, 4],
  [18, 16],
  [19, 16],
  [32, 4],
  [33, 4],
  [34, 4],
  [35, 4],
];
const PGM_MESSAGES = [
  pgm(0, 0, counting(12), NLA),
  pgm(0, 0, counting(12), NLA6),
  pgm(1, 0, counting(8), NLA, counting(12)),
  pgm(2, 0, counting(12)),
  ...[3, 5, 11, 12, 13, 14].map((type) => pgm(type, 0, counting(8))),
  ...[8, 9, 10].map((type) => pgm(type, 0, u32(1), NLA, "0001 0000 0001 0203")),
  ...OPTION_SIZES.map(([type, size]) =>
    pgm(
      5,
      1,
      zeros(8),
      "0004",
      u16(size + 4),
      type | 0x80,
      size,
      join("0000", type > 17 ? "00000005" : "", NLA, counting(8)).slice(0, size - 2),
    )
  ),
];
export const PGM = PGM_MESSAGES.map((message) => overIp(113, message));
const FRAMES = join("0100 0301 6162 00 ff", zeros(7), "02 ff 61 2000", counting(9));
export const EPGM = [
  ...["0000", "0002 0102", "ffff", "0040"].map((start) =>
    overUdp(5563, pgm(4, 0, counting(8), start, FRAMES))
  ),
  overUdp(5563, PGM_MESSAGES[0]),
];
export const ZMTP = [
  overTcp(5555, FRAMES),
  overTcp(5555, "9000", counting(143)),
  overTcp(5555, "ff00"),
];

const record = (type: number, ...body: Piece[]) => join(u32(type), u32(sizeOf(...body)), ...body);
const sflow = (...samples: Uint8Array[]) =>
  overUdp(6343, u32(5), u32(1), counting(16), u32(samples.length), ...samples);
const flow = (entry: Uint8Array) => sflow(record(1, counting(28), u32(1), entry));
const counter = (entry: Uint8Array) => sflow(record(2, counting(8), u32(1), entry));
export const SFLOW = [
  flow(record(1, u32(1), counting(16))),
  flow(record(2, counting(24))),
  flow(record(1001, counting(16))),
  flow(record(0x5001, counting(4))),
  counter(record(1, counting(88))),
  counter(record(2, counting(52))),
  counter(record(3, counting(72))),
  counter(record(4, counting(80))),
  counter(record(5, counting(28))),
  counter(record(1001, counting(28))),
  counter(record(0x5001, counting(4))),
  sflow(record(3, counting(40), u32(0)), record(4, counting(12), u32(0)), record(5, counting(4))),
  overUdp(6343, u32(5), u32(2), counting(28), u32(0)),
  overUdp(6343, u32(4), counting(28)),
  overUdp(6343, u32(5)),
  flow(record(1, u32(1))),
];
export const SFLOW_VARIETY = [
  ...[3, 4, ...range(1002, 1013)].map((type) => flow(record(type, counting(4)))),
  ...range(0, 15).map((protocol) => flow(record(1, u32(protocol), zeros(12)))),
  ...range(0, 5).map((n) => counter(record(1, zeros(16), u32(n), u32(n), zeros(64)))),
];

export const NETFLOW = [
  ...[1, 5, 6].flatMap((version) =>
    [6, 17].map((protocol) =>
      overUdp(
        2055,
        u16(version),
        u16(0),
        "0001",
        counting(version === 1 ? 10 : 18),
        counting(37),
        0xff,
        protocol,
        0x10,
        counting(version === 1 ? 8 : 12, 0x3f),
      )
    )
  ),
  overUdp(2055, u16(9), counting(22)),
];
export const RTP = ["8000", "90e0", "b105", "4000", "40c5"].map((start) =>
  overUdp(5004, start, counting(14), "0000 0001", counting(8))
);
RTP.push(overUdp(5004, "9000", counting(10)));
export const RTCP = [
  join("81c8 000c", counting(48)),
  join("81c9 0007", counting(28)),
  join("82c9 000d", counting(52)),
  join("81ca 0002", counting(8), "81cb 0001", counting(4)),
  join("80cc 0002", counting(8)),
  join("80c8 0002", counting(8)),
  join("80c9 0001", counting(4)),
].map((message) => overUdp(5005, message));
export const VAT = ["0000", "0140", "f001", "02e5", "0289"].map((start) =>
  overUdp(3456, start, counting(10))
);
export const WHITEBOARD = range(0, 7).map((type) =>
  overUdp(
    4567,
    counting(8),
    "0000",
    type,
    0,
    zeros(3),
    1,
    zeros(3),
    1,
    zeros(3),
    1,
    "0001 0001",
    counting(40),
  )
);

export const PAGE_REQUEST = overUdp(4567, counting(8), "0000 0500", counting(16));

export const TIMED = [
  ...range(0, 26).map((type) =>
    overUdp(525, type, 1, u16(2), u32(type & 1 ? 5 : -5), u32(7), ascii("host"), 0)
  ),
];
const zephyr = (...fields: string[]) => overUdp(2103, ascii(fields.join("\0") + "\0"));
const notice = (kind: number, name: string, instance: string, opcode: string, recipient = "") =>
  zephyr(
    "ZEPH0.2",
    "0x00000011",
    `0x0000000${kind}`,
    "uid",
    "0x0102",
    "0x00000000",
    "0x00000000",
    "",
    name,
    instance,
    opcode,
    "me",
    recipient,
    "format",
    "0x00000000",
    "0x00000000",
    "multi",
    "OK",
  );
export const ZEPHYR = [
  ...range(0, 9).map((kind) =>
    notice(kind, "MESSAGE", "Personal", kind & 1 ? "PING" : "", kind & 2 ? "you" : "")
  ),
  ...[
    ["USER_LOCATE", "you", "USER_HIDE"],
    ["USER_LOCATE", "you", "USER_UNHIDE"],
    ["USER_LOCATE", "you", "LOCATE"],
    ["ZEPHYR_ADMIN", "a", "B"],
    ...["SUBSCRIBE", "SUBSCRIBE_NODEFS", "UNSUBSCRIBE", "GIMME", "GIMMEDEFS", "CLEARSUB", "X"].map((
      opcode,
    ) => ["ZEPHYR_CTL", "CLIENT", opcode]),
    ["ZEPHYR_CTL", "HM", "BOOT"],
    ...["ADD_SUBSCRIBE", "REQ_SUBSCRIBE", "RLM_SUBSCRIBE", "RLM_UNSUBSCRIBE"].map((
      opcode,
    ) => ["ZEPHYR_CTL", "REALM", opcode]),
    ["HM_CTL", "HM_SERVER", "FLUSH"],
    ["HM_STAT", "HMST_CLIENT", "GIMMESTATS"],
    ["WG_CTL", "A", "B"],
    ["LOGIN", "me", "USER_FLUSH"],
    ["LOGIN", "me", "NONE"],
    ["LOGIN", "me", "OTHER"],
    ["ZEPHYR_CTL", "REALM", "OTHER"],
    ["LOGIN", "me", "REALM-VISIBLE"],
  ].map(([name, instance, opcode]) => notice(2, name, instance, opcode)),
  zephyr("other"),
  zephyr("ZEPH0.2", "x"),
];
export const VQP = [
  ...range(0, 6).map((n) =>
    overUdp(
      1589,
      1,
      n,
      n,
      1,
      u32(9),
      u32(0xc01 + n),
      u16(n === 0 ? 4 : 6),
      counting(n === 0 ? 4 : 6, 0x61),
    )
  ),
  overUdp(1589, "01010001", u32(9), u32(0xc08), u16(6), counting(6)),
  overUdp(1589, "01010001", u32(9), u32(0xc09), u16(2), "0102"),
  overUdp(1589, 2, counting(7)),
];
const lwappControl = (type: number) =>
  overUdp(12223, counting(6), "0401 000c 0000", type, 1, "0004", counting(8));
export const LWAPP = [
  lwappControl(1),
  overUdp(12222, "0f01 0004 0000", counting(4)),
  overUdp(12222, "4001 0004 0000", counting(4)),
];
export const LWAPP_VARIETY = range(0, 42).map(lwappControl);
const RADIO_FRAME = "4188 01 3412 ffff 0100 0102 0000";
export const ZEP = [
  overUdp(17754, ascii("EX"), 1, "0b 0102 01 ff", zeros(7), 13, RADIO_FRAME),
  overUdp(
    17754,
    ascii("EX"),
    "02 01 0b 0102 00 ff e0000000 80000000",
    u32(5),
    zeros(10),
    13,
    RADIO_FRAME,
  ),
  overUdp(17754, ascii("EX"), "02 02", u32(5)),
  overUdp(17754, ascii("EX"), "02 01 0b 0102 01 ff 01000000 800000e5", zeros(15)),
  overUdp(17754, counting(8)),
];
export const BEEP = ["MSG 0", "RPY 0", "ERR 0", "ANS 0", "NUL 0", "SEQ 0", "END", "other"].map((
  line,
) => overTcp(10288, ascii(line + "\r\n")));
const lwres = (flags: number, opcode: number, ...body: Piece[]) =>
  overUdp(
    921,
    u32(28 + sizeOf(...body)),
    "0000",
    u16(flags),
    u32(9),
    u32(opcode),
    u32(0),
    u32(512),
    zeros(4),
    ...body,
  );
const NAME = join(u16(3), ascii("a.b"), 0), ADDRESS = "00000001 0004 0a000001";
export const LWRES = [
  lwres(0, 0, u16(0)),
  lwres(0, 0x10001, u32(1), u32(3), NAME),
  lwres(0, 0x10002, u32(1), ADDRESS),
  lwres(0, 0x10003, u32(1), "0001 000f", NAME),
  lwres(0, 5),
  lwres(6, 0x10001, u32(1), u32(0x103), NAME),
  lwres(1, 0x10001, u32(1), "0001 0001", NAME, NAME, ADDRESS),
  lwres(1, 0x10002, u32(1), "0001", NAME, NAME),
  lwres(1, 0x10003, u32(1), "0001 0001", u32(60), "0001 0000", NAME, "0004 0a000001"),
];
