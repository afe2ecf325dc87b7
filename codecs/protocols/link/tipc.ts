// Transparent Inter-Process Communication, version 2 (the TIPC protocol specification, §3).

import { type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const MESSAGE_TYPE = 4, BROADCAST_ACK = 6, PREVIOUS_NODE = 12, SRC_NODE = 24, DST_NODE = 28;
const PAYLOAD = { linkAck: 8, sequence: 10, srcPort: 16, dstPort: 20, shortSize: 24, size: 32 };
const INTERNAL = {
  gapAfter: 8,
  gapTo: 10,
  lastSent: 16,
  nextSent: 18,
  session: 20,
  transportSequence: 32,
  count: 36,
  tolerance: 38,
  size: 40,
};
const DISCOVERY = { signature: 6, domain: 8, network: 16, media: 23, size: 24 };
const SEQUENCE_GAP = 0x1fff, MESSAGE_SIZE = 0x1ffff;

const MESSAGE_TYPES = names({ 0: "CONN_MSG", 1: "MCAST_MSG", 2: "NAMED_MSG", 3: "DIRECT_MSG" });
const DISCOVERY_TYPES = names({ 0: "Link request", 1: "Link response" });

type Layout = (packet: Reader, out: Sink, user: string) => void;

const USERS: Readonly<Record<number, readonly [name: string, print: Layout]>> = {
  0: ["Low Importance Data payload", printPayload],
  1: ["Medium Importance Data payload", printPayload],
  2: ["High Importance Data payload", printPayload],
  3: ["Critical Importance Data payload", printPayload],
  5: ["Broadcast Link Protocol internal", printInternal],
  6: ["Message Bundler Protocol internal", printInternal],
  7: ["Link State Protocol internal", printInternal],
  8: ["Connection Manager internal", printPayload],
  10: ["Link Changeover Protocol internal", printInternal],
  11: ["Name Table Update Protocol internal", printPayload],
  12: ["Message Fragmentation Protocol internal", printInternal],
  13: ["Neighbor Detection Protocol internal", printDiscovery],
};

const headerSizeOf = (packet: Reader): number => (packet.u32(0) >> 21 & 15) * 4;

/** Prints `zone.cluster.node`. */
function printNode(packet: Reader, out: Sink, offset: number): Sink {
  const address = packet.u32(offset);
  out.dec(address >>> 24).text(".").dec(address >> 12 & 0xfff);
  return out.text(".").dec(address & 0xfff);
}

function printVersion(packet: Reader, out: Sink): Sink {
  return out.text("TIPC v").dec(packet.u8(0) >> 5).text(".0 ");
}

function printKind(packet: Reader, out: Sink, user: string, types: Names): void {
  out.text(", headerlength ").dec(headerSizeOf(packet));
  out.text(" bytes, MessageSize ").dec(packet.u32(0) & MESSAGE_SIZE).text(" bytes, ").text(user);
  out.text(", messageType ").name(types, packet.u8(MESSAGE_TYPE) >> 5);
}

function printPayload(packet: Reader, out: Sink, user: string): void {
  const isShort = headerSizeOf(packet) <= PAYLOAD.shortSize;
  packet.need(0, isShort ? PAYLOAD.shortSize : PAYLOAD.size);
  printNode(packet, printVersion(packet, out), isShort ? PREVIOUS_NODE : SRC_NODE);
  out.text(":").dec(packet.u32(PAYLOAD.srcPort)).text(" > ");
  if (!isShort) printNode(packet, out, DST_NODE).text(":");
  printKind(packet, out.dec(packet.u32(PAYLOAD.dstPort)), user, MESSAGE_TYPES);
  if (isShort || packet.options.verbosity === 0) return;
  printNode(packet, out.text("\n\tPrevious Node "), PREVIOUS_NODE);
  out.text(", Broadcast Ack ").dec(packet.u16(BROADCAST_ACK));
  out.text(", Link Ack ").dec(packet.u16(PAYLOAD.linkAck));
  out.text(", Link Sequence ").dec(packet.u16(PAYLOAD.sequence));
}

function printInternal(packet: Reader, out: Sink, user: string): void {
  packet.need(DST_NODE, 4);
  printNode(packet, printVersion(packet, out), SRC_NODE).text(" > ");
  printKind(packet, printNode(packet, out, DST_NODE), user, MESSAGE_TYPES);
  out.text(" (0x").hex(packet.u32(MESSAGE_TYPE), 8).text(")");
  if (packet.options.verbosity === 0) return;
  packet.need(0, INTERNAL.size);
  printNode(packet, out.text("\n\tPrevious Node "), PREVIOUS_NODE);
  out.text(", Session No. ").dec(packet.u16(INTERNAL.session));
  out.text(", Broadcast Ack ").dec(packet.u16(BROADCAST_ACK));
  out.text(", Sequence Gap ").dec(packet.u16(MESSAGE_TYPE) & SEQUENCE_GAP);
  out.text(",  Broadcast Gap After ").dec(packet.u16(INTERNAL.gapAfter));
  out.text(", Broadcast Gap To ").dec(packet.u16(INTERNAL.gapTo));
  out.text(", Last Sent Packet No. ").dec(packet.u16(INTERNAL.lastSent));
  out.text(", Next sent Packet No. ").dec(packet.u16(INTERNAL.nextSent));
  out.text(", Transport Sequence ").dec(packet.u32(INTERNAL.transportSequence));
  out.text(", msg_count ").dec(packet.u16(INTERNAL.count));
  out.text(", Link Tolerance ").dec(packet.u16(INTERNAL.tolerance));
}

function printDiscovery(packet: Reader, out: Sink, user: string): void {
  packet.need(PREVIOUS_NODE, 4);
  printNode(packet, printVersion(packet, out), PREVIOUS_NODE).text(" > ");
  printKind(packet, printNode(packet, out, DISCOVERY.domain), user, DISCOVERY_TYPES);
  if (packet.options.verbosity === 0) return;
  packet.need(0, DISCOVERY.size);
  out.text("\n\tNodeSignature ").dec(packet.u16(DISCOVERY.signature));
  out.text(", network_id ").dec(packet.u32(DISCOVERY.network));
  out.text(", media_id ").dec(packet.u8(DISCOVERY.media));
}

export function printTipc(packet: Reader, out: Sink): void {
  packet.protocol = "tipc";
  const user = USERS[packet.u32(0) >> 25 & 15];
  user?.[1](packet, out, user[0]);
}
