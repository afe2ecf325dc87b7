// Cuts oversize TCP packets into segments, as a card with segmentation offload does.

import { Batch, SKIP } from "../packets/batch.ts";
import { copyBytes } from "../base/bytes.ts";
import { IPV4_ID } from "../protocols/network/ipv4.ts";
import { IP_TCP } from "../protocols/numbers.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import { computeChecksums } from "./checksums.ts";
import { Draft } from "./draft.ts";
import { setIpEnd } from "./lengths.ts";
import type { Warn } from "./plan.ts";

/** Where the data of a whole TCP packet starts; 0 for any other packet. */
export function tcpDataAt(draft: Draft): number {
  const { transport, ipEnd } = draft;
  if (draft.ipVersion === 0 || draft.protocol !== IP_TCP || draft.fragment) return 0;
  if (ipEnd > draft.end || transport + tcp.TCP_SIZE > ipEnd) return 0;
  const data = transport + (draft.bytes[transport + tcp.TCP_DATA_OFFSET] >> 4) * 4;
  return data >= transport + tcp.TCP_SIZE && data <= ipEnd ? data : 0;
}

/**
 * Makes a copy of a TCP packet's headers fit the part of its data that now follows them: the part
 * from `offset` on, up to the draft's end.
 */
export function finishSegment(draft: Draft, offset: number, isLast: boolean): void {
  const { bytes, view, transport } = draft;
  const sequence = transport + tcp.TCP_SEQUENCE, urgent = transport + tcp.TCP_URGENT;
  let flags = bytes[transport + tcp.TCP_FLAGS];
  if (offset > 0) {
    const advance = offset + (flags & tcp.SYN ? 1 : 0);
    view.setInt32(sequence, view.getInt32(sequence) + advance);
    flags &= ~(tcp.SYN | tcp.CWR);
    if (flags & tcp.URG) {
      view.setUint16(urgent, Math.max(0, view.getUint16(urgent) - advance));
      if (view.getUint16(urgent) === 0) flags &= ~tcp.URG;
    }
  }
  bytes[transport + tcp.TCP_FLAGS] = isLast ? flags : flags & ~(tcp.FIN | tcp.PSH | tcp.RST);
  setIpEnd(draft, draft.end);
  computeChecksums(draft);
}

export class Segmenter {
  #mtu: number;
  #warn: Warn;
  #whole = new Draft();
  #part = new Draft();
  #output = new Batch();

  constructor(mtu: number, warn: Warn) {
    this.#mtu = mtu;
    this.#warn = warn;
  }

  /** Gives the batch itself if no packet in it needs cutting. */
  segment(batch: Batch): Batch {
    let first = 0;
    this.#whole.use(batch);
    while (first < batch.count && this.#dataToCut(batch, first) === 0) first++;
    if (first === batch.count) return batch;
    this.#output.clear(batch);
    for (let i = 0; i < batch.count; i++) {
      const data = i < first ? 0 : this.#dataToCut(batch, i);
      if (data === 0) this.#output.addCopy(batch, i);
      else this.#cut(batch, i, data);
    }
    return this.#output;
  }

  /** Where the TCP data starts, if the packet is to be cut; else 0. */
  #dataToCut(batch: Batch, i: number): number {
    if (batch.wire[i] <= this.#mtu || batch.direction[i] >= SKIP) return 0;
    const whole = this.#whole;
    whole.open(batch, i, batch.linkType(i));
    if (whole.ipVersion === 0 || whole.ipEnd - whole.network <= this.#mtu) return 0;
    const data = tcpDataAt(whole);
    if (data > 0 && data - whole.network < this.#mtu) return data;
    this.#warn("some packets stay above the MTU: only whole TCP packets can be segmented");
    return 0;
  }

  #cut(batch: Batch, i: number, data: number): void {
    const { start, network, ipEnd } = this.#whole, output = this.#output, part = this.#part;
    const headerSize = data - start, room = this.#mtu - (data - network);
    for (let from = data, serial = 0; from < ipEnd; from += room, serial++) {
      const size = Math.min(room, ipEnd - from), row = output.addLike(batch, i, headerSize + size);
      const { bytes, view } = output, at = output.offset[row];
      copyBytes(batch.view, start, headerSize, view, bytes, at);
      copyBytes(batch.view, from, size, view, bytes, at + headerSize);
      part.use(output);
      part.open(output, row, batch.linkType(i));
      const id = part.network + IPV4_ID;
      if (part.ipVersion === 4) view.setUint16(id, view.getUint16(id) + serial);
      finishSegment(part, from - data, from + size === ipEnd);
    }
  }
}
