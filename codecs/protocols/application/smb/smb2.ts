// SMB 2 and 3 ([MS-SMB2] §2.2). Offsets count from the start of the message's header.

import type { Printer } from "../../../text/dispatch.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import {
  type Command,
  CREATE_ACTIONS,
  decimal,
  DISPOSITIONS,
  flags,
  guid,
  hex,
  label,
  named,
  printText,
  SHARING,
  STATUSES,
  verbose,
} from "./fields.ts";

const STATUS = 8, COMMAND = 12, FLAGS = 16, NEXT_COMMAND = 20, BODY = 64;
const RESPONSE = 1, ASYNC = 2, MORE_PROCESSING_REQUIRED = 0xc0000016, BUFFER_OVERFLOW = 0x80000005;

const HEADER_FLAGS = bitNames({
  2: "async",
  4: "related",
  8: "signed",
  0x10000000: "dfs",
  0x20000000: "replay",
});
const DIALECTS = names({
  0x202: "2.0.2",
  0x210: "2.1",
  0x2ff: "2.x",
  0x300: "3.0",
  0x302: "3.0.2",
  0x311: "3.1.1",
}, "0x%04x");
const SIGNING = bitNames({ 1: "enabled", 2: "required" });
const CAPABILITIES = bitNames({
  1: "dfs",
  2: "leasing",
  4: "large-mtu",
  8: "multi-channel",
  16: "persistent-handles",
  32: "directory-leasing",
  64: "encryption",
});
const SESSION_FLAGS = bitNames({ 1: "guest", 2: "anonymous", 4: "encrypt" });
const SHARE_TYPES = names({ 1: "disk", 2: "pipe", 3: "printer" }, "%u");
const OPLOCKS = names({ 0: "none", 1: "II", 8: "exclusive", 9: "batch", 0xff: "lease" }, "%u");
const INFO_TYPES = names({ 1: "file", 2: "filesystem", 3: "security", 4: "quota" }, "%u");
const LOCK_FLAGS = bitNames({ 1: "shared", 2: "exclusive", 4: "unlock", 16: "no-wait" });
const CONTROL_CODES = names({
  0x00060194: "DFS_GET_REFERRALS",
  0x000900a4: "SET_REPARSE_POINT",
  0x000900a8: "GET_REPARSE_POINT",
  0x000900c0: "CREATE_OR_GET_OBJECT_ID",
  0x0011400c: "PIPE_PEEK",
  0x00110018: "PIPE_WAIT",
  0x0011c017: "PIPE_TRANSCEIVE",
  0x00140078: "SRV_REQUEST_RESUME_KEY",
  0x001401fc: "QUERY_NETWORK_INTERFACE_INFO",
  0x00140204: "VALIDATE_NEGOTIATE_INFO",
  0x001440f2: "SRV_COPYCHUNK",
  0x00144064: "SRV_ENUMERATE_SNAPSHOTS",
  0x001480f2: "SRV_COPYCHUNK_WRITE",
}, "0x%08x");

const file = (offset: number) => guid("file", BODY + offset);
const count = (name: string, offset: number, size = 4) => decimal(name, BODY + offset, size);

/** A text that a 16-bit offset and size at `pointer` locate. */
const text = (name: string, pointer: number): Printer => (packet, out) => {
  const at = packet.u16le(BODY + pointer), size = packet.u16le(BODY + pointer + 2);
  printText(packet, label(out, name), at, at + size, 2);
};

const dialects: Printer = (packet, out) => {
  const total = packet.u16le(BODY + 2);
  label(out, "dialects").text("[");
  for (let i = 0; i < total; i++) {
    out.text(i > 0 ? "|" : "").name(DIALECTS, packet.u16le(BODY + 36 + 2 * i));
  }
  out.text("]");
};

const signing = (offset: number, size: number) => flags("signing", BODY + offset, size, SIGNING);
const capabilities = (offset: number) => flags("capabilities", BODY + offset, 4, CAPABILITIES);
const oplock = (offset: number) => named("oplock", BODY + offset, 1, OPLOCKS);
const info = [named("info", BODY + 2, 1, INFO_TYPES), count("class", 3, 1)];
const transfer = [file(16), count("offset", 8, 8), count("bytes", 4)];
const control = [named("function", BODY + 4, 4, CONTROL_CODES), file(8)];

const OPLOCK_BREAK_SIZE = 24, oplockBreak = [oplock(2), file(8)], lease = guid("lease", BODY + 8);
const breakNotice: Printer = (packet, out) => {
  for (const print of packet.u16le(BODY) === OPLOCK_BREAK_SIZE ? oplockBreak : [lease]) {
    print(packet, out);
  }
};

