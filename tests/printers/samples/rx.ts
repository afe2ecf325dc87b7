// AFS Rx: every operation of every server, with arguments of each shape.

import { bytes, type Field, overUdp, ramp, range, u16, u8, xdr } from "./service_parts.ts";

const CLIENT_PORT = 37000, DATA = 1, ACK = 2, ABORT = 4, FID = [7, 8, 9];
const header = (call: number, type: number, flags: number) =>
  bytes(1, 2, call, 1, 5, u8(type), u8(flags), "00 02 0000", u16(52));
const call = (port: number, opcode: number, ...args: Field[]) =>
  overUdp(CLIENT_PORT, port, header(opcode, DATA, 5), opcode, args);
const reply = (port: number, opcode: number, type: number, ...results: Field[]) =>
  overUdp(port, CLIENT_PORT, header(opcode, type, 4), results);
const exchange = (
  port: number,
  opcode: number,
  args: Field,
  results: Field = 0,
) => [call(port, opcode, args), reply(port, opcode, DATA, results)];
const ack = (...rest: Field[]) =>
  overUdp(CLIENT_PORT, 7000, header(1, ACK, 0x21), "0001 0002", 30, 4, 5, "01", rest);
const wide = (text: string, size: number) =>
  [...text.padEnd(size, "\0")].map((c) => c.charCodeAt(0));
const STATUS = [0x41f, 1700000000, 1000, 100, 0o100644, 512],
  ACL = xdr("2\n1\nstaff 127\nguests 9\nmallory 2\n");

export const RX_PACKETS = [
  ...exchange(7000, 130, [FID, 0, 4096]),
  reply(7000, 130, ABORT, 103),
  reply(7000, 130, ABORT, -455),
  ...exchange(7000, 131, FID, ACL),
  call(7000, 133, FID, STATUS, 1, 2, 3),
  call(7000, 134, FID, ACL),
  ...exchange(7000, 137, [FID, xdr("notes"), STATUS], FID),
  call(7000, 138, FID, xdr("a"), FID, xdr("b")),
  call(7000, 139, FID, xdr("a"), xdr("b")),
  call(7000, 140, FID, xdr("a"), FID),
  call(7000, 155, 2, FID, FID),
  call(7000, 155, 0),
  call(7000, 65537, FID, 1, 2, 0, 4),
  call(7001, 204, 1, FID, 3, [1, 1700000000, 1], [1, 0, 2], [1, 5, 3]),
  call(7001, 204, 0, 0),
  call(7001, 214, range(1, 11)),
  ...exchange(7002, 505, [2, -204, 7], [1, wide("staff", 64)]),
  reply(7002, 505, ABORT, 267268),
  call(7002, 513, 5, xdr("staff"), 6, 7),
  call(7002, 520, 5, xdr("staff")),
  ...exchange(7002, 10000, [1, 1700000000, 1, 2, 3, 4]),
  reply(7002, 10000, ABORT, 1700000060),
  ...range(0, 3).map((type) => call(7002, 20002, 1, 2, 3, 4, 5, type)),
  ...range(0, 3).map((type) => call(7003, 503, 536870915, type)),
  reply(7003, 503, DATA, wide("root", 65), 0, 2, range(1, 8), 0, 27, range(1, 18)),
  call(7004, 23, 3, xdr("cell"), xdr("12345678"), xdr("afs"), xdr("")),
  call(7005, 100, 1, xdr("home"), 2, 3),
  call(7005, 105, 1, 2, 3, xdr("home")),
  call(7005, 117, 1, xdr("home"), 2, 3, 4, 5),
  call(7005, 128, 1, 0, 2, range(1, 6)),
  ...exchange(7005, 121, [1, 2], [1, wide("home", 32), range(1, 22)]),
  ...exchange(7007, 80, [xdr("fs"), xdr("dafs")]),
  reply(7007, 80, ABORT, -1),
  ack("00"),
  ack("09 010100010000000100 000000", 1444, 1444, 32, 4),
  ack("02 0101 000000", 1444, 1444),
  ...[0, 3, 5, 6, 7, 8, 9, 13].map((type) =>
    overUdp(CLIENT_PORT, 7006, header(1, type, 0x3f), ramp(2))
  ),
];

const OPERATIONS = {
  7000: [...range(130, 164), 220, ...range(65536, 65541)],
  7001: [...range(204, 218), ...range(65536, 65538)],
  7002: [...range(500, 521), 530, ...range(10000, 10008), ...range(20000, 20014)],
  7003: range(501, 534),
  7004: range(1, 23),
  7005: [...range(100, 128), ...range(65536, 65538)],
  7007: range(80, 116),
};

/** Small numbers serve as counts, sizes and values alike. */
const ANY_ARGUMENTS = range(0, 300).map((i) => 1 + i % 3);

export const RX_SWEEP = Object.entries(OPERATIONS).flatMap(([port, opcodes]) =>
  opcodes.flatMap((opcode) => exchange(Number(port), opcode, ANY_ARGUMENTS, ANY_ARGUMENTS))
);
