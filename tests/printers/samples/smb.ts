// NetBIOS over TCP/IP (RFC 1002), SMB 1 ([MS-CIFS]) and SMB 2 ([MS-SMB2]).

import { build } from "../../../codecs/packets/packet.ts";
import { ethernet } from "../../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { tcp } from "../../../codecs/protocols/transport/tcp.ts";
import {
  ascii,
  bytes,
  type Field,
  le16,
  le32,
  overUdp,
  ramp,
  u16,
  u8,
  uint,
} from "./service_parts.ts";

const zeros = (size: number) => new Uint8Array(size);
const le64 = (value: number) => [le32(value), 0];
const utf16 = (text: string) => bytes([...text].map((c) => le16(c.charCodeAt(0))));
const padded = (name: string, suffix: number) => bytes(ascii(name.padEnd(15)), u8(suffix));
const encoded = (
  name: string,
  suffix: number,
) => [
  "20",
  [...padded(name, suffix)].map((byte) => Uint8Array.of(65 + (byte >> 4), 65 + (byte & 15))),
  "00",
];

let clientPort = 40000;
/** Each is a connection of its own, so that tshark takes none for a retransmission. */
function session(type: number, ...body: Field[]) {
  const segment = tcp({ srcPort: clientPort++, dstPort: 139, flags: "P." });
  return build(ethernet(), ipv4(), segment, bytes(u8(type), uint(bytes(body).length, 3), body));
}

const smb1Header = (
  command: number,
  flags: number,
  flags2: number,
  status = 0,
) => [
  "ff534d42",
  u8(command),
  le32(status),
  u8(flags),
  le16(flags2),
  zeros(12),
  le16(11),
  le16(12),
  le16(13),
  le16(14),
];
const block = (
  words: Field,
  data: Field = [],
) => [u8(bytes(words).length / 2), words, le16(bytes(data).length), data];
const smb1 = (command: number, ...blocks: Field[]) =>
  session(0, smb1Header(command, 0x18, 0xc001), blocks);
const smb1Reply = (command: number, status: number, ...blocks: Field[]) =>
  session(0, smb1Header(command, 0x98, 0xc001, status), blocks);
const LAST = "ff00 0000";

const smb2Header = (
  command: number,
  flags: number,
  status = 0,
  next = 0,
) => [
  "fe534d42 4000 0100",
  le32(status),
  le16(command),
  le16(31),
  le32(flags),
  le32(next),
  le64(command + 100),
  0,
  le32(5),
  ramp(8),
  zeros(16),
];
const smb2 = (command: number, ...body: Field[]) => session(0, smb2Header(command, 0), body);
const smb2Reply = (command: number, status: number, ...body: Field[]) =>
  session(0, smb2Header(command, 1, status), body);
const FILE = ramp(16, 32);

const ANNOUNCEMENT = ["01 00", le32(720000), ascii("DESK", 16), "0601", le32(3), "0f01 55aa 00"];
const MAILSLOT = block(
  [le16(0), le16(33), zeros(18), le16(33), le16(86), "0300 0100 0000 0200"],
  [ascii("\\MAILSLOT\\BROWSE\0"), ANNOUNCEMENT],
);
const DATAGRAM = bytes(
  encoded("DESK", 0),
  encoded("OFFICE", 0x1d),
  smb1Header(0x25, 0, 0),
  MAILSLOT,
);