const COMMANDS: readonly Command[] = [
  ["Negotiate", [dialects, verbose(signing(4, 2), capabilities(8), guid("client", BODY + 12))], [
    named("dialect", BODY + 4, 2, DIALECTS),
    verbose(
      signing(2, 2),
      capabilities(24),
      guid("server", BODY + 8),
      count("max-read", 32),
      count("max-write", 36),
    ),
  ]],
  ["SessionSetup", [count("token-bytes", 14, 2), verbose(signing(3, 1))], [
    flags("session-flags", BODY + 2, 2, SESSION_FLAGS),
    count("token-bytes", 6, 2),
  ]],
  ["Logoff"],
  ["TreeConnect", [text("path", 4)], [
    named("share", BODY + 2, 1, SHARE_TYPES),
    verbose(hex("access", BODY + 12, 4)),
  ]],
  ["TreeDisconnect"],
  ["Create", [
    text("name", 44),
    named("disposition", BODY + 36, 4, DISPOSITIONS),
    verbose(
      hex("access", BODY + 24, 4),
      flags("sharing", BODY + 32, 4, SHARING),
      hex("options", BODY + 40, 4),
      oplock(3),
    ),
  ], [
    file(64),
    named("action", BODY + 4, 4, CREATE_ACTIONS),
    count("size", 48, 8),
    verbose(hex("attributes", BODY + 56, 4), oplock(2)),
  ]],
  ["Close", [file(8)]],
  ["Flush", [file(8)]],
  ["Read", transfer, [count("bytes", 4)]],
  ["Write", transfer, [count("bytes", 4)]],
  ["Lock", [
    file(8),
    count("locks", 2, 2),
    count("offset", 24, 8),
    count("bytes", 32, 8),
    flags("mode", BODY + 40, 4, LOCK_FLAGS),
  ]],
  ["Ioctl", [...control, count("bytes", 28)], [...control, count("bytes", 36)]],
  ["Cancel"],
  ["Echo"],
  ["QueryDirectory", [file(8), count("class", 2, 1), text("pattern", 24)], [count("bytes", 4)]],
  ["ChangeNotify", [file(8), hex("filter", BODY + 24, 4)], [count("bytes", 4)]],
  ["QueryInfo", [file(24), ...info], [count("bytes", 4)]],
  ["SetInfo", [file(16), ...info, count("bytes", 4)]],
  ["OplockBreak", [breakNotice], [breakNotice]],
];

const MESSAGE_ID = decimal("mid", 24, 8), TREE = hex("tid", 36, 4), ASYNC_ID = hex("async", 32, 8);
const SESSION = hex("session", 40, 8);
const HEADER_DETAILS = verbose(flags("flags", FLAGS, 4, HEADER_FLAGS), decimal("credits", 14, 2));
const SEALED = [hex("session", 44, 8), decimal("bytes", 36, 4)];

function printMessage(packet: Reader, out: Sink): void {
  const bits = packet.u32le(FLAGS), code = packet.u16le(COMMAND);
  const isResponse = (bits & RESPONSE) !== 0;
  const [name, request, response] = COMMANDS[code] ?? [],
    status = isResponse ? packet.u32le(STATUS) : 0;
  if (name) out.text("SMB2 ").text(name);
  else out.text("SMB2 command-").dec(code);
  if (isResponse) label(out.text(" response"), "status").name(STATUSES, status);
  else out.text(" request");
  for (const print of [MESSAGE_ID, bits & ASYNC ? ASYNC_ID : TREE, SESSION, HEADER_DETAILS]) {
    print(packet, out);
  }
  // Any other status comes with an error's body (§3.3.4.4).
  if (status !== 0 && status !== MORE_PROCESSING_REQUIRED && status !== BUFFER_OVERFLOW) return;
  for (const print of (isResponse ? response : request) ?? []) print(packet, out);
}

/** Prints a message and those compounded with it. */
export function printSmb2(packet: Reader, out: Sink): void {
  for (;; out.text("; ")) {
    printMessage(packet, out);
    const next = packet.u32le(NEXT_COMMAND);
    if (next === 0) return;
    if (next < BODY) return out.invalid();
    packet.skip(next);
  }
}

/** §2.2.41. */
export function printEncryptedSmb(packet: Reader, out: Sink): void {
  out.text("SMB3 encrypted");
  for (const print of SEALED) print(packet, out);
}

/** §2.2.42. */
export function printCompressedSmb(packet: Reader, out: Sink): void {
  decimal("bytes", 4, 4)(packet, out.text("SMB3 compressed"));
}
