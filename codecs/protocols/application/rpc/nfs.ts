// NFS versions 2 (RFC 1094) and 3 (RFC 1813). Like tcpdump, it reads version 4 as version 2.

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { isNfsDatagram } from "../../transport/port_choice.ts";
import {
  CALL,
  DIRECTION,
  printReplyStatus,
  PROCEDURE,
  skipToArguments,
  skipToResults,
  VERSION,
  XID,
} from "./message.ts";
import * as calls from "./nfs_calls.ts";
import * as replies from "./nfs_replies.ts";
import { RecentCalls } from "./recent_calls.ts";
import { WORD, word } from "./xdr.ts";

const RECORD_LENGTH = 0x7fffffff;
/** Added to a remembered procedure's number when its call was of version 3. */
const VERSION_3_MARK = 2 ** 32;

type Arguments = (packet: Reader, out: Sink, version3: boolean) => void;
type Procedure = readonly [
  name: string,
  printArguments?: Arguments,
  printResults?: replies.Results,
];

/** By their numbers in version 3. */
const PROCEDURES: readonly Procedure[] = [
  ["null"],
  ["getattr", calls.handle, replies.getattr],
  ["setattr", calls.handle, replies.setattr],
  ["lookup", calls.entry, replies.lookup],
  ["access", calls.access, replies.access],
  ["readlink", calls.handle, replies.readlink],
  ["read", calls.extent, replies.read],
  ["write", calls.write, replies.write],
  ["create", calls.entry, replies.create],
  ["mkdir", calls.entry, replies.create],
  ["symlink", calls.symlink, replies.symlink],
  ["mknod", calls.mknod, replies.mknod],
  ["remove", calls.entry, replies.remove],
  ["rmdir", calls.entry, replies.remove],
  ["rename", calls.rename, replies.rename],
  ["link", calls.link, replies.link],
  ["readdir", calls.readdir, replies.readdir],
  ["readdirplus", calls.readdirPlus, replies.readdir],
  ["fsstat", calls.handle, replies.fsstat],
  ["fsinfo", calls.handle, replies.fsinfo],
  ["pathconf", calls.handle, replies.pathconf],
  ["commit", calls.extent, replies.commit],
];
const NO_OPERATION: Procedure = ["nop"], KNOWN_NUMBERS = 26;
const VERSION_2_PROCEDURES = [0, 1, 2, -1, 3, 5, 6, -1, 7, 8, 12, 14, 15, 10, 9, 13, 16, 18]
  .map((number) => PROCEDURES[number]);

const ERRORS = names({
  1: "Operation not permitted",
  2: "No such file or directory",
  5: "Input/output error",
  6: "Device not configured",
  11: "Resource deadlock avoided",
  12: "Cannot allocate memory",
  13: "Permission denied",
  17: "File exists",
  18: "Cross-device link",
  19: "Operation not supported by device",
  20: "Not a directory",
  21: "Is a directory",
  22: "Invalid argument",
  26: "Text file busy",
  27: "File too large",
  28: "No space left on device",
  30: "Read-only file system",
  31: "Too many links",
  45: "Operation not supported",
  62: "Too many levels of symbolic links",
  63: "File name too long",
  66: "Directory not empty",
  69: "Disc quota exceeded",
  70: "Stale NFS file handle",
  71: "Too many levels of remote in path",
  99: "Write cache flushed to disk",
  10001: "Illegal NFS file handle",
  10002: "Update synchronization mismatch",
  10003: "READDIR/READDIRPLUS cookie is stale",
  10004: "Operation not supported",
  10005: "Buffer or request is too small",
  10006: "Unspecified error on server",
  10007: "Object of that type not supported",
  10008: "Request couldn't be completed in time",
}, "unk %u");

const recentCalls = () => new RecentCalls();

/** Prints the procedure's name, and gives its row if it has one. */
function printProcedure(out: Sink, number: number, version3: boolean): Procedure | undefined {
  const procedure = version3 || number >= KNOWN_NUMBERS
    ? PROCEDURES[number]
    : VERSION_2_PROCEDURES[number] ?? NO_OPERATION;
  if (procedure) out.text(" ").text(procedure[0]);
  else out.text(" proc-").dec(number);
  return procedure;
}

function printCallBody(packet: Reader, out: Sink): void {
  packet.protocol = "nfs";
  out.dec(packet.wireLength);
  packet.expect(PROCEDURE, WORD);
  const number = packet.u32(PROCEDURE), version3 = packet.u32(VERSION) === 3;
  packet.context.state(recentCalls)
    .remember(packet, packet.u32(XID), 0, version3 ? number + VERSION_3_MARK : number);
  const printArguments = printProcedure(out, number, version3)?.[1];
  if (!printArguments) return;
  skipToArguments(packet);
  printArguments(packet, out, version3);
}

/** Prints `reply ok 112`, and the results if the call was seen. */
export function printNfsReplyBody(packet: Reader, out: Sink): void {
  packet.protocol = "nfs";
  if (!printReplyStatus(packet, out)) return;
  const call = packet.context.state(recentCalls).recall(packet, packet.u32(XID), 0);
  if (call < 0) return;
  const version3 = call >= VERSION_3_MARK;
  const printResults = printProcedure(out, call % VERSION_3_MARK, version3)?.[2];
  if (!printResults || !skipToResults(packet, out)) return;
  const status = word(packet);
  if (status === 0) return printResults(packet, out, version3, true);
  out.text(" ERROR: ").name(ERRORS, status);
  try {
    printResults(packet, out, version3, false);
  } catch (thrown) {
    // A tcpdump quirk: after an error, it does not mark a cut in the attributes.
    if (!packet.context.cutWasExpected) throw thrown;
    packet.context.cutWasExpected = false;
  }
}

/** Prints a message that {@link isNfsDatagram} has accepted. */
export function printNfs(packet: Reader, out: Sink): void {
  const isCall = packet.u32(DIRECTION) === CALL;
  out.text(isCall ? "NFS request xid " : "NFS reply xid ").dec(packet.u32(XID)).text(" ");
  if (isCall) printCallBody(packet, out);
  else printNfsReplyBody(packet, out);
}

/** Prints the first record of a TCP segment (RFC 5531 §11), if the segment starts with one. */
export function printNfsOverTcp(packet: Reader, out: Sink): void {
  if (!packet.holds(WORD)) return;
  const length = word(packet) & RECORD_LENGTH;
  if (!isNfsDatagram(packet)) return;
  packet.wireLength = Math.min(length, packet.wireLength);
  printNfs(packet, out.text(": "));
}
