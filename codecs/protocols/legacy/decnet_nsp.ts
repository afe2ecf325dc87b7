// DECnet's transport, the Network Services Protocol.

import type { Printer } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const DST_LINK = 1, SRC_LINK = 3, HEADER_SIZE = 5, TYPE_AND_SUBTYPE = 0x7c, TYPE = 0x0c;
const IS_ACK = 0x8000, NEGATIVE = 0x1000, CROSS_CHANNEL = 0xa000, NUMBER = 0x0fff;
const CONNECT_ACK = 0x24, INTERRUPT = 0x30;

const RESERVED = names({ 0: "subtype", 4: "acktype", 8: "ctltype", 12: "type" });
const FLOW_CONTROL = names({ 0: "", 4: "seg ", 8: "msg " }, "");
const VERSIONS = names({ 0: "3.2", 1: "3.1", 2: "4.0", 3: "4.1" });
const FLOW_CHANGES = names({ 0: "", 1: "donotsend-data ", 2: "send-data " }, "reserved-fcmod? %x");
const REASONS = names({
  0: "object rejected connect",
  1: "insufficient resources",
  2: "unrecognized node name",
  3: "node is shutting down",
  4: "unrecognized object",
  5: "invalid object name format",
  6: "object too busy",
  7: "protocol error discovered",
  8: "third party abort",
  9: "user abort",
  10: "invalid node name format",
  11: "local node shutting down",
  32: "insufficient local resources",
  33: "insufficient remote user resources",
  34: "invalid access control information",
  36: "bad ACCOUNT information",
  38: "no response from object",
  39: "node unreachable",
  41: "no link terminate",
  42: "disconnect complete",
  43: "bad image data in connect",
}, "reason-%u");

/** The words for an acknowledgment of the other subchannel, and for a negative one. */
type Cross = readonly [ack: string, nak: string];
const OTHER_DATA: Cross = ["oack ", "onak "], NORMAL_DATA: Cross = ["ackdat ", "nakdat "];

/** Prints up to two acknowledgments, and moves past them. */
function printAcks(body: Reader, out: Sink, cross: Cross): void {
  for (let i = 0; i < 2 && body.wireLength >= 2 && body.u16le(0) & IS_ACK; i++, body.skip(2)) {
    const ack = body.u16le(0), negative = ack & NEGATIVE ? 1 : 0;
    if (i === 0) out.text(negative ? "nak " : "ack ");
    else out.text(cross[(ack & CROSS_CHANNEL) === CROSS_CHANNEL ? negative : 0]);
    out.dec(ack & NUMBER).text(" ");
  }
}

const acks = (cross: Cross): Printer => (body, out) => {
  body.need(0, 4);
  printAcks(body, out, cross);
};

const segment = (cross: Cross): Printer => (body, out) => {
  printAcks(body, out, cross);
  if (body.wireLength < 2) return out.invalid();
  printNumber(out, "seg ", body.u16le(0) & NUMBER).text(" ");
};

function printLinkService(body: Reader, out: Sink): void {
  const flags = body.u8(6), count = body.u8(7);
  segment(NORMAL_DATA)(body, out);
  if ((flags & 0x0c) === 0) {
    out.text("dat seg count ").dec(count).text(" ").name(FLOW_CHANGES, flags & 3);
  } else if ((flags & 0x0c) === 4) out.text("intr req count ").dec(count).text(" ");
  else out.text("reserved-fcval-int? ").hex(flags);
}

function printConnect(body: Reader, out: Sink): void {
  const segmentSize = body.u16le(2);
  out.name(FLOW_CONTROL, body.u8(0) & 0x0c).text("ver ").name(VERSIONS, body.u8(1) & 3);
  out.text(" segsize ").dec(segmentSize).text(" ");
}

function printReason(body: Reader, out: Sink): void {
  out.name(REASONS, body.u16le(0)).text(" ");
}

/** A message that ends with the size of the user's data, at `offset`. */
const withOptions = (print: Printer, offset: number): Printer => (body, out) => {
  const size = body.u8(offset);
  print(body, out);
  if (size > 0) out.text("optlen ").dec(size).text(" ");
};

type Message = readonly [name: string, bodySize: number, print: Printer];
const DATA: Message = ["data", 2, segment(OTHER_DATA)];
const MESSAGES: Readonly<Record<number, Message>> = {
  0x00: DATA,
  0x20: DATA,
  0x40: DATA,
  0x60: DATA,
  0x10: ["link-service", 8, printLinkService],
  0x30: ["intr", 2, segment(NORMAL_DATA)],
  0x04: ["data-ack", 4, acks(OTHER_DATA)],
  0x14: ["ils-ack", 4, acks(NORMAL_DATA)],
  0x18: ["conn-initiate", 4, printConnect],
  0x68: ["retrans-conn-initiate", 4, printConnect],
  0x28: ["conn-confirm", 5, withOptions(printConnect, 4)],
  0x38: ["disconn-initiate", 3, withOptions(printReason, 2)],
  0x48: ["disconn-confirm", 0, printReason],
};

export function printNsp(packet: Reader, out: Sink): void {
  if (packet.wireLength < HEADER_SIZE) {
    return out.text(" (nsplen ").dec(packet.wireLength).text(" < 5)").invalid();
  }
  const src = packet.u16le(SRC_LINK), dst = packet.u16le(DST_LINK), flags = packet.u8(0);
  const kind = flags & TYPE_AND_SUBTYPE, message = MESSAGES[kind];
  if (kind === CONNECT_ACK) return void out.text("conn-ack ").dec(dst);
  if (!message) {
    out.text("reserved-").name(RESERVED, flags & TYPE).text("? ").hex(flags);
    return void out.text(" ").dec(src).text(" > ").dec(dst);
  }
  const [name, bodySize, print] = message;
  out.text(name).text(" ");
  if (kind !== INTERRUPT) out.dec(src).text(">").dec(dst).text(" ");
  if (packet.skip(HEADER_SIZE).wireLength < bodySize) return out.invalid();
  print(packet, out);
}
