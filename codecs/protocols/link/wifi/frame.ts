// IEEE 802.11 frames (§9.2, §9.3).

import { alignUp } from "../../../base/bytes.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { noteMacs } from "../link_header.ts";
import { printLlc } from "../llc.ts";
import { printManagementBody, printManagementName } from "./management.ts";

const DURATION = 2, ADDRESS_1 = 4, ADDRESS_2 = 10, ADDRESS_3 = 16, ADDRESS_4 = 24, HEADER_SIZE = 24;
const MAC_SIZE = 6, QOS_SIZE = 2, MESH_SIZE = 6, MAX_MESH_FLAGS = 3;
const IV_SIZE = 4, BAR_CONTROL = 16, BAR_SEQUENCE = 18;
const MANAGEMENT = 0, CONTROL = 1, DATA = 2, BLOCK_ACK_REQUEST = 8, PS_POLL = 10;
const TO_AND_FROM_DS = 3, PROTECTED = 0x4000, SUBTYPE_NULL = 4, SUBTYPE_QOS = 8;

const FLAGS = [
  [0x2000, "More Data "],
  [0x0400, "More Fragments "],
  [0x1000, "Pwr Mgmt "],
  [0x0800, "Retry "],
  [0x8000, "Strictly Ordered "],
  [PROTECTED, "Protected "],
] as const;
const CONTENTION_FREE = ["", "Ack", "Poll", "Ack/Poll"];
const ADDRESSES = [ADDRESS_1, ADDRESS_2, ADDRESS_3, ADDRESS_4];
/** What the addresses of a data frame are, by its two DS bits. */
const DATA_ROLES = [
  ["DA", "SA", "BSSID"],
  ["BSSID", "SA", "DA"],
  ["DA", "BSSID", "SA"],
  ["RA", "TA", "DA", "SA"],
];
/** `shown` is the address that is printed without `-e`. */
const CONTROLS: Record<number, { name: string; size: number; roles: string[]; shown?: number }> = {
  7: { name: "Control Wrapper", size: 16, roles: [] },
  [BLOCK_ACK_REQUEST]: { name: "BAR", size: 20, roles: ["RA", "TA"] },
  9: { name: "BA", size: 10, roles: ["RA"], shown: 0 },
  [PS_POLL]: { name: "Power Save-Poll", size: 16, roles: ["BSSID", "TA"] },
  11: { name: "Request-To-Send", size: 16, roles: ["RA", "TA"], shown: 1 },
  12: { name: "Clear-To-Send", size: 10, roles: ["RA"], shown: 0 },
  13: { name: "Acknowledgment", size: 10, roles: ["RA"], shown: 0 },
  14: { name: "CF-End", size: 16, roles: ["RA", "BSSID"], shown: 0 },
  15: { name: "CF-End+CF-Ack", size: 16, roles: ["RA", "BSSID"], shown: 0 },
};

function printAddress(packet: Reader, out: Sink, role: string, at: number): void {
  out.text(role).text(":").mac(packet, at).text(" ");
}

function printAddresses(packet: Reader, out: Sink, roles: string[]): void {
  for (let i = 0; i < roles.length; i++) printAddress(packet, out, roles[i], ADDRESSES[i]);
}

function printBlockAckRequest(packet: Reader, out: Sink): void {
  printAddresses(packet, out.text(" "), CONTROLS[BLOCK_ACK_REQUEST].roles);
  out.text("CTL(").hex(packet.u16le(BAR_CONTROL));
  out.text(") SEQ(").dec(packet.u16le(BAR_SEQUENCE)).text(") ");
}

function printControl(packet: Reader, out: Sink, subtype: number): void {
  const { name, roles, shown } = CONTROLS[subtype], { linkHeader } = packet.options;
  if (linkHeader && subtype === BLOCK_ACK_REQUEST) printBlockAckRequest(packet, out);
  else if (linkHeader) printAddresses(packet, out, roles);
  out.text(name);
  if (subtype === PS_POLL) out.text(" AID(").hex(packet.u16le(DURATION)).text(")");
  if (linkHeader) return;
  if (subtype === BLOCK_ACK_REQUEST) printBlockAckRequest(packet, out);
  else if (shown !== undefined) printAddress(packet, out.text(" "), roles[shown], ADDRESSES[shown]);
}

