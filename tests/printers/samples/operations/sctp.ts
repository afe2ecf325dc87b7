import { counting, join, overIp, type Piece, range, sizeOf, u16, u32, zeros } from "./parts.ts";

const tlv = (type: number, ...value: Piece[]) =>
  join(u16(type), u16(4 + sizeOf(...value)), ...value, zeros(-sizeOf(...value) & 3));
const overSctp = (port: number, payload: number, data: Uint8Array) =>
  overIp(132, "9c40", u16(port), zeros(8), tlv(3, zeros(8), u32(payload), data));

const m3ua = (kind: number, type: number, ...body: Piece[]) =>
  overSctp(2905, 3, join("0100", kind, type, u32(8 + sizeOf(...body)), ...body));
export const M3UA = [
  m3ua(1, 1, tlv(0x200, u32(5)), tlv(0x13, u32(6)), tlv(0x210, counting(5))),
  m3ua(3, 1),
  overSctp(2905, 3, counting(8, 2)),
];
export const M3UA_VARIETY = [
  ...range(0, 10).flatMap((kind) => range(0, 7).map((type) => m3ua(kind, type))),
  m3ua(0, 0, ...[...range(0, 0x14), ...range(0x200, 0x214)].map((tag) => tlv(tag, u32(1)))),
];

const forces = (type: number, ...body: Piece[]) =>
  overSctp(
    6704,
    21,
    join(
      0x10,
      type,
      u16(6 + sizeOf(...body) / 4),
      u32(2),
      "40000003",
      counting(8),
      "78400000",
      ...body,
    ),
  );
const path = (...data: Piece[]) => tlv(0x110, "0000 0001", u32(3), ...data);
const select = (operation: number, ...body: Piece[]) =>
  tlv(0x1000, u32(1), u32(2), tlv(operation, ...body));
const FULL = tlv(0x112, counting(5)), ILV = join(u32(1), u32(12), counting(4));
export const FORCES = [
  forces(15),
  forces(0x11, tlv(0x10, u32(0))),
  forces(2, tlv(0x11, u32(1))),
  forces(1, select(11, path(FULL))),
  forces(3, select(1, path(path(FULL), path(FULL)))),
  forces(3, select(1, path(tlv(0x113, ILV)))),
  forces(0x13, select(3, path(tlv(0x114, u32(0))))),
  forces(4, select(7, path())),
  forces(
    3,
    tlv(0x1000, u32(1), u32(2), tlv(1, path(FULL), path(FULL)), tlv(5, path())),
    select(5, path()),
  ),
  forces(3, select(1, path(path(path(FULL), path(FULL)), path(FULL), path(FULL)))),
  forces(0x13, select(13, tlv(0x114, u32(0)))),
  forces(3, select(1, path(tlv(0x113, ILV, ILV)))),
  forces(4, select(7, tlv(0x110, "0001 0001", u32(3), tlv(0x111, u32(0x1120010), FULL)))),
  forces(4, select(7, tlv(0x110, "0002 0001", u32(3), tlv(0x117, u32(1), u32(9))))),
  forces(6, tlv(1, tlv(0x115, ILV), tlv(0x116, counting(8)))),
  forces(3, select(1, path(tlv(0x119, counting(4))))),
];
export const FORCES_VARIETY = [
  ...range(0, 21).map((type) => forces(type)),
  ...range(0, 5).flatMap((
    code,
  ) => [forces(0x11, tlv(0x10, u32(code))), forces(2, tlv(0x11, u32(code)))]),
  forces(2, tlv(0x11, u32(255))),
  ...range(0, 15).map((operation) => forces(3, select(operation, path()))),
  ...[...range(0, 0x19), 0xfe, 0xff].map((code) =>
    forces(0x13, select(3, path(tlv(0x114, code, zeros(3)))))
  ),
  ...range(0, 5).map((id) => forces(4, tlv(0x1000, u32(id), u32(2), tlv(7, path())))),
  ...range(0, 3).map((n) =>
    overSctp(6704, 21, join("100f 0006", u32(n << 30), u32(-1 - n), zeros(8), u32(n * 0x41680001)))
  ),
  overSctp(6704, 21, join("100f 0006 fffffff0 c0000005", zeros(12))),
  forces(3, tlv(5, u32(0))),
  forces(0x11, "0010 0108", u32(0)),
  forces(2, tlv(0x11, u32(256))),
  forces(3, tlv(0x1000, u32(1), u32(2), "0001 0040", path())),
  forces(4, select(7, "0110 0040", zeros(8))),
  forces(4, select(7, tlv(0x110, "0000 0009", u32(3)))),
  forces(4, select(7, tlv(0x110, "0003 0001", u32(3)))),
  forces(3, select(1, path("0112 0040", u32(0)))),
  forces(3, tlv(0x10, u32(0))),
];
