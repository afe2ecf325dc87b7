// The Multipath TCP option, versions 0 (RFC 6824) and 1 (RFC 8684).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ACK, SYN } from "./tcp.ts";

const SUBTYPE = 2, FLAGS = 3, ADDRESS_ID = 3, BODY = 4;
const CHECKSUM_REQUIRED = 0x80, BACKUP = 1, ECHO = 1;
const HAS_ACK = 1, LONG_ACK = 2, HAS_MAPPING = 4, LONG_SEQUENCE = 8, DATA_FIN = 16;
const HMAC_SIZE = 8, PORT_SIZE = 2, JOIN_HMAC_SIZE = 20;

/** Prints an option, whose length is its `wireLength`, and says whether it is well formed. */
type SubtypePrinter = (option: Reader, out: Sink, tcpFlags: number) => boolean;

/** Prints a label and a number of 4 or 8 bytes, and gives the offset after it. */
function printNumber(label: string, option: Reader, out: Sink, at: number, size: number): number {
  option.need(at, size);
  if (size === 8) out.text(label).big(option.u64(at));
  else out.text(label).dec(option.uint(at, size));
  return at + size;
}

function printHexNumber(label: string, option: Reader, out: Sink, at: number, size: number): void {
  option.need(at, size);
  if (size === 8) out.text(label).big(option.u64(at), 1);
  else out.text(label).hex(option.uint(at, size));
}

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
  printHexNumber(" {0x", option, out, BODY, 8);
  if (length >= 20) printHexNumber(",0x", option, out, BODY + 8, 8);
  return out.text("}"), true;
}

function printJoin(option: Reader, out: Sink, tcpFlags: number): boolean {
  const length = option.wireLength;
  const needed = length === 12 ? SYN : length === 16 ? SYN | ACK : ACK;
  if ((tcpFlags & needed) !== needed || (needed === ACK && length !== 24)) return false;
  if (length === 24) return out.text(" hmac 0x").hexBytes(option, BODY, JOIN_HMAC_SIZE), true;
  if (option.u8(SUBTYPE) & BACKUP) out.text(" backup");
  printNumber(" id ", option, out, ADDRESS_ID, 1);
  option.need(0, length);
  printHexNumber(length === 12 ? " token 0x" : " hmac 0x", option, out, BODY, length - 8);
  return printHexNumber(" nonce 0x", option, out, length - 4, 4), true;
}

function printDataSequence(option: Reader, out: Sink, tcpFlags: number): boolean {
  const length = option.wireLength;
  if (length < BODY || tcpFlags & SYN) return false;
  const flags = option.u8(FLAGS), fields: [label: string, size: number][] = [];
  if (flags & DATA_FIN) out.text(" fin");
  if (flags & HAS_ACK) fields.push([" ack ", flags & LONG_ACK ? 8 : 4]);
  if (flags & HAS_MAPPING) {
    fields.push([" seq ", flags & LONG_SEQUENCE ? 8 : 4], [" subseq ", 4], [" len ", 2]);
  }
  let at = BODY;
  for (const [label, size] of fields) {
    const labelFirst = label === " ack " || label === " seq ";
    if (labelFirst) out.text(label);
    if (at + size > length) return false;
    at = printNumber(labelFirst ? "" : label, option, out, at, size);
  }
  if (!(flags & HAS_MAPPING) || at + 2 > length) return at === length;
  printHexNumber(" csum 0x", option, out, at, 2);
  return at + 2 === length;
}

function printAddAddress(option: Reader, out: Sink): boolean {
  const length = option.wireLength;
  if (![8, 10, 16, 18, 20, 22, 28, 30].includes(length)) return false;
  const kind = option.u8(SUBTYPE) & 15, size = length < 20 ? 4 : 16, rest = length - BODY - size;
  const name = { 0: " v1", [ECHO]: " v1-echo", 4: " v0-ip4", 6: " v0-ip6" }[kind];
  out.text(name ?? ` [bad version/echo]`);
  printNumber(" id ", option, out, ADDRESS_ID, 1);
  const at = option.need(BODY, size);
  if (size === 4) out.text(" ").ipv4At(option.bytes, at);
  else out.text(" ").ipv6At(option.bytes, at);
  if (rest % HMAC_SIZE === PORT_SIZE) printNumber(":", option, out, BODY + size, PORT_SIZE);
  if (rest >= HMAC_SIZE) printHexNumber(" hmac 0x", option, out, length - HMAC_SIZE, HMAC_SIZE);
  return true;
}

function printRemoveAddress(option: Reader, out: Sink): boolean {
  if (option.wireLength < BODY) return false;
  out.text(" id");
  for (let at = ADDRESS_ID; at < option.wireLength;) at = printNumber(" ", option, out, at, 1);
  return true;
}

function printPriority(option: Reader, out: Sink): boolean {
  if (option.wireLength > BODY) return false;
  out.text(option.u8(SUBTYPE) & BACKUP ? " backup" : " non-backup");
  if (option.wireLength === BODY) printNumber(" id ", option, out, ADDRESS_ID, 1);
  return true;
}

function printFail(option: Reader, out: Sink): boolean {
  if (option.wireLength === BODY + 8) printNumber(" seq ", option, out, BODY, 8);
  return option.wireLength === BODY + 8;
}

function printFastClose(option: Reader, out: Sink): boolean {
  if (option.wireLength === BODY + 8) printHexNumber(" key 0x", option, out, BODY, 8);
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