/** The mesh control field of 802.11s, which only `-H` looks for. */
function printMesh(packet: Reader, out: Sink, at: number): void {
  const extensions = packet.u8(at) & 3;
  out.text("MeshData (AE ").dec(extensions).text(" TTL ").dec(packet.u8(at + 1));
  out.text(" seq ").dec(packet.u32le(at + 2));
  for (let i = 0; i < extensions; i++) {
    out.text(" A").dec(4 + i).text(":").mac(packet, at + MESH_SIZE + MAC_SIZE * i);
  }
  out.text(") ");
}

function printInitializationVector(body: Reader, out: Sink): void {
  if (!body.has(0, IV_SIZE)) return out.cut(body);
  const value = body.u32le(0);
  out.text(" IV:").text((value & 0xffffff).toString(16).padStart(3));
  out.text(" Pad ").hex(value >> 24 & 0x3f).text(" KeyID ").hex(value >>> 30);
}

function printManagement(packet: Reader, out: Sink, control: number, size: number): void {
  const subtype = control >> 4 & 15;
  if (packet.options.linkHeader) {
    printAddress(packet, out, "BSSID", ADDRESS_3);
    printAddress(packet, out, "DA", ADDRESS_1);
    printAddress(packet, out, "SA", ADDRESS_2);
  }
  noteMacs(packet, ADDRESS_2, ADDRESS_1);
  printManagementName(subtype, out);
  if (control & PROTECTED) printInitializationVector(packet.skip(size), out);
  else if (!printManagementBody(subtype, packet.skip(size), out)) out.cut(packet);
}

function printData(packet: Reader, out: Sink, control: number, size: number): void {
  const subtype = control >> 4 & 15, roles = DATA_ROLES[control >> 8 & 3];
  if (packet.options.linkHeader) {
    if (subtype & ~SUBTYPE_NULL) {
      out.text("CF ").text(CONTENTION_FREE[subtype & 3]);
      out.text(subtype & SUBTYPE_QOS ? "+QoS " : " ");
    }
    printAddresses(packet, out, roles);
  }
  if (subtype & SUBTYPE_NULL) return;
  noteMacs(packet, ADDRESSES[roles.indexOf("SA")], ADDRESSES[roles.indexOf("DA")]);
  if (control & PROTECTED) return printInitializationVector(packet.skip(size), out.text("Data"));
  printLlc(packet.skip(size), out);
}

/** The size of a header, or 0 for a kind of frame that is unknown. */
function headerSize(type: number, subtype: number, control: number): number {
  if (type === CONTROL) return CONTROLS[subtype]?.size ?? 0;
  if (type !== DATA) return type === MANAGEMENT ? HEADER_SIZE : 0;
  return HEADER_SIZE + ((control >> 8 & 3) === TO_AND_FROM_DS ? MAC_SIZE : 0) +
    (subtype & SUBTYPE_QOS ? QOS_SIZE : 0);
}

/** Prints a frame whose header may be padded to 32 bits, and which may end with a check sequence. */
export function printWifiFrame(packet: Reader, out: Sink, padded = false, checkSize = 0): void {
  const { linkHeader, verbosity, meshHeaders } = packet.options;
  packet.protocol = "802.11";
  if (packet.wireLength < checkSize || !packet.limit(packet.wireLength - checkSize).has(0, 2)) {
    packet.endLinkHeader(packet.captured + checkSize);
    return out.cut(packet);
  }
  const control = packet.u16le(0), type = control >> 2 & 3, subtype = control >> 4 & 15;
  const plainSize = alignUp(headerSize(type, subtype, control), padded ? 4 : 1);
  if (plainSize === 0) {
    if (type === CONTROL) out.text("unknown 802.11 ctrl frame subtype (").dec(subtype).text(")");
    else out.text("unknown 802.11 frame type (").dec(type).text(")");
    return;
  }
  const meshed = meshHeaders && type === DATA && (subtype & SUBTYPE_QOS) !== 0 &&
    packet.u8(plainSize) <= MAX_MESH_FLAGS;
  const size = meshed ? plainSize + MESH_SIZE + MAC_SIZE * (packet.u8(plainSize) & 3) : plainSize;
  packet.endLinkHeader(size);
  if (!packet.has(0, size)) return out.cut(packet);
  if (linkHeader && verbosity > 0) {
    for (const [bit, text] of FLAGS) if (control & bit) out.text(text);
    if (type !== CONTROL || subtype !== PS_POLL) out.dec(packet.u16le(DURATION)).text("us ");
  }
  if (linkHeader && meshed) printMesh(packet, out, plainSize);
  if (type === CONTROL) printControl(packet, out, subtype);
  else (type === DATA ? printData : printManagement)(packet, out, control, size);
}

export function printWifi(packet: Reader, out: Sink): void {
  printWifiFrame(packet, out);
}
