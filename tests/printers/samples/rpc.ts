// Sun RPC (RFC 5531) and NFS versions 2 (RFC 1094) and 3 (RFC 1813).

import { bytes, type Field, overTcp, overUdp, ramp, range, xdr } from "./service_parts.ts";

const NFS = 100003, CLIENT_PORT = 40000;
const AUTH = [1, 20, 7, 0, 1000, 100, 0, 0, 0];
const HANDLE_2 = ramp(32), HANDLE_3 = [16, ramp(16)];
const ATTRIBUTES_2 = [1, 0o100644, 2, 1000, 100, 4096, 512, 3, 8, 0x801, 77, range(11, 16)];
const ATTRIBUTES_3 = [2, 0o755, 2, 1000, 100, 1, 4096, 0, 8192, 8, 1, 0, 9, 0, 77, range(11, 16)];
const POST_OP = [1, ATTRIBUTES_3], WCC = [1, 0, 100, 21, 22, 23, 24, POST_OP];
const SET_ATTRIBUTES = [1, 0o644, 1, 1000, 1, 100, 1, 0, 512, 2, 31, 32, 2, 33, 34];
const NAME = xdr("notes");

const call = (xid: number, version: number, procedure: number, ...rest: Field[]) =>
  bytes(xid, 0, 2, NFS, version, procedure, AUTH, rest);
const reply = (xid: number, ...rest: Field[]) => bytes(xid, 1, 0, 0, 0, 0, rest);
const record = (message: Uint8Array) => [0x80000000 + message.length, message];

type Exchange = [procedure: number, args: Field, results: Field, failure?: Field];

const VERSION_3: Exchange[] = [
  [0, [], []],
  [1, HANDLE_3, ATTRIBUTES_3],
  [2, [HANDLE_3, SET_ATTRIBUTES, 0], WCC, [0, 0]],
  [3, [HANDLE_3, NAME], [HANDLE_3, POST_OP, POST_OP], 0],
  [4, [HANDLE_3, 0x1f], [POST_OP, 0x0d], 0],
  [4, [HANDLE_3, 0x3f], [0, 0x3f]],
  [5, HANDLE_3, [0, NAME], 0],
  [6, [HANDLE_3, 1, 2, 4096], [POST_OP, 4, 1, 4, 0], 0],
  [7, [HANDLE_3, 0, 512, 4, 2, 4, 0], [WCC, 4, 1, 5, 6], [0, 0]],
  [8, [HANDLE_3, NAME, 0, SET_ATTRIBUTES], [1, HANDLE_3, POST_OP, WCC], [0, 0]],
  [9, [HANDLE_3, NAME, SET_ATTRIBUTES], [0, 0, 0, 0]],
  [10, [HANDLE_3, NAME, SET_ATTRIBUTES, xdr("/tmp")], [1, HANDLE_3, 0, 0, 0]],
  [11, [HANDLE_3, NAME, 4, SET_ATTRIBUTES, 8, 1], [1, HANDLE_3, 0, 0, 0]],
  [11, [HANDLE_3, NAME, 7, 0, 0, 0, 0, 1, 1], [0, 0, 0, 0]],
  [12, [HANDLE_3, NAME], WCC, [0, 0]],
  [13, [HANDLE_3, NAME], [0, 0]],
  [14, [HANDLE_3, NAME, HANDLE_3, xdr("new")], [0, 0, WCC], [0, 0, 0, 0]],
  [15, [HANDLE_3, HANDLE_3, NAME], [0, WCC], [0, 0, 0]],
  [16, [HANDLE_3, 0, 5, 6, 7, 4096], [POST_OP, 6, 7, 0, 1], 0],
  [17, [HANDLE_3, 0, 5, 6, 7, 4096, 8192], [0, 6, 7, 0, 1], 0],
  [16, [HANDLE_3, 0x80000000, 5, 6, 7, 4096], [0, 6, 7, 0, 1]],
  [3, [HANDLE_3, NAME], [HANDLE_3, 0, 0], POST_OP],
  [18, HANDLE_3, [0, range(1, 13)], 0],
  [19, HANDLE_3, [0, range(1, 12)], 0],
  [20, HANDLE_3, [0, 32000, 255, 1, 1, 0, 1], 0],
  [21, [HANDLE_3, 0, 512, 4096], [0, 0, 5, 6], [0, 0]],
  [22, [], []],
];

