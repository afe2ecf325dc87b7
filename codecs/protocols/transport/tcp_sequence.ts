// Sequence numbers relative to the start of each connection.

import { viewOf } from "../../base/bytes.ts";
import { FlowKey } from "../../flows/key.ts";
import * as flows from "../../flows/table.ts";
import { longer } from "../../matching/growth.ts";
import type { Reader } from "../../text/reader.ts";
import { ipSourceAt } from "../network/ip_endpoints.ts";
import * as v4 from "../network/ipv4.ts";
import * as numbers from "../numbers.ts";

// As constants of this module, V8 folds these into the code.
const { NO_SLOT } = flows, { IP_TCP } = numbers, { IPV4_DST, IPV4_SRC } = v4;

/** Remembers at least the `capacity / 2` connections that were seen last. */
export class SequenceBases {
  /** What the packet's sequence and acknowledgment numbers count from. */
  seq = 0;
  ack = 0;
  #table: flows.FlowTable;
  #key = new FlowKey();
  /** The base of each side of each slot. */
  #bases: Int32Array = new Int32Array(0);
  #bytes: Uint8Array = new Uint8Array(0);
  #view = viewOf(this.#bytes);
  /** The latest connection and its first packet, which must still be first if it is printed again. */
  #newestSlot = NO_SLOT;
  #newestSerial = -1;

  constructor(capacity = flows.DEFAULT_CAPACITY) {
    this.#table = new flows.FlowTable({ capacity });
  }

  /** Sets the bases for a packet with ACK, and says whether it is the one that fixes them. */
  track(packet: Reader, seq: number, ack: number, isSyn: boolean): boolean {
    const { context } = packet, table = this.#table;
    let slot = context.ipVersion === 4 ? this.#findIpv4(packet) : table.find(this.#keyOf(packet));
    if (slot === NO_SLOT) slot = this.#add(packet);
    // Keeping the order of use is slow, and pointless while nothing is near being forgotten.
    else if (2 * table.size > table.capacity) table.touch(slot);
    const bases = this.#bases, own = 2 * slot + table.side;
    const starts = isSyn || (context.serial === this.#newestSerial && slot === this.#newestSlot);
    if (starts) {
      bases[own] = seq;
      bases[own ^ 1] = ack - 1;
    }
    this.seq = bases[own];
    this.ack = bases[own ^ 1];
    return starts;
  }

  #findIpv4(packet: Reader): number {
    const { ipAt, srcPort, dstPort } = packet.context, view = this.#viewOf(packet);
    const source = view.getInt32(ipAt + IPV4_SRC), destination = view.getInt32(ipAt + IPV4_DST);
    return this.#table.findIpv4(IP_TCP, source, destination, srcPort << 16 | dstPort);
  }

  #keyOf(packet: Reader): FlowKey {
    const { ipVersion, srcPort, dstPort } = packet.context;
    this.#key.setAddresses(this.#viewOf(packet), ipSourceAt(packet), ipVersion, IP_TCP);
    return this.#key.setPorts(srcPort, dstPort);
  }

  #viewOf({ bytes }: Reader): DataView {
    if (bytes === this.#bytes) return this.#view;
    this.#bytes = bytes;
    this.#view = viewOf(bytes);
    return this.#view;
  }

  #add(packet: Reader): number {
    const table = this.#table, slot = table.add(this.#keyOf(packet));
    if (2 * slot === this.#bases.length) this.#bases = longer(this.#bases, 2 * table.rows);
    this.#newestSlot = slot;
    this.#newestSerial = packet.context.serial;
    return slot;
  }
}

export const makeSequenceBases = (): SequenceBases => new SequenceBases();
