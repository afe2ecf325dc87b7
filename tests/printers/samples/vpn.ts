// Kerberos, IKE, L2TP and PPTP.

import {
  ascii,
  bytes,
  type Field,
  overTcp,
  overUdp,
  ramp,
  range,
  u16,
  u8,
} from "./service_parts.ts";

const PRINCIPAL = ascii("alice\0admin\0REALM\0");
const kerberos = (...fields: Field[]) => overUdp(40000, 88, fields);

export const KERBEROS_PACKETS = [
  kerberos("0403", PRINCIPAL, 0, "60", ascii("krbtgt\0REALM\0")),
  kerberos("0404", PRINCIPAL, ramp(14)),
  kerberos("0405", PRINCIPAL, ramp(14)),
  kerberos("0406 05", ascii("REALM\0"), "0708"),
  kerberos("040a", PRINCIPAL, 0, "0008 0000", ascii("unknown\0")),
  ...["040c", "0420", "0100", "0300", "0500", "6a81", "6b81", "6c81", "7e81"].map((start) =>
    kerberos(start, 0)
  ),
];

/** A payload whose successor is of type `next`. */
export const payload = (next: number, ...body: Field[]) =>
  bytes(u8(next), "00", u16(4 + bytes(body).length), body);
export const ikeMessage = (first: number, versionTypeFlags: string, id: number, ...body: Field[]) =>
  bytes(
    ramp(8),
    id === 0 ? [0, 0] : ramp(8, 9),
    u8(first),
    versionTypeFlags,
    id,
    28 + bytes(body).length,
    body,
  );
const v1 = (first: number, ...body: Field[]) =>
  overUdp(40000, 500, ikeMessage(first, "10 02 00", 0, body));
const v2 = (first: number, ...body: Field[]) =>
  overUdp(40000, 500, ikeMessage(first, "20 22 08", 0, body));
const proposal = (next: number, protocol: number, ...attributes: Field[]) =>
  payload(
    next,
    "01",
    u8(protocol),
    "04 02",
    0x1234,
    payload(3, "01 03 0000", attributes),
    payload(0, "02 0c 0000"),
  );
const transform = (next: number, kind: number, id: number, ...attributes: Field[]) =>
  payload(next, u8(kind), "00", u16(id), attributes);

export const ISAKMP_PACKETS = [
  v1(
    1,
    payload(13, 1, 1, proposal(0, 1, "80010007 800e0080 8004000e 000c0004 00015180 80630001")),
    payload(0, ramp(8)),
  ),
  overUdp(
    500,
    40000,
    ikeMessage(
      1,
      "10 20 02",
      7,
      payload(
        0,
        1,
        1,
        proposal(2, 3, "80040001 80050002"),
        proposal(2, 2),
        proposal(0, 9, "80010001"),
      ),
    ),
  ),
  v1(1, payload(0, 1, 7, 5, proposal(0, 4))),
  v1(1, payload(0, 0, 1)),
  overUdp(40000, 500, ikeMessage(8, "10 05 01", 7, ramp(8))),
  v1(
    4,
    payload(10, ramp(8)),
    payload(8, ramp(12)),
    payload(9, ramp(4)),
    payload(20, ramp(4)),
    payload(0, ramp(24)),
  ),
  ...range(0, 12).map((type) => v1(5, payload(0, u8(type), "11 01f4", ramp(32, 65)))),
  v1(5, payload(0, "01 00 0000 0102")),
  v1(6, payload(7, "04", ramp(4)), payload(0, "04")),
  v1(11, payload(0, 1, "03 04 6000", 7, "800b0001")),
  v1(11, payload(0, 1, "03 04 6001", 7, 1)),
  v1(11, payload(0, 1, "01 00 000e", ramp(4))),
  ...[0, 1].flatMap((doi) =>
    [14, 8193, 16384, 24578, 40000].map((type) => v1(11, payload(0, doi, "01 00", u16(type))))
  ),
  v1(12, payload(0, 1, "03 04 0002", 7, 8)),
  v1(12, payload(0, 0, "01 04 0001", 7)),
  v1(13, payload(0)),
  v1(60, payload(0, 0)),
  v2(
    33,
    payload(
      34,
      payload(2, "01 01 00 02", transform(3, 1, 12, "800e0100"), transform(0, 2, 5)),
      payload(0, "02 03 04 03", 7, transform(3, 3, 2), transform(3, 4, 14), transform(0, 9, 1)),
    ),
    payload(40, "0013 0000", ramp(8)),
    payload(0, ramp(16)),
  ),
  ...[1, 2, 3, 9, 11, 12].map((type) => v2(35, payload(0, u8(type), "000000", ramp(4, 65)))),
  v2(
    36,
    payload(39, "02000000", ascii("gw")),
    payload(37, "02000000", ramp(20)),
    payload(44, ramp(4)),
    payload(47, ramp(4)),
    payload(0, ramp(4)),
  ),
  ...[1, 14, 17, 100, 9000, 16388, 16390, 16430, 40959, 40960].map((type) =>
    v2(41, payload(0, "03 04", u16(type), 7, ramp(4)))
  ),
  ...[1, 4, 5, 7, 9, 11, 24, 34, 39, 16384, 16387, 16393].map((type) =>
    v2(41, payload(0, "00 00", u16(type), ramp(2)))
  ),
  v2(41, payload(0, "0000 4006", ramp(40))),
  v2(43, "2a80 0008", ascii("v\x01id"), payload(0, "01000000")),
  overUdp(500, 40000, ikeMessage(46, "20 23 20", 1, payload(35, ramp(16)))),
  v2(53, payload(0, ramp(8))),
  overUdp(40000, 500, ikeMessage(0, "30 02 00", 0)),
  overUdp(40000, 500, ikeMessage(0, "10 02 00", 0), 0),
  overUdp(4500, 4500, "ff"),
  overUdp(4500, 4500, 0, ikeMessage(46, "20 25 08", 2, payload(0, ramp(8)))),
  overUdp(4500, 4500, 0x1234, 1, ramp(8)),
];

