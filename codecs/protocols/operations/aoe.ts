// ATA over Ethernet, revision 11.

import { bitNames, listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printInvalid } from "../common/faults.ts";
import { bitsIn, type Field, nameIn, printFields, series } from "../common/fields.ts";

const ERROR = 1, COMMAND = 5, HEADER_SIZE = 10, ERROR_FLAG = 0x04;
const ATA_SIZE = 12, QUERY_SIZE = 8, MAX_CONFIG_SIZE = 1024, UNKNOWN = "Unknown (0x%02x)";

const FLAGS = bitNames([[8, "Response"], [4, "Error"], [2, "MBZ-1"], [1, "MBZ-0"]]);
const ERRORS = listed(
  [
    "Unrecognized command code",
    "Bad argument parameter",
    "Device unavailable",
    "Config string present",
    "Unsupported version",
    "Target is reserved",
  ],
  "Invalid (%u)",
  1,
);
const COMMANDS = listed([
  "Issue ATA Command",
  "Query Config Information",
  "MAC Mask List",
  "Reserve/Release",
], UNKNOWN);
// deno-fmt-ignore
const ATA_FLAGS = bitNames([
  [0x80, "MBZ-7"], [0x40, "Ext48"], [0x20, "MBZ-5"], [0x10, "Device"], [8, "MBZ-3"], [4, "MBZ-2"],
  [2, "Async"], [1, "Write"],
]);
// A tcpdump quirk: an unknown command's number does not show.
const CONFIG_COMMANDS = listed([
  "read config string",
  "test config string",
  "test config string prefix",
  "set config string",
  "force set config string",
], "Unknown (0x02x)");
const MASK_COMMANDS = listed(["Read Mac Mask List", "Edit Mac Mask List"], UNKNOWN);
const MASK_ERRORS = listed(
  ["Unspecified Error", "Bad DCmd directive", "Mask list full"],
  UNKNOWN,
  1,
);
const DIRECTIVES = listed([
  "No Directive",
  "Add mac address to mask list",
  "Delete mac address from mask list",
], UNKNOWN);
const RESERVE_COMMANDS = listed(
  ["Read reserve list", "Set reserve list", "Force set reserve list"],
  UNKNOWN,
);

const HEADER: Field[] = [
  ["\n\tMajor: ", "x16", 2],
  [", Minor: ", "x8", 4],
  [", Command: ", nameIn(1, COMMANDS), COMMAND],
  [", Tag: ", "x32", 6],
];
const ATA: Field[] = [
  ["\n\tAFlags: [", bitsIn(1, ATA_FLAGS)],
  ["]"],
  ...series(1, "u8", ", Err/Feature: ", ", Sector Count: ", ", Cmd/Status: "),
  ...series(4, "u8", "\n\tlba0: ", ", lba1: ", ", lba2: ", ", lba3: ", ", lba4: ", ", lba5: "),
];
const QUERY: Field[] = [
  ...series(0, "u16", "\n\tBuffer Count: ", ", Firmware Version: "),
  [", Sector Count: ", "u8", 4],
];
const MASK: Field[] = [
  ["\n\tMCmd: ", nameIn(1, MASK_COMMANDS), 1],
  [", MError: ", nameIn(1, MASK_ERRORS), 2],
  [", Dir Count: ", "u8", 3],
];
const DIRECTIVE: Field[] = [
  ["\n\t DCmd: ", nameIn(1, DIRECTIVES), 1],
  [", Ethernet Address: ", "mac", 2],
];
const RESERVE: Field[] = [["\n\tRCmd: ", nameIn(1, RESERVE_COMMANDS)], [", NMacs: ", "u8", 1]];

function printAta(body: Reader, out: Sink): boolean {
  if (body.wireLength < ATA_SIZE) return false;
  printFields(body, out, ATA);
  body.need(0, ATA_SIZE);
  if (body.wireLength > ATA_SIZE) {
    out.text("\n\tData: ").dec(body.wireLength - ATA_SIZE).text(" bytes");
  }
  return true;
}

function printQuery(body: Reader, out: Sink): boolean {
  if (body.wireLength < QUERY_SIZE) return false;
  printFields(body, out, QUERY);
  const command = body.u8(5);
  out.text(", AoE: ").dec(command >> 4).text(", CCmd: ").name(CONFIG_COMMANDS, command & 15);
  const size = body.u16(6);
  if (size > MAX_CONFIG_SIZE || QUERY_SIZE + size > body.wireLength) return false;
  if (size > 0) {
    out.text("\n\tConfig String (length ").dec(size).text("): ").printable(body, QUERY_SIZE, size);
  }
  return true;
}

function printMask(body: Reader, out: Sink): boolean {
  if (body.wireLength < 4) return false;
  printFields(body, out, MASK);
  const end = 4 + 8 * body.u8(3);
  if (end > body.wireLength) return false;
  for (let at = 4; at < end; at += 8) printFields(body.from(at), out, DIRECTIVE);
  return true;
}

function printReserve(body: Reader, out: Sink): boolean {
  if (body.wireLength % 6 !== 2) return false;
  printFields(body, out, RESERVE);
  const count = body.u8(1);
  if (2 + 6 * count !== body.wireLength) return false;
  for (let i = 0; i < count; i++) {
    const at = body.need(2 + 6 * i, 6);
    out.text("\n\tEthernet Address ").dec(i).text(": ").macAt(body.bytes, at);
  }
  return true;
}

/** By command. Each says whether the length suits it. */
const BODIES = [printAta, printQuery, printMask, printReserve];

function printVersion1(packet: Reader, out: Sink): boolean {
  if (packet.wireLength < HEADER_SIZE) return false;
  const { verbosity } = packet.options, flags = packet.u8(0) & 15;
  out.text(", Flags: [").bits(FLAGS, flags).text("]");
  if (verbosity === 0) return true;
  if (flags & ERROR_FLAG) printFields(packet, out, [["\n\tError: ", nameIn(1, ERRORS), ERROR]]);
  printFields(packet, out, HEADER);
  return BODIES[packet.u8(COMMAND)]?.(packet.from(HEADER_SIZE), out) ?? true;
}

export function printAoe(packet: Reader, out: Sink): void {
  packet.protocol = "aoe";
  out.text("AoE length ").dec(packet.wireLength);
  if (packet.wireLength < 1) return out.invalid();
  const version = packet.u8(0) >> 4;
  out.text(", Ver ").dec(version);
  if (version === 1 && !printVersion1(packet, out)) printInvalid(packet, out);
}
