// Sequence numbers relative to the start of each connection.

import { getI32 } from "../../base/bytes.ts";
import type { Reader } from "../../text/reader.ts";
import { ipAddressSize, ipSourceAt } from "../network/ip_endpoints.ts";
import { ConnectionTable } from "./connections.ts";

/** At least this many of the latest connections are remembered. */
const IPV4_CONNECTIONS = 1 << 19, IPV6_CONNECTIONS = 1 << 18;

export class SequenceBases {
  /** What the packet's sequence and acknowledgment numbers count from. */
  seq = 0;
  ack = 0;
  #ipv4: ConnectionTable | undefined = undefined;
  #ipv6: ConnectionTable | undefined = undefined;

  /** Sets the bases for a packet with ACK, and says whether it is the one that fixes them. */
  track(packet: Reader, seq: number, ack: number, isSyn: boolean): boolean {
    const { bytes, context } = packet, { srcPort, dstPort } = context;
    const isV4 = context.ipVersion === 4;
    const table = isV4
      ? this.#ipv4 ??= new ConnectionTable(3, IPV4_CONNECTIONS)
      : this.#ipv6 ??= new ConnectionTable(9, IPV6_CONNECTIONS);
    const size = ipAddressSize(packet), src = ipSourceAt(packet), dst = src + size;
    // Both directions share a key, with the lower end first.
    let order = srcPort - dstPort;
    for (let i = 0; order === 0 && i < size; i++) order = bytes[src + i] - bytes[dst + i];
    // Sums choose the ends: a branch on the direction is mispredicted for every other packet.
    const side = 0 - order >>> 31;
    const low = src + side * size, high = dst - side * size;
    const lowPort = srcPort - Math.imul(side, srcPort - dstPort);
    const { key } = table;
    key[0] = lowPort << 16 | srcPort + dstPort - lowPort;
    for (let i = 0, k = 1; i < size; i += 4) {
      key[k++] = getI32(bytes, low + i);
      key[k++] = getI32(bytes, high + i);
    }
    const at = table.find(context.serial), { bases } = table, starts = table.isNew || isSyn;
    if (starts) {
      bases[at + side] = seq;
      bases[at + 1 - side] = ack - 1;
    }
    this.seq = bases[at + side];
    this.ack = bases[at + 1 - side];
    return starts;
  }
}

export const makeSequenceBases = (): SequenceBases => new SequenceBases();
