// SMB 1 ([MS-CIFS] §2.2) and the browser's mailslot messages ([MS-BRWS] §2.2). The window of a
// field starts at its command's word count.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import {
  type Command,
  CREATE_ACTIONS,
  decimal,
  DISPOSITIONS,
  flags,
  hex,
  label,
  named,
  printText,
  SHARING,
  STATUSES,
  verbose,
} from "./fields.ts";

const COMMAND = 4, STATUS = 5, FLAGS = 9, FLAGS2 = 10, HEADER_SIZE = 32, WORDS = 1;
const RESPONSE = 0x80, NT_STATUS = 0x4000, UNICODE = 0x8000, NO_FURTHER_COMMAND = 0xff;
const CHAINING = [0x24, 0x2d, 0x2e, 0x2f, 0x73, 0x74, 0x75, 0xa2];
const EXTENDED_SECURITY_WORDS = 12, NT_WORDS = 13;
const NT_NEGOTIATE_WORDS = 17, MAILSLOT_SETUP_WORDS = 3;

const HEADER_FLAGS = bitNames({
  4: "signed",
  0x800: "extended-security",
  0x1000: "dfs",
  0x4000: "nt-status",
  0x8000: "unicode",
});
const TRANS2_FUNCTIONS = names({
  0: "OPEN2",
  1: "FIND_FIRST2",
  2: "FIND_NEXT2",
  3: "QUERY_FS_INFO",
  4: "SET_FS_INFO",
  5: "QUERY_PATH_INFO",
  6: "SET_PATH_INFO",
  7: "QUERY_FILE_INFO",
  8: "SET_FILE_INFO",
  13: "CREATE_DIRECTORY",
  16: "GET_DFS_REFERRAL",
}, "%u");
const NT_FUNCTIONS = names({
  1: "CREATE",
  2: "IOCTL",
  3: "SET_SECURITY_DESC",
  4: "NOTIFY_CHANGE",
  5: "RENAME",
  6: "QUERY_SECURITY_DESC",
  7: "QUERY_QUOTA",
  8: "SET_QUOTA",
}, "%u");
const BROWSER_MESSAGES = names({
  1: "HostAnnouncement",
  2: "AnnouncementRequest",
  8: "RequestElection",
  9: "GetBackupListRequest",
  10: "GetBackupListResponse",
  11: "BecomeBackup",
  12: "DomainAnnouncement",
  13: "MasterAnnouncement",
  14: "ResetStateRequest",
  15: "LocalMasterAnnouncement",
}, "%u");
const BROWSER_SLOT = new TextEncoder().encode("\\MAILSLOT\\BROWSE\0");
/** Where each message has the name of its host. */
const BROWSER_NAMES: Readonly<Record<number, number>> = {
  1: 6,
  2: 2,
  8: 14,
  11: 1,
  12: 6,
  13: 1,
  15: 6,
};

/** A field of a command, which may need the message's header too. */
type Field = (block: Reader, out: Sink, message: Reader) => void;

const dataStart = (block: Reader) => WORDS + 2 * block.u8(0) + 2;
const dataEnd = (block: Reader) => dataStart(block) + block.u16le(dataStart(block) - 2);
const count = (name: string, offset: number, size = 2) => decimal(name, WORDS + offset, size);
const fid = (offset: number) => hex("fid", WORDS + offset, 2);

/** Prints a string in the message's encoding, and gives the offset after it. */
function printString(block: Reader, out: Sink, message: Reader, at: number): number {
  if (!(message.u16le(FLAGS2) & UNICODE)) return printText(block, out, at, dataEnd(block), 1);
  return printText(block, out, at + (block.at + at - message.at & 1), dataEnd(block), 2);
}

/** Strings in a row, after `skipped` bytes of the data. */
const strings =
  (skipped: (block: Reader) => number, ...labels: string[]): Field => (block, out, message) => {
    let at = dataStart(block) + skipped(block);
    for (const name of labels) {
      if (at < dataEnd(block)) at = printString(block, label(out, name), message, at);
    }
  };

/** Strings that each follow a format byte. */
const paths = (...labels: string[]): Field => (block, out, message) => {
  let at = dataStart(block);
  for (const name of labels) at = printString(block, label(out, name), message, at + 1);
};

const byWords =
  (layouts: Readonly<Record<number, readonly Field[]>>): Field => (block, out, message) => {
    for (const print of layouts[block.u8(0)] ?? []) print(block, out, message);
  };

