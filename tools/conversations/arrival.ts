// A TCP, UDP or echo packet that has come to one of our hosts.

import { NO_BYTES, viewOf } from "../../codecs/base/bytes.ts";
import type { Draft } from "../../codecs/edit/draft.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { ICMP_ID, ICMP_SIZE } from "../../codecs/protocols/network/icmp_header.ts";
import { IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import * as tcp from "../../codecs/protocols/transport/tcp.ts";
import { findOption } from "../../codecs/protocols/transport/tcp_option_values.ts";
import { UDP_SIZE } from "../../codecs/protocols/transport/udp.ts";
import { ECHO_REPLY, ECHO_REQUEST, icmpTypeOf } from "../hosts/echo.ts";

/** Stands for the echo of ICMP and of ICMPv6 alike. An echo has its identifier for a port. */
export const PING = 1;

/** Where the TCP option of this kind is in the header at `transport`, or -1. */
export function optionAt(bytes: Uint8Array, transport: number, kind: number): number {
  const end = transport + (bytes[transport + tcp.TCP_DATA_OFFSET] >> 4) * 4;
  return findOption(bytes, transport + tcp.TCP_SIZE, end, kind);
}

/** Make one, and reuse it. It borrows the packet's bytes. */
export class Arrival {
  bytes: Uint8Array = NO_BYTES;
  view: DataView = viewOf(NO_BYTES);
  /** `IP_TCP`, `IP_UDP` or `PING`. */
  protocol = 0;
  transport = 0;
  payload = 0;
  size = 0;
  srcPort = 0;
  dstPort = 0;
  /** Whether a conversation could begin with it. */
  canOpen = false;
  flags = 0;
  /** As signed integers. */
  seq = 0;
  ack = 0;
  /** Nanoseconds on the wall clock. */
  time = 0;

  /** False for any other packet. */
  read(packet: Draft): boolean {
    const { bytes, view, protocol, transport, dataEnd, ipVersion } = packet;
    if (transport === ABSENT || transport + UDP_SIZE > dataEnd) return false;
    this.bytes = bytes;
    this.view = view;
    this.transport = transport;
    this.flags = 0;
    if (protocol === IP_TCP || protocol === IP_UDP) {
      this.protocol = protocol;
      this.srcPort = view.getUint16(transport);
      this.dstPort = view.getUint16(transport + 2);
      this.payload = transport + UDP_SIZE;
      this.canOpen = true;
      if (protocol === IP_TCP && !this.#readTcp(dataEnd)) return false;
    } else {
      const type = icmpTypeOf(packet);
      this.canOpen = type === ECHO_REQUEST[ipVersion];
      if (!this.canOpen && type !== ECHO_REPLY[ipVersion]) return false;
      this.protocol = PING;
      this.srcPort = view.getUint16(transport + ICMP_ID);
      this.dstPort = 0;
      this.payload = transport + ICMP_SIZE;
    }
    this.size = dataEnd - this.payload;
    return this.size >= 0;
  }

  #readTcp(end: number): boolean {
    const { bytes, view, transport } = this;
    if (transport + tcp.TCP_SIZE > end) return false;
    this.flags = bytes[transport + tcp.TCP_FLAGS];
    this.seq = view.getInt32(transport + tcp.TCP_SEQUENCE);
    this.ack = view.getInt32(transport + tcp.TCP_ACKNOWLEDGMENT);
    this.payload = transport + (bytes[transport + tcp.TCP_DATA_OFFSET] >> 4) * 4;
    this.canOpen = (this.flags & (tcp.SYN | tcp.ACK | tcp.RST)) === tcp.SYN;
    return this.payload >= transport + tcp.TCP_SIZE;
  }

  /** Whether `count` bytes of the payload, from `from` on, are those of `expected` from `at` on. */
  holds(from: number, expected: Uint8Array, at: number, count: number): boolean {
    const { bytes } = this, start = this.payload + from;
    for (let n = 0; n < count; n++) if (bytes[start + n] !== expected[at + n]) return false;
    return true;
  }
}
