// Rx, the remote procedure calls of AFS.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { RecentCalls } from "../rpc/recent_calls.ts";
import { WORD, word } from "../rpc/xdr.ts";
import { OVERSEER, VOLUME_SERVER } from "./administration.ts";
import { AUTHENTICATION, PROTECTION, UBIK, ubikVote, VOLUME_LOCATION } from "./databases.ts";
import { all, INCOMPLETE, int, printFields, type Service, uint } from "./fields.ts";
import { CACHE_MANAGER, FILE_SERVER } from "./file_server.ts";

const CONNECTION = 4, CALL_NUMBER = 8, SEQUENCE = 12, SERIAL = 16, TYPE = 20, FLAGS = 21;
const SECURITY_INDEX = 23, SERVICE_ID = 26, HEADER_SIZE = 28;
const DATA = 1, ACK = 2, ABORT = 4, FROM_CLIENT = 1, VOTE_BEACON = 10000;
const BUFFER_SPACE = 0, MAX_SKEW = 2, FIRST_PACKET = 4, ACKED_SERIAL = 12, REASON = 16;
const ACK_COUNT = 17, ACKS = 18, ACK_PADDING = 3;

const TYPES = names({
  1: "data",
  2: "ack",
  3: "busy",
  4: "abort",
  5: "ackall",
  6: "challenge",
  7: "response",
  8: "debug",
  9: "params",
  13: "version",
}, "type %u");
const COMMON_FLAGS = {
  1: "<client-init>",
  2: "<req-ack>",
  4: "<last-pckt>",
  8: "<more-pckts>",
  16: "<free-pckt>",
};
const OTHER_FLAGS = bitNames(COMMON_FLAGS, "");
const FLAGS_BY_TYPE = new Map([
  [DATA, bitNames({ ...COMMON_FLAGS, 32: "<jumbogram>" }, "")],
  [ACK, bitNames({ ...COMMON_FLAGS, 32: "<slow-start>" }, "")],
]);
const ACK_REASONS = names({
  1: "ack requested",
  2: "duplicate packet",
  3: "out of sequence",
  4: "exceeds window",
  5: "no buffer space",
  6: "ping",
  7: "ping response",
  8: "delay",
  9: "idle",
}, "#%u");
const ACK_TRAILER = [" ifmtu", " maxmtu", " rwind", " maxpackets"];

const SERVICES: Readonly<Record<number, Service>> = {
  7000: FILE_SERVER,
  7001: CACHE_MANAGER,
  7002: PROTECTION,
  7003: VOLUME_LOCATION,
  7004: AUTHENTICATION,
  7005: VOLUME_SERVER,
  7007: OVERSEER,
};
const errorCode = all("errcode", int);
const recentCalls = () => new RecentCalls();

/** Prints the packets that are marked `state`, as ranges: ` acked 1-3,5`. */
function printAckRanges(ack: Reader, out: Sink, label: string, state: number): void {
  const first = ack.u32(FIRST_PACKET), count = ack.u8(ACK_COUNT);
  for (let i = 0; i < count; i++) {
    if (ack.u8(ACKS + i) !== state) continue;
    const start = i;
    while (i + 1 < count && ack.u8(ACKS + i + 1) === state) i++;
    out.text(label).dec(first + start >>> 0);
    if (i > start) out.text("-").dec(first + i >>> 0);
    label = ",";
  }
}

function printAck(ack: Reader, out: Sink): void {
  if (!ack.has(0, ACKS)) return void out.text(" [|ack]");
  const count = ack.u8(ACK_COUNT), { verbosity } = ack.options;
  if (verbosity > 2) {
    out.text(" bufspace ").dec(ack.u16(BUFFER_SPACE)).text(" maxskew ").dec(ack.u16(MAX_SKEW));
  }
  out.text(" first ").dec(ack.u32(FIRST_PACKET)).text(" serial ").dec(ack.u32(ACKED_SERIAL));
  out.text(" reason ").name(ACK_REASONS, ack.u8(REASON));
  if (!ack.has(ACKS, count)) return void out.text(" [|ack]");
  printAckRanges(ack, out, " acked ", 1);
  printAckRanges(ack, out, " nacked ", 0);
  ack.skip(ACKS + count + ACK_PADDING);
  if (verbosity < 2) return;
  for (const label of ACK_TRAILER) if (ack.has(0, WORD)) uint(ack, out.text(label));
}

function printOperation(
  body: Reader,
  out: Sink,
  service: Service,
  opcode: number,
  type: number,
  isCall: boolean,
): void {
  const ubik = service.replicated ? UBIK[opcode] : undefined;
  const operation = ubik ?? service.operations[opcode];
  out.text(" ").text(service.name).text(ubik ? " ubik" : "").text(isCall ? " call " : " reply ");
  if (operation) out.text(operation[0]);
  else out.text("op#").dec(opcode);
  try {
    if (type === DATA) printFields(operation?.[isCall ? 1 : 2] ?? [], body, out);
    else if (ubik && opcode === VOTE_BEACON) ubikVote(body, out);
    else (service.error ?? errorCode)(body, out);
  } catch (thrown) {
    if (thrown !== INCOMPLETE) throw thrown;
    out.text(" [|").text(ubik ? "ubik" : service.name).text("]");
  }
}

function printHeader(packet: Reader, out: Sink): void {
  const type = packet.u8(TYPE), { verbosity } = packet.options;
  out.text(" rx ").name(TYPES, type);
  if (verbosity === 0) return;
  if (verbosity > 1) {
    out.text(" cid ").hex(packet.u32(CONNECTION), 8).text(" call# ").dec(packet.u32(CALL_NUMBER));
  }
  out.text(" seq ").dec(packet.u32(SEQUENCE)).text(" ser ").dec(packet.u32(SERIAL));
  if (verbosity > 2) {
    out.text(" secindex ").dec(packet.u8(SECURITY_INDEX));
    out.text(" serviceid ").dec(packet.u16(SERVICE_ID));
  }
  const flagNames = FLAGS_BY_TYPE.get(type) ?? OTHER_FLAGS, flags = packet.u8(FLAGS);
  if (verbosity > 1 && flagNames.masks.some((mask) => flags & mask)) {
    out.text(" ").bits(flagNames, flags, ",");
  }
}

export function printRx(packet: Reader, out: Sink): void {
  packet.protocol = "rx";
  if (!packet.has(0, HEADER_SIZE)) {
    return void out.text(" [|rx] (").dec(packet.wireLength).text(")");
  }
  printHeader(packet, out);
  const type = packet.u8(TYPE), body = packet.from(HEADER_SIZE), { context } = packet;
  const fromClient = (packet.u8(FLAGS) & FROM_CLIENT) !== 0;
  const opens = type === DATA && packet.u32(SEQUENCE) === 1;
  const port = fromClient ? context.dstPort : context.srcPort, service = SERVICES[port];
  const calls = context.state(recentCalls), number = packet.u32(CALL_NUMBER);
  const channel = port << 16 | packet.u16(SERVICE_ID);
  if (type === ACK) printAck(body, out);
  else if (service && fromClient && opens && body.wireLength > 0) {
    const opcode = word(body);
    calls.remember(packet, number, channel, opcode);
    printOperation(body, out, service, opcode, type, true);
  } else if (service && !fromClient && (opens || type === ABORT) && body.wireLength > 0) {
    const opcode = calls.recall(packet, number, channel);
    if (opcode >= 0) printOperation(body, out, service, opcode, type, false);
  }
  out.text(" (").dec(packet.wireLength).text(")");
}
