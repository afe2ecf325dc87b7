// Sequence numbers relative to the start of each connection.

import { viewOf } from "../../base/bytes.ts";
import { FlowKey } from "../../flows/key.ts";
import * as flows from "../../flows/table.ts";
import { longer } from "../../matching/growth.ts";
import type { Reader } from "../../text/reader.ts";
import { ipSourceAt } from "../network/ip_endpoints.ts";
import * as numbers from "../numbers.ts";

// As constants of this module, V8 folds these into the code.
const { NO_SLOT } = flows, { IP_TCP } = numbers;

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
    const { context } = packet, table = this.#table, key = this.#key;
    key.setAddresses(this.#viewOf(packet), ipSourceAt(packet), context.ipVersion, IP_TCP);
    key.setPorts(context.srcPort, context.dstPort);
    let slot = table.find(key);
    if (slot === NO_SLOT) slot = this.#add(context.serial);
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

  #viewOf({ bytes }: Reader): DataView {
    if (bytes === this.#bytes) return this.#view;
    this.#bytes = bytes;
    this.#view = viewOf(bytes);
    return this.#view;
  }

  #add(serial: number): number {
    const table = this.#table, slot = table.add(this.#key);
    if (2 * slot === this.#bases.length) this.#bases = longer(this.#bases, 2 * table.rows);
    this.#newestSlot = slot;
    this.#newestSerial = serial;
    return slot;
  }
}

export const makeSequenceBases = (): SequenceBases => new SequenceBases();