const attribute = (flags: number, type: number, ...value: Field[]) =>
  bytes(u16(flags + 6 + bytes(value).length), "0000", u16(type), value);
const control = (...attributes: Field[]) =>
  overUdp(
    1701,
    1701,
    "c802",
    u16(12 + bytes(attributes).length),
    "0001 0002 0003 0004",
    attributes,
  );

export const L2TP_PACKETS = [
  control(),
  control(attribute(0x8000, 0, "0001"), attribute(0xc000, 7, ramp(4)), "0008 0009 0001 abcd"),
  ...range(1, 47).map((type) =>
    control(attribute(0, type, "0002", ramp(type === 34 ? 24 : type === 13 ? 14 : 8, 65)))
  ),
  control([3, 4, 18, 19].map((type) => attribute(0, type, 3))),
  control(
    attribute(0, 1, "0001"),
    attribute(0, 1, "000100"),
    [0, 3, 5, 12, 34].map((type) => attribute(0, type, "01")),
  ),
  control(attribute(0, 34, "0000", ramp(9))),
  control("0002 0000 0000"),
  overUdp(1701, 1701, "8802 0001 0002 0003 0004"),
  overUdp(1701, 1701, "c802 0100 0001 0002 0003 0004"),
  overUdp(1701, 1701, "c802 0004 0001 0002 0003 0004"),
  overUdp(1701, 1701, "0001 0001 0002"),
  overUdp(1701, 1701, "c803 0001 0002"),
  overUdp(1701, 1701, "0002 0001 0002 ff03 c021 09 01 0008", 7),
  overUdp(1701, 1701, "4302 0016 0001 0002 0002 0000 c021 09 01 0008", 7, "0000"),
];

const pptp = (type: number, ...body: Field[]) =>
  overTcp(40000, 1723, u16(12 + bytes(body).length), "0001 1a2b3c4d", u16(type), "0000", body);
const TEXTS = [ascii("one", 64), ascii("two", 64)];

export const PPTP_PACKETS = [
  pptp(1, "0100 0000", 3, 3, "0001 0002", TEXTS),
  pptp(2, "0100 0100", 2, 2, "0001 0002", TEXTS),
  pptp(7, "0001 0002", 300, 9600, 3, 3, "0040 0000 0003 0000", TEXTS),
  pptp(9, "0001 0002", 1, 2, "0003 0003", TEXTS, TEXTS[0]),
  pptp(13, "0001 0100 0010 0000", ascii("statistics", 128)),
  ...[0, 3, 4, 5, 6, 8, 10, 11, 12, 14, 15, 16].map((type) => pptp(type, ramp(28))),
  overTcp(40000, 1723, "0010 0002 01020304 0005 0001", 1),
];
