// What reassembly needs of a TCP header.

import * as layouts from "../packets/layout.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import type { InnerPacket } from "./inner_packet.ts";

// As constants of this module, V8 folds these into the code.
const { TCP_ACKNOWLEDGMENT, TCP_DATA_OFFSET, TCP_FLAGS, TCP_SEQUENCE, TCP_SIZE } = tcp;
const { ABSENT } = layouts;

/** Make one, and move it. */
export class TcpSegment {
  flags = 0;
  sequence = 0;
  acknowledgment = 0;
  /** The size of its data on the wire. */
  size = 0;
  /** Where the captured part of its data starts. It ends with the packet. */
  data = 0;

  /** Says whether the header is sound, and captured as far as its flags. */
  of({ layout, view, end }: InnerPacket): boolean {
    const { transport, ipEnd } = layout;
    if (transport === ABSENT || transport + TCP_FLAGS >= end) return false;
    const data = transport + (view.getUint8(transport + TCP_DATA_OFFSET) >> 4) * 4;
    this.flags = view.getUint8(transport + TCP_FLAGS);
    this.sequence = view.getInt32(transport + TCP_SEQUENCE);
    this.acknowledgment = view.getInt32(transport + TCP_ACKNOWLEDGMENT);
    this.size = ipEnd - data;
    this.data = Math.min(data, end);
    return data >= transport + TCP_SIZE && data <= ipEnd;
  }
}