const VERSION_2: Exchange[] = [
  [1, HANDLE_2, ATTRIBUTES_2],
  [2, [HANDLE_2, range(1, 8)], ATTRIBUTES_2, []],
  [3, [], []],
  [4, [HANDLE_2, NAME], [HANDLE_2, ATTRIBUTES_2], []],
  [5, HANDLE_2, NAME, []],
  [6, [HANDLE_2, 512, 4096, 0], [ATTRIBUTES_2, 0], []],
  [8, [HANDLE_2, 1, 2, 3, 4, 0], ATTRIBUTES_2],
  [9, [HANDLE_2, NAME, range(1, 8)], [HANDLE_2, ATTRIBUTES_2]],
  [10, [HANDLE_2, NAME], [], []],
  [11, [HANDLE_2, NAME, HANDLE_2, NAME], []],
  [12, [HANDLE_2, HANDLE_2, NAME], []],
  [13, [HANDLE_2, NAME, xdr("/tmp"), range(1, 8)], []],
  [16, [HANDLE_2, 5, 4096], [0, 1, 1], []],
  [17, HANDLE_2, range(1, 5), []],
];

function exchanges(version: number, list: Exchange[]) {
  return list.flatMap(([procedure, args, results, failure], i) => {
    const xid = version * 100 + i;
    return [
      overUdp(CLIENT_PORT, 2049, call(xid, version, procedure, args)),
      overUdp(2049, CLIENT_PORT, reply(xid, 0, results)),
      ...failure === undefined ? [] : [overUdp(2049, CLIENT_PORT, reply(xid, 13, failure))],
    ];
  });
}

export const NFS_PACKETS = [
  ...exchanges(3, VERSION_3),
  ...exchanges(2, VERSION_2),
  overTcp(CLIENT_PORT, 2049, record(call(7, 3, 3, HANDLE_3, NAME))),
  overTcp(2049, CLIENT_PORT, record(reply(7, 2, 0))),
  overTcp(CLIENT_PORT, 2049, record(call(8, 4, 1, 0, 1, 2, 53, ramp(32)))),
  overTcp(2049, CLIENT_PORT, record(reply(8, 0, 0, 2, 53, 0, ramp(64)))),
  overTcp(2049, CLIENT_PORT, record(reply(8, 0, 99, ramp(72)))),
  overTcp(CLIENT_PORT, 2049, ramp(40)),
  overUdp(2049, CLIENT_PORT, reply(9999, 0)),
  overUdp(2049, CLIENT_PORT, 7, 1, 0, 0, 0, 2, 2, 3),
  overUdp(2049, CLIENT_PORT, 7, 1, 1, 0, 2, 3),
  overUdp(2049, CLIENT_PORT, 7, 1, 1, 1, 5),
  overUdp(2049, CLIENT_PORT, 7, 1, 1, 2, 5),
  overUdp(2049, CLIENT_PORT, 7, 1, 2, 0, 0),
];

export const PORTMAP_PACKETS = [
  ...range(0, 6).map((procedure) =>
    overUdp(CLIENT_PORT, 111, 5, 0, 2, 100000, 2, procedure, 0, 0, 0, 0, NFS, 3, 17, 0)
  ),
  overUdp(CLIENT_PORT, 111, 5, 0, 3, 100000, 2, 3, 0, 0, 0, 0, 0x20000001, 1, 6, 0),
  overUdp(111, CLIENT_PORT, reply(5, 2049)),
];
