// L2TP version 2 (RFC 2661).

import { protocolNamed } from "../../text/dispatch.ts";
import { bitNames, type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const CONTROL = 0x8000, HAS_LENGTH = 0x4000, HAS_SEQUENCE = 0x0800, HAS_OFFSET = 0x0200;
const PRIORITY = 0x0100, VERSION = 0x000f, L2F = 1, L2TP = 2, MIN_SIZE = 6;
const MANDATORY = 0x8000, HIDDEN = 0x4000, AVP_LENGTH = 0x03ff;
const AVP_VENDOR = 2, AVP_TYPE = 4, AVP_VALUE = 6;

const FLAGS = bitNames([
  [CONTROL, "T"],
  [HAS_LENGTH, "L"],
  [HAS_SEQUENCE, "S"],
  [HAS_OFFSET, "O"],
  [PRIORITY, "P"],
], "");
const MESSAGE_TYPES = names({
  1: "SCCRQ",
  2: "SCCRP",
  3: "SCCCN",
  4: "StopCCN",
  6: "HELLO",
  7: "OCRQ",
  8: "OCRP",
  9: "OCCN",
  10: "ICRQ",
  11: "ICRP",
  12: "ICCN",
  14: "CDN",
  15: "WEN",
  16: "SLI",
}, "MSGTYPE-#%u");
const AUTHENTICATION_TYPES = names(
  { 0: "Reserved", 1: "Textual", 2: "CHAP", 3: "PAP", 4: "No Auth", 5: "MS-CHAPv1" },
  "AuthType-#%u",
);
const DIRECTIONS = names({ 0: "global error", 1: "at peer", 2: "at local" }, "Direction-#%u");
const CALL_ERRORS = ["CRCErr=", "FrameErr=", "HardOver=", "BufOver=", "Timeout=", "AlignErr="];
const PPP = protocolNamed("ppp");

/** How an attribute's value prints, and the least that it must hold. */
type Format = readonly [size: number, print: (value: Reader, out: Sink) => unknown];

/** Prints a space and the text from `offset` on, if there is any. */
function printRemark(value: Reader, out: Sink, offset: number): void {
  if (value.wireLength > offset) out.text(" ").printable(value, offset, value.wireLength - offset);
}

const SHORT: Format = [2, (value, out) => out.dec(value.u16(0))];
const LONG: Format = [4, (value, out) => out.dec(value.u32(0))];
const TEXT: Format = [0, (value, out) => out.printable(value, 0, value.wireLength)];
const BYTES: Format = [0, (value, out) => out.hexBytes(value, 0, value.wireLength)];
const bytes = (size: number): Format => [size, (value, out) => out.hexBytes(value, 0, size)];
const named = (table: Names): Format => [2, (value, out) => out.name(table, value.u16(0))];
const FRAMING_BITS = bitNames([[2, "A"], [1, "S"]], "");
const BEARER_BITS = bitNames([[2, "A"], [1, "D"]], "");
const FRAMING: Format = [4, (value, out) => out.bits(FRAMING_BITS, value.u32(0), "")];
const BEARER: Format = [4, (value, out) => out.bits(BEARER_BITS, value.u32(0), "")];

function printResult(value: Reader, out: Sink): void {
  out.dec(value.u16(0));
  if (value.wireLength === 2) return;
  if (value.wireLength < 4) return void out.text(" AVP too short");
  printRemark(value, out.text("/").dec(value.u16(2)), 4);
}

function printCause(value: Reader, out: Sink): void {
  printRemark(value, out.dec(value.u16(0)).text(", ").hex(value.u8(2), 2), 3);
}

function printCallErrors(value: Reader, out: Sink): void {
  for (let i = 0, at = 2; i < CALL_ERRORS.length; i++, at += 4) {
    if (at + 4 > value.wireLength) return void out.text("AVP too short");
    out.text(CALL_ERRORS[i]).dec(value.u32(at)).text(" ");
  }
}

function printAccm(value: Reader, out: Sink): void {
  out.text("send=").hex(value.u32(2), 8).text(" recv=").hex(value.u32(6), 8).text(" ");
}

/** RFC 3145 §2. */
function printDisconnect(value: Reader, out: Sink): void {
  out.hex(value.u16(0), 4).text(", ").hex(value.u16(2), 4).text(" ");
  printRemark(value, out.name(DIRECTIONS, value.u8(4)), 5);
}

const ATTRIBUTES: Readonly<Record<number, readonly [name: string, format?: Format]>> = {
  0: ["MSGTYPE", named(MESSAGE_TYPES)],
  1: ["RESULT_CODE", [2, printResult]],
  2: ["PROTO_VER", [2, (value, out) => out.dec(value.u8(0)).text(".").dec(value.u8(1))]],
  3: ["FRAMING_CAP", FRAMING],
  4: ["BEARER_CAP", BEARER],
  5: ["TIE_BREAKER", bytes(8)],
  6: ["FIRM_VER", SHORT],
  7: ["HOST_NAME", TEXT],
  8: ["VENDOR_NAME", TEXT],
  9: ["ASSND_TUN_ID", SHORT],
  10: ["RECV_WIN_SIZE", SHORT],
  11: ["CHALLENGE", BYTES],
  12: ["Q931_CC", [3, printCause]],
  13: ["CHALLENGE_RESP", bytes(16)],
  14: ["ASSND_SESS_ID", SHORT],
  15: ["CALL_SER_NUM", LONG],
  16: ["MINIMUM_BPS", LONG],
  17: ["MAXIMUM_BPS", LONG],
  18: ["BEARER_TYPE", BEARER],
  19: ["FRAMING_TYPE", FRAMING],
  20: ["PACKET_PROC_DELAY", [0, (_, out) => out.text("obsolete")]],
  21: ["CALLED_NUMBER", TEXT],
  22: ["CALLING_NUMBER", TEXT],
  23: ["SUB_ADDRESS", TEXT],
  24: ["TX_CONN_SPEED", LONG],
  25: ["PHY_CHANNEL_ID", LONG],
  26: ["INI_RECV_LCP", BYTES],
  27: ["LAST_SENT_LCP", BYTES],
  28: ["LAST_RECV_LCP", BYTES],
  29: ["PROXY_AUTH_TYPE", named(AUTHENTICATION_TYPES)],
  30: ["PROXY_AUTH_NAME", TEXT],
  31: ["PROXY_AUTH_CHAL", BYTES],
  32: ["PROXY_AUTH_ID", [2, (value, out) => out.dec(value.u8(1))]],
  33: ["PROXY_AUTH_RESP", BYTES],
  34: ["CALL_ERRORS", [2, printCallErrors]],
  35: ["ACCM", [10, printAccm]],
  36: ["RANDOM_VECTOR", BYTES],
  37: ["PRIVATE_GRP_ID", TEXT],
  38: ["RX_CONN_SPEED", LONG],
  39: ["SEQ_REQUIRED"],
  46: ["PPP_DISCON_CC", [5, printDisconnect]],
};

/** Prints one attribute-value pair (§4.1), and moves past it if its length is possible. */
function printAttribute(packet: Reader, out: Sink): boolean {
  out.text(" ");
  const flags = packet.u16(0), size = flags & AVP_LENGTH;
  if (size < AVP_VALUE || size > packet.wireLength) return false;
  packet.expect(0, size);
  const vendor = packet.u16(AVP_VENDOR), type = packet.u16(AVP_TYPE);
  const value = packet.from(AVP_VALUE, size - AVP_VALUE), [name, format] = ATTRIBUTES[type] ?? [];
  if (flags & MANDATORY) out.text("*");
  if (flags & HIDDEN) out.text("?");
  if (vendor !== 0) {
    out.text("VENDOR").hex(vendor, 4).text(":ATTR").hex(type, 4).text("(");
    out.hexBytes(value, 0, value.wireLength);
  } else {
    if (name) out.text(name).text("(");
    else out.text("AVP-#").dec(type).text("(");
    if (flags & HIDDEN) out.text("???");
    else if (format && value.wireLength < format[0]) out.text("AVP too short");
    else format?.[1](value, out);
  }
  out.text(")");
  packet.skip(size);
  return true;
}

function takeShort(packet: Reader): number {
  return packet.skip(2).u16(-2);
}

export function printL2tp(packet: Reader, out: Sink): void {
  packet.protocol = "l2tp";
  const { at, wireLength } = packet;
  if (wireLength < MIN_SIZE) packet.truncated();
  const flags = takeShort(packet), version = flags & VERSION;
  if (version === L2F) return void out.text(" l2f:");
  if (version !== L2TP) return void out.text(" Unknown Version, neither L2F(1) nor L2TP(2)");
  out.text(" l2tp:[").bits(FLAGS, flags, "").text("]");
  const length = flags & HAS_LENGTH ? takeShort(packet) : wireLength;
  printNumber(out, "(", takeShort(packet)).text("/").dec(takeShort(packet)).text(")");
  if (flags & HAS_SEQUENCE) {
    printNumber(out, "Ns=", takeShort(packet)).text(",");
    printNumber(out, "Nr=", takeShort(packet));
  }
  if (flags & HAS_OFFSET) {
    const padding = takeShort(packet);
    packet.expect(0, padding);
    packet.skip(padding);
  }
  const headerSize = packet.at - at;
  if (length > wireLength) return void out.text(" Length ").dec(length).text(" larger than packet");
  if (length < headerSize) {
    return void out.text(" Length ").dec(length).text(" smaller than header length");
  }
  packet.wireLength = length - headerSize;
  if (!(flags & CONTROL)) {
    PPP.print(packet, out.text(" {"));
    out.text("}");
  } else if (!(flags & HAS_LENGTH)) out.text(" No length");
  else if (packet.wireLength === 0) out.text(" ZLB");
  else while (packet.wireLength > 0) if (!printAttribute(packet, out)) return out.cut(packet);
}
