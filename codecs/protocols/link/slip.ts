// SLIP, with the Van Jacobson header compression (RFC 1144) that `-e` explains.

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { skipLinkHeader } from "./link_header.ts";

const DIRECTION = 0, COMPRESSED = 1, HEADER_SIZE = 16, OUT = 1;
const TYPE_IP = 0x40, UNCOMPRESSED_TCP = 0x70, COMPRESSED_TCP = 0x80;
const NEW_CONNECTION = 0x40, NEW_ID = 0x20, CHANGES = 0x0f, ECHOED = 0x0b, ONE_WAY_DATA = 0x0f;
const IP_PROTOCOL = 9, TCP_OFFSET = 12, TCP_SIZE = 20;

const DELTAS = [[0x01, "U="], [0x02, "W"], [0x04, "A"], [0x08, "S"]] as const;
const IPV4 = protocolNamed("ipv4"), IPV6 = protocolNamed("ipv6");

/** What the last packets leave for the next: per direction, each connection's data size. */
class History {
  connection = 255;
  sizes = new Uint32Array(2 * 256);
  /** The state before the packet with this serial number, in case it is printed again. */
  before = { serial: -1, connection: 255, slot: 0, size: 0 };

  rewind(serial: number): void {
    const { before } = this;
    if (before.serial !== serial) return;
    this.connection = before.connection;
    this.sizes[before.slot] = before.size;
  }

  record(serial: number, direction: number, connection: number, size: number): void {
    const slot = direction * 256 + connection;
    this.before = { serial, connection: this.connection, slot, size: this.sizes[slot] };
    this.connection = connection;
    this.sizes[slot] = size;
  }
}
const makeHistory = () => new History();

/** Prints a change, of one byte or of a zero and two bytes, and gives the offset after it. */
function printDelta(packet: Reader, out: Sink, label: string, at: number): number {
  const short = packet.u8(at);
  const value = short !== 0 ? short : label === "W" ? packet.i16(at + 1) : packet.u16(at + 1);
  out.text(" ").text(label).text(label === "U=" || value < 0 ? "" : "+").dec(value);
  // A tcpdump quirk: it does not move past a change of one byte.
  return short === 0 ? at + 3 : at;
}

function printHeader(packet: Reader, out: Sink): void {
  const { context } = packet, history = context.state(makeHistory);
  const direction = packet.u8(DIRECTION), flags = packet.u8(COMPRESSED), type = flags & 0xf0;
  history.rewind(context.serial);
  if (direction > OUT) out.text("Invalid direction ").dec(direction).text(" ");
  else out.text(direction === OUT ? "O " : "I ");
  if (type === TYPE_IP) return void out.text("ip ").dec(packet.wireLength).text(": ");
  if (type !== UNCOMPRESSED_TCP && !(flags & COMPRESSED_TCP)) {
    if (direction <= OUT) out.text("slip-").dec(flags).text("!: ");
    return;
  }
  if (direction > OUT && type !== UNCOMPRESSED_TCP) return;
  let { connection } = history, at = COMPRESSED + 1;
  if (type === UNCOMPRESSED_TCP) {
    connection = packet.u8(COMPRESSED + IP_PROTOCOL);
    out.text("utcp ").dec(connection).text(": ");
  } else {
    out.text("ctcp ");
    if (flags & NEW_CONNECTION) out.dec(connection = packet.u8(at++));
    else out.text("*");
    at += 2;
    const changes = flags & CHANGES, last = history.sizes[direction * 256 + connection];
    if (changes === ECHOED || changes === ONE_WAY_DATA) {
      out.text(changes === ECHOED ? " *SA+" : " *S+").dec(last);
    } else {
      for (const [bit, label] of DELTAS) {
        if (flags & bit) at = printDelta(packet, out, label, at);
      }
    }
    if (flags & NEW_ID) at = printDelta(packet, out, "I", at);
  }
  if (direction > OUT) return;
  const ipSize = (packet.u8(HEADER_SIZE) & 15) * 4;
  packet.need(HEADER_SIZE + ipSize, TCP_SIZE);
  const size = packet.wireLength - HEADER_SIZE - ipSize -
    (packet.u8(HEADER_SIZE + ipSize + TCP_OFFSET) >> 4) * 4;
  history.record(context.serial, direction, connection, size);
  if (type !== UNCOMPRESSED_TCP) {
    out.text(" ").dec(size >>> 0).text(" (").dec(at - COMPRESSED).text("): ");
  }
}

export function printSlip(packet: Reader, out: Sink): void {
  packet.protocol = "slip";
  packet.need(0, HEADER_SIZE);
  if (packet.options.linkHeader) printHeader(packet, out);
  const version = skipLinkHeader(packet, HEADER_SIZE).u8(0) >> 4;
  if (version === 4 || version === 6) (version === 4 ? IPV4 : IPV6).print(packet, out);
  else out.text("ip v").dec(version);
}

export function printBsdSlip(packet: Reader, out: Sink): void {
  packet.protocol = "slip_bsdos";
  packet.need(0, HEADER_SIZE);
  IPV4.print(skipLinkHeader(packet, HEADER_SIZE), out);
}