/** Packets, with what pktkit must say of each: a label, and the tshark field that has its value. */
export const SMB_CASES = [
  [
    overUdp(137, 137, "1234 0110 0001 0000 0000 0000", encoded("OFFICE", 0x1d), "0020 0001"),
    "NBNS query request",
    { id: "nbns.id", question: "nbns.name" },
  ],
  [
    overUdp(
      137,
      137,
      "1235 2910 0001 0000 0000 0001",
      encoded("DESK", 0x20),
      "0020 0001 c00c 0020 0001",
      300,
      "0006 0000 c0000201",
    ),
    "NBNS registration request",
    { additional: "nbns.name", ttl: "nbns.ttl", unique: "nbns.addr" },
  ],
  [
    overUdp(
      137,
      137,
      "1236 8400 0000 0001 0000 0000",
      encoded("DESK", 0),
      "0021 0001",
      0,
      u16(65),
      "01",
      padded("OFFICE", 0),
      "8400",
      ramp(6),
      zeros(40),
    ),
    "NBNS query response",
    { group: "nbns.netbios_name", mac: "nbns.unit_id" },
  ],
  [
    overUdp(138, 138, "1102 4321 c0000201 008a", u16(DATAGRAM.length), "0000", DATAGRAM),
    "browser HostAnnouncement",
    {
      id: "nbdgm.dgram_id",
      source: "nbdgm.src.ip",
      from: "nbdgm.source_name",
      to: "nbdgm.destination_name",
      host: "browser.server",
      "data-bytes": "smb.tdc",
    },
  ],
  [session(0x81, encoded("FILES", 0x20), encoded("DESK", 0)), "NBSS request", {
    called: "nbss.called_name",
    calling: "nbss.calling_name",
  }],
  [session(0x84, "c0000209 008b"), "NBSS retarget", { to: "nbss.retarget_ip_address" }],
  [smb1(0x72, block([], ascii("\x02NT LM 0.12\0"))), "SMB Negotiate request", {
    mid: "smb.mid",
    tid: "smb.tid",
    uid: "smb.uid",
    pid: "smb.pid",
    dialects: "smb.dialect.name",
  }],
  [
    smb1(
      0x73,
      block([LAST, zeros(10), le16(1), le16(2), zeros(8)], [
        ramp(3),
        utf16("alice\0OFFICE\0Unix\0Client\0"),
      ]),
    ),
    "SessionSetupAndX request",
    {
      account: "smb.account",
      domain: "smb.primary_domain",
      os: "smb.native_os",
      software: "smb.native_lanman",
    },
  ],
  [
    smb1(
      0x74,
      block(["7500", le16(39)]),
      block([LAST, "0000", le16(2)], ["0000", utf16("\\\\FILES\\HOME\0"), ascii("A:\0")]),
    ),
    "+ TreeConnectAndX",
    { path: "smb.path" },
  ],
  [
    smb1(
      0xa2,
      block([
        LAST,
        "00",
        le16(12),
        zeros(8),
        le32(0x20089),
        zeros(12),
        le32(3),
        le32(1),
        le32(0x40),
        le32(2),
        "00",
      ], ["00", utf16("notes\0")]),
    ),
    "disposition open",
    { name: "smb.file", access: "smb.access_mask", options: "smb.create_options" },
  ],
  [
    smb1Reply(0xa2, 0, block([LAST, "00", le16(0x4001), le32(2), zeros(44), le64(777), zeros(5)])),
    "action created",
    { fid: "smb.fid", size: "smb.end_of_file" },
  ],
  [smb1Reply(0xa2, 0xc0000022, block([])), "status ACCESS_DENIED", { mid: "smb.mid" }],
  [
    smb1(0x2e, block([LAST, le16(0x4001), le32(4096), le16(512), zeros(8), le32(0)])),
    "ReadAndX request",
    { fid: "smb.fid", offset: "smb.offset", bytes: "smb.maxcount_low" },
  ],
  [
    smb1(
      0x2f,
      block([LAST, le16(0x4001), le32(64), zeros(10), le16(4), le16(63), le32(0)], ramp(4)),
    ),
    "WriteAndX request",
    { offset: "smb.offset", bytes: "smb.data_len_low" },
  ],
  [smb1(0x06, block("1600", ["04", utf16("old\0")])), "Delete request", { name: "smb.file" }],
  [
    smb1(
      0x32,
      block([le16(4), zeros(16), le16(4), le16(66), zeros(4), "0100 0700"], [
        "00",
        le16(0x4001),
        le16(0x101),
      ]),
    ),
    "function QUERY_FILE_INFO",
    { "parameter-bytes": "smb.tpc" },
  ],
  [
    smb2(0, "2400 0200 0100 0000", le32(7), ramp(16), zeros(8), "0202 1002"),
    "dialects [2.0.2|2.1]",
    {
      mid: "smb2.msg_id",
      tid: "smb2.tid",
      session: "smb2.sesid",
      credits: "smb2.credits.requested",
      client: "smb2.client_guid",
    },
  ],
  [
    smb2Reply(
      0,
      0,
      "4100 0100 1002 0000",
      ramp(16),
      le32(7),
      le32(1),
      le32(65536),
      le32(32768),
      zeros(24),
    ),
    "dialect 2.1",
    {
      server: "smb2.server_guid",
      "max-read": "smb2.max_read_size",
      "max-write": "smb2.max_write_size",
    },
  ],
  [smb2(3, "0900 0000", le16(72), le16(24), utf16("\\\\FILES\\HOME")), "TreeConnect request", {
    path: "smb2.tree",
  }],
  [
    smb2(
      5,
      "3900 0000",
      zeros(20),
      le32(0x120089),
      0,
      le32(7),
      le32(3),
      le32(0x40),
      le16(120),
      le16(10),
      zeros(8),
      utf16("notes"),
    ),
    "disposition open-if",
    { name: "smb2.filename", access: "smb.access_mask", options: "smb.create_options" },
  ],
  [
    smb2Reply(5, 0, "5900 0000", le32(1), zeros(40), le64(777), le32(0x20), 0, FILE, zeros(8)),
    "action opened",
    { file: "smb2.fid", size: "smb2.eof" },
  ],
  [smb2Reply(5, 0xc0000034, "0900 0000", 0, "00"), "status OBJECT_NAME_NOT_FOUND", {
    mid: "smb2.msg_id",
  }],
  [smb2(8, "3100 5000", le32(512), le64(4096), FILE, zeros(17)), "Read request", {
    file: "smb2.fid",
    offset: "smb2.file_offset",
    bytes: "smb2.read_length",
  }],
  [smb2(9, "3100 7000", le32(4), le64(64), FILE, zeros(16), ramp(4)), "Write request", {
    file: "smb2.fid",
    offset: "smb2.file_offset",
    bytes: "smb2.write_length",
  }],
  [smb2(11, "3900 0000", le32(0x000900c0), FILE, zeros(32)), "function CREATE_OR_GET_OBJECT_ID", {
    file: "smb2.fid",
  }],
  [
    smb2(14, "2100 2500", 0, FILE, le16(96), le16(10), le32(512), utf16("*.txt")),
    "QueryDirectory request",
    { pattern: "smb2.find.pattern", class: "smb2.find.infolevel" },
  ],
  [
    session(
      0,
      smb2Header(13, 0, 0, 72),
      "0400",
      zeros(6),
      smb2Header(6, 0),
      "1800",
      zeros(6),
      FILE,
    ),
    "; SMB2 Close request",
    { file: "smb2.fid" },
  ],
  [session(0, "fd534d42", zeros(32), le32(8), "0000 0100", ramp(8), ramp(8)), "SMB3 encrypted", {
    session: "smb2.sesid",
    bytes: "smb2.header.transform.msg_size",
  }],
] as const;