const dialects: Field = (block, out) => {
  const start = dataStart(block), end = dataEnd(block);
  label(out, "dialects").text("[");
  for (let at = start; at < end;) {
    at = printText(block, out.text(at > start ? "|" : ""), at + 1, end, 1);
  }
  out.text("]");
};

/** A file offset whose upper half is there only in the long form of the command. */
const fileOffset = (longWords: number): Field => (block, out) => {
  const high = block.u8(0) === longWords ? block.u32le(WORDS + 2 * longWords - 4) : 0;
  const offset = BigInt(high) << 32n | BigInt(block.u32le(WORDS + 6));
  label(out, "offset").big(offset);
};

const browser: Field = (block, out, message) => {
  const start = dataStart(block);
  if (block.u8(WORDS + 26) !== MAILSLOT_SETUP_WORDS) return;
  if (!BROWSER_SLOT.every((code, i) => block.u8(start + i) === code)) return;
  const at = block.u16le(WORDS + 24), opcode = message.u8(at), name = at + BROWSER_NAMES[opcode];
  label(out, "browser").name(BROWSER_MESSAGES, opcode);
  if (opcode in BROWSER_NAMES) printText(message, label(out, "host"), name, name + 16, 1);
};

const NAME = paths("name"), FILE = [fid(0)], FIRST_STRING = strings(() => 0, "name");
const TOTALS = [count("parameter-bytes", 0), count("data-bytes", 2)];
const NT_TOTALS = [count("parameter-bytes", 3, 4), count("data-bytes", 7, 4)];
const TRANSFER = [fid(0), count("offset", 4, 4), count("bytes", 2)];
const SYSTEM = ["os", "software"];

const COMMANDS: Readonly<Record<number, Command<Field>>> = {
  0x00: ["CreateDirectory", [NAME]],
  0x01: ["DeleteDirectory", [NAME]],
  0x02: ["Open", [NAME], FILE],
  0x03: ["Create", [NAME], FILE],
  0x04: ["Close", FILE],
  0x05: ["Flush", FILE],
  0x06: ["Delete", [NAME]],
  0x07: ["Rename", [paths("name", "new-name")]],
  0x08: ["QueryInformation", [NAME], [hex("attributes", WORDS, 2), count("size", 6, 4)]],
  0x09: ["SetInformation", [NAME]],
  0x0a: ["Read", TRANSFER, [count("bytes", 0)]],
  0x0b: ["Write", TRANSFER, [count("bytes", 0)]],
  0x0c: ["LockByteRange", FILE],
  0x0d: ["UnlockByteRange", FILE],
  0x0e: ["CreateTemporary", [NAME], FILE],
  0x0f: ["CreateNew", [NAME], FILE],
  0x10: ["CheckDirectory", [NAME]],
  0x11: ["ProcessExit"],
  0x12: ["Seek", FILE],
  0x13: ["LockAndRead", TRANSFER, [count("bytes", 0)]],
  0x14: ["WriteAndUnlock", TRANSFER, [count("bytes", 0)]],
  0x1a: ["ReadRaw", FILE],
  0x1d: ["WriteRaw", FILE],
  0x22: ["SetInformation2", FILE],
  0x23: ["QueryInformation2", FILE],
  0x24: ["LockingAndX", [fid(4), count("unlocks", 12), count("locks", 14)]],
  0x25: ["Transaction", [FIRST_STRING, ...TOTALS, browser], TOTALS],
  0x26: ["TransactionSecondary", TOTALS],
  0x27: ["Ioctl", FILE],
  0x2b: ["Echo", [count("count", 0)], [count("sequence", 0)]],
  0x2c: ["WriteAndClose", TRANSFER, [count("bytes", 0)]],
  0x2d: ["OpenAndX", [FIRST_STRING], [fid(4), count("size", 12, 4)]],
  0x2e: ["ReadAndX", [fid(4), fileOffset(12), count("bytes", 10)], [count("bytes", 10)]],
  0x2f: ["WriteAndX", [fid(4), fileOffset(14), count("bytes", 20)], [count("bytes", 4)]],
  0x32: ["Transaction2", [named("function", WORDS + 28, 2, TRANS2_FUNCTIONS), ...TOTALS], TOTALS],
  0x33: ["Transaction2Secondary", TOTALS],
  0x34: ["FindClose2"],
  0x70: ["TreeConnect", [paths("path")]],
  0x71: ["TreeDisconnect"],
  0x72: ["Negotiate", [dialects], [
    count("dialect-index", 0),
    byWords({
      [NT_NEGOTIATE_WORDS]: [
        verbose(count("max-buffer", 7, 4), hex("capabilities", WORDS + 19, 4)),
      ],
    }),
  ]],
  0x73: ["SessionSetupAndX", [byWords({
    10: [strings((block) => block.u16le(WORDS + 14), "account", "domain", ...SYSTEM)],
    [EXTENDED_SECURITY_WORDS]: [
      count("token-bytes", 14),
      strings((block) => block.u16le(WORDS + 14), ...SYSTEM),
    ],
    [NT_WORDS]: [
      strings(
        (block) => block.u16le(WORDS + 14) + block.u16le(WORDS + 16),
        "account",
        "domain",
        ...SYSTEM,
      ),
    ],
  })], [byWords({
    3: [strings(() => 0, ...SYSTEM, "domain")],
    4: [count("token-bytes", 6), strings((block) => block.u16le(WORDS + 6), ...SYSTEM)],
  })]],
  0x74: ["LogoffAndX"],
  0x75: ["TreeConnectAndX", [strings((block) => block.u16le(WORDS + 6), "path")], [
    (block, out) =>
      void printText(block, label(out, "service"), dataStart(block), dataEnd(block), 1),
  ]],
  0x80: ["QueryInformationDisk"],
  0x81: ["Search", [NAME]],
  0xa0: ["NtTransact", [named("function", WORDS + 36, 2, NT_FUNCTIONS), ...NT_TOTALS], NT_TOTALS],
  0xa1: ["NtTransactSecondary", NT_TOTALS],
  0xa2: ["NtCreateAndX", [
    FIRST_STRING,
    named("disposition", WORDS + 35, 4, DISPOSITIONS),
    verbose(
      hex("access", WORDS + 15, 4),
      flags("sharing", WORDS + 31, 4, SHARING),
      hex("options", WORDS + 39, 4),
    ),
  ], [fid(5), named("action", WORDS + 7, 4, CREATE_ACTIONS), count("size", 55, 8)]],
  0xa4: ["NtCancel"],
  0xa5: ["NtRename", [paths("name", "new-name")]],
  0xc0: ["OpenPrintFile", [NAME], FILE],
  0xc1: ["WritePrintFile", FILE],
  0xc2: ["ClosePrintFile", FILE],
};

