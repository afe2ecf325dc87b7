// The Exterior Gateway Protocol (RFC 904).

import { setU32 } from "../../base/bytes.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const VERSION = 0, TYPE = 1, CODE = 2, STATUS = 3, AS = 6, SEQUENCE = 8, HEADER_SIZE = 16;
const HELLO_INTERVAL = 10, POLL_INTERVAL = 12, REASON = 10;
const INTERIOR_COUNT = 10, EXTERIOR_COUNT = 11, SOURCE_NETWORK = 12;
const UPDATE = 1, POLL = 2, ACQUISITION = 3, REACHABILITY = 5, ERROR = 8;
const CONFIRM = 1, CEASE_ACK = 4, UNSOLICITED = 0x80;

const STATES = names(
  { 0: " state:indeterminate", 1: " state:up", 2: " state:down" },
  " [status %u]",
);
const ACQUISITION_CODES = names(
  { 0: " request", [CONFIRM]: " confirm", 2: " refuse", 3: " cease", [CEASE_ACK]: " cease_ack" },
  "[code %u]",
);
const MODES = names({ 0: " unspecified", 1: " active_mode", 2: " passive_mode" }, " [status %u]");
const REFUSALS = names({
  0: " unspecified",
  3: " insufficient_resources",
  4: " administratively_prohibited",
  5: " going_down",
  6: " parameter_violation",
  7: " protocol_violation",
}, "[status %u]");
const REACHABILITY_CODES = names({ 0: " hello", 1: " i-h-u" }, "[reach code %u]");
const REASONS = names({
  0: " unspecified",
  1: " bad_EGP_header_format",
  2: " bad_EGP_data_field_format",
  3: " reachability_info_unavailable",
  4: " excessive_polling_rate",
  5: " no_response",
  6: " unsupported_version",
}, " [reason %u]");

/** Prints `EGPv2, AS 100, seq 5, length 16`, or with `-v` the message. */
export function printEgp(packet: Reader, out: Sink): void {
  packet.protocol = "egp";
  packet.expect(0, HEADER_SIZE);
  const version = packet.u8(VERSION), verbose = packet.options.verbosity > 0;
  out.text("EGPv").dec(version);
  if (!verbose) out.text(", AS ").dec(packet.u16(AS)).text(", seq ").dec(packet.u16(SEQUENCE));
  out.text(", length ").dec(packet.wireLength);
  if (!verbose) return;
  if (version === 2) printMessage(packet, out);
  else out.text("[version ").dec(version).text("]");
}

function printMessage(packet: Reader, out: Sink): void {
  const type = packet.u8(TYPE), code = packet.u8(CODE), status = packet.u8(STATUS);
  switch (type) {
    case ACQUISITION:
      out.text(" acquire").name(ACQUISITION_CODES, code);
      if (code <= CONFIRM) {
        out.name(MODES, status).text(" hello:").dec(packet.u16(HELLO_INTERVAL));
        out.text(" poll:").dec(packet.u16(POLL_INTERVAL));
      } else if (code <= CEASE_ACK) out.name(REFUSALS, status);
      break;
    case REACHABILITY:
      out.name(REACHABILITY_CODES, code);
      if (REACHABILITY_CODES.byValue.has(code)) out.name(STATES, status);
      break;
    case POLL:
      out.text(" poll").name(STATES, status).text(" net:").ipv4(packet, SOURCE_NETWORK);
      break;
    case UPDATE:
      out.text(status & UNSOLICITED ? " update unsolicited" : " update");
      printUpdate(packet, out.name(STATES, status & ~UNSOLICITED));
      break;
    case ERROR:
      out.text(" error").name(STATES, status).name(REASONS, packet.u16(REASON));
      break;
    default:
      out.text("[type ").dec(type).text("]");
  }
}

/** The bytes of the network number, by the class that its first byte gives. */
function networkSize(first: number): number {
  return first < 0x80 ? 1 : first < 0xc0 ? 2 : first < 0xe0 ? 3 : 0;
}

const address = new Uint8Array(4);

/** Prints an address with its bytes reversed, a quirk of tcpdump on little-endian machines. */
function printReversed(out: Sink, value: number): Sink {
  setU32(address, 0, value);
  return out.ipv4At(address.reverse(), 0);
}

function printUpdate(packet: Reader, out: Sink): void {
  const interior = packet.u8(INTERIOR_COUNT), exterior = packet.u8(EXTERIOR_COUNT);
  const hostSize = 4 - networkSize(packet.u8(SOURCE_NETWORK)) & 3;
  out.text(" ").ipv4(packet, SOURCE_NETWORK).text(" int ").dec(interior);
  out.text(" ext ").dec(exterior);
  packet.skip(HEADER_SIZE);
  for (let gateway = 0; gateway < interior + exterior; gateway++) {
    const distances = packet.u8(hostSize);
    out.text(gateway < interior ? " int " : " ext ");
    printReversed(out, packet.uint(0, hostSize)).text(" (");
    packet.skip(hostSize + 1);
    for (let i = 0; i < distances; i++) printDistance(packet, out, i > 0 ? ", d" : "d");
    out.text(")");
  }
}

/** Prints the networks at one distance, and moves past them. */
function printDistance(packet: Reader, out: Sink, label: string): void {
  const distance = packet.u8(0);
  out.text(label).dec(distance).text(":");
  const count = packet.u8(1);
  packet.skip(2);
  for (let i = 0; i < count; i++) {
    const size = networkSize(packet.u8(0)) || 3, network = packet.uint(0, size) << 32 - 8 * size;
    printReversed(out.text(" "), network);
    packet.skip(size);
  }
}
