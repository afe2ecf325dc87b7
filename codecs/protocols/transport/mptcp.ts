// The Multipath TCP option, versions 0 (RFC 6824) and 1 (RFC 8684).

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import {
  printHexNumber,
  printHexU64,
  printLabelledAddress,
  printNumber,
  printU64,
} from "../common/labelled.ts";
import { ACK, SYN } from "./tcp.ts";

const SUBTYPE = 2, FLAGS = 3, ADDRESS_ID = 3, BODY = 4;
const CHECKSUM_REQUIRED = 0x80, BACKUP = 1, ECHO = 1;
const HAS_ACK = 1, LONG_ACK = 2, HAS_MAPPING = 4, LONG_SEQUENCE = 8, DATA_FIN = 16;
const KEY_SIZE = 8, HMAC_SIZE = 8, PORT_SIZE = 2, JOIN_HMAC_SIZE = 20;

const ADD_ADDRESS_LENGTHS = [8, 10, 16, 18, 20, 22, 28, 30];
const ADDRESS_KINDS = names(
  { 0: " v1", [ECHO]: " v1-echo", 4: " v0-ip4", 6: " v0-ip6" },
  " [bad version/echo]",
);

/** Prints an option, whose length is its `wireLength`, and says whether it is well formed. */
type SubtypePrinter = (option: Reader, out: Sink, tcpFlags: number) => boolean;

function printCapable(option: Reader, out: Sink, tcpFlags: number): boolean {
  const length = option.wireLength, version = option.u8(SUBTYPE) & 15;
  const fits = tcpFlags & SYN
    ? length === 4 || length === 12
    : tcpFlags & ACK && (length === 20 || length === 22);
  if (!fits) return false;
  if (version > 1) return out.text(" Unknown Version (").dec(version).text(")"), true;
  out.text(" v").dec(version);
  if (option.u8(FLAGS) & CHECKSUM_REQUIRED) out.text(" csum");
  if (length === 4) return true;
  printHexU64(option, out, " {0x", BODY);
  if (length >= 20) printHexU64(option, out, ",0x", BODY + KEY_SIZE);
  return out.text("}"), true;
}

function printJoin(option: Reader, out: Sink, tcpFlags: number): boolean {
  const length = option.wireLength;
  const needed = length === 12 ? SYN : length === 16 ? SYN | ACK : ACK;
  if ((tcpFlags & needed) !== needed || (needed === ACK && length !== 24)) return false;
  if (length === 24) return out.text(" hmac 0x").hexBytes(option, BODY, JOIN_HMAC_SIZE), true;
  if (option.u8(SUBTYPE) & BACKUP) out.text(" backup");
  printNumber(out, " id ", option.u8(ADDRESS_ID));
  option.need(0, length);
  if (length === 12) out.text(" token 0x").hex(option.u32(BODY));
  else printHexU64(option, out, " hmac 0x", BODY);
  return out.text(" nonce 0x").hex(option.u32(length - 4)), true;
}

/** Prints `label`, then a number of 4 or 8 bytes if it fits. Gives the offset after it. */
function printCounter(option: Reader, out: Sink, label: string, at: number, long: number): number {
  const end = at + (long ? 8 : 4);
  out.text(label);
  if (end > option.wireLength) return end;
  if (long) printU64(option, out, "", at);
  else out.dec(option.u32(at));
  return end;
}

function printDataSequence(option: Reader, out: Sink, tcpFlags: number): boolean {
  const length = option.wireLength;
  if (length < BODY || tcpFlags & SYN) return false;
  const flags = option.u8(FLAGS);
  let at = BODY;
  if (flags & DATA_FIN) out.text(" fin");
  if (flags & HAS_ACK) at = printCounter(option, out, " ack ", at, flags & LONG_ACK);
  if (at > length || !(flags & HAS_MAPPING)) return at === length;
  at = printCounter(option, out, " seq ", at, flags & LONG_SEQUENCE);
  if (at + 4 <= length) printNumber(out, " subseq ", option.u32(at));
  if (at + 6 <= length) printNumber(out, " len ", option.u16(at + 4));
  if (at + 8 <= length) printHexNumber(out, " csum 0x", option.u16(at + 6));
  return length === at + 6 || length === at + 8;
}

function printAddAddress(option: Reader, out: Sink): boolean {
  const length = option.wireLength;
  if (!ADD_ADDRESS_LENGTHS.includes(length)) return false;
  const kind = option.u8(SUBTYPE) & 15, size = length < 20 ? 4 : 16, rest = length - BODY - size;
  out.name(ADDRESS_KINDS, kind);
  printNumber(out, " id ", option.u8(ADDRESS_ID));
  printLabelledAddress(option, out, " ", BODY, size);
  if (rest % HMAC_SIZE === PORT_SIZE) printNumber(out, ":", option.u16(BODY + size));
  if (rest >= HMAC_SIZE) printHexU64(option, out, " hmac 0x", length - HMAC_SIZE);
  return true;
}

function printRemoveAddress(option: Reader, out: Sink): boolean {
  if (option.wireLength < BODY) return false;
  out.text(" id");
  for (let at = ADDRESS_ID; at < option.wireLength; at++) printNumber(out, " ", option.u8(at));
  return true;
}

function printPriority(option: Reader, out: Sink): boolean {
  if (option.wireLength > BODY) return false;
  out.text(option.u8(SUBTYPE) & BACKUP ? " backup" : " non-backup");
  if (option.wireLength === BODY) printNumber(out, " id ", option.u8(ADDRESS_ID));
  return true;
}

function printFail(option: Reader, out: Sink): boolean {
  if (option.wireLength === BODY + 8) printU64(option, out, " seq ", BODY);
  return option.wireLength === BODY + 8;
}

function printFastClose(option: Reader, out: Sink): boolean {
  if (option.wireLength === BODY + 8) printHexU64(option, out, " key 0x", BODY);
  return option.wireLength === BODY + 8;
}

const SUBTYPES: readonly (readonly [string, SubtypePrinter])[] = [
  ["capable", printCapable],
  ["join", printJoin],
  ["dss", printDataSequence],
  ["add-addr", printAddAddress],
  ["rem-addr", printRemoveAddress],
  ["prio", printPriority],
  ["fail", printFail],
  ["fast-close", printFastClose],
];

/** Prints what follows the option's name, and says whether the option is well formed. */
export function printMptcp(option: Reader, out: Sink, tcpFlags: number): boolean {
  option.protocol = "mptcp";
  if (option.wireLength <= SUBTYPE) return false;
  const [name, print] = SUBTYPES[option.u8(SUBTYPE) >> 4] ?? ["unknown"];
  out.text(" ").dec(option.wireLength).text(" ").text(name);
  return print?.(option, out, tcpFlags) ?? true;
}