const HEADER = [
  decimal("mid", 30, 2),
  decimal("tid", 24, 2),
  decimal("uid", 28, 2),
  verbose(decimal("pid", 26, 2), flags("flags", FLAGS2, 2, HEADER_FLAGS)),
];

function printCommandName(code: number, out: Sink): Sink {
  return code in COMMANDS ? out.text(COMMANDS[code][0]) : out.text("command-0x").hex(code, 2);
}

function printStatus(packet: Reader, out: Sink): void {
  const status = packet.u32le(STATUS);
  if (status === 0 || packet.u16le(FLAGS2) & NT_STATUS) label(out, "status").name(STATUSES, status);
  else label(label(out, "error-class").dec(status & 0xff), "error").dec(status >>> 16);
}

/** Prints a message, with each command of an AndX chain after a `+`. */
export function printSmb1(packet: Reader, out: Sink): void {
  const isResponse = (packet.u8(FLAGS) & RESPONSE) !== 0;
  packet.need(0, HEADER_SIZE);
  let code = packet.u8(COMMAND);
  printCommandName(code, out.text("SMB ")).text(isResponse ? " response" : " request");
  if (isResponse) printStatus(packet, out);
  for (const print of HEADER) print(packet, out);
  for (let at = HEADER_SIZE;;) {
    const block = packet.from(at), words = block.u8(0);
    // An error, or an interim response, has no parameters.
    if (isResponse && words === 0) return;
    for (const print of COMMANDS[code]?.[isResponse ? 2 : 1] ?? []) print(block, out, packet);
    if (!CHAINING.includes(code) || words < 2 || block.u8(WORDS) === NO_FURTHER_COMMAND) return;
    const next = block.u16le(WORDS + 2);
    printCommandName(code = block.u8(WORDS), out.text(" + "));
    if (next <= at) return out.invalid();
    at = next;
  }
}
