// Cuts oversize TCP packets into segments, as a card with segmentation offload does.

import { Batch, SKIP } from "../packets/batch.ts";
import { copyBytes } from "../base/bytes.ts";
import { LINK_RAW } from "../links/link_types.ts";
import { IP_TCP } from "../protocols/numbers.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import { computeChecksums } from "./checksums.ts";
import { Draft } from "./draft.ts";
import { advanceId, setIpEnd } from "./lengths.ts";
import type { Warn } from "./plan.ts";
import { depthOf, fitTunnels, packetAt } from "./through_tunnels.ts";
import { Tunnel } from "./tunnel.ts";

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
  #isInner: boolean;
  #tunnel = new Tunnel();
  /** Of the packet to be cut: the tunnels around its TCP, and the data that fits in a segment. */
  #depth = 0;
  #room = 0;

  /** With `isInner`, the MTU is that of the innermost packet, and otherwise of the outermost. */
  constructor(mtu: number, warn: Warn, isInner = false) {
    this.#isInner = isInner;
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
    this.#depth = depthOf(whole, this.#tunnel);
    const inner = packetAt(whole, this.#tunnel, this.#depth);
    const measured = this.#isInner ? inner : whole;
    if (measured.ipEnd - measured.network <= this.#mtu) return 0;
    const data = tcpDataAt(inner);
    this.#room = this.#mtu - (data - measured.network);
    if (data > 0 && data < inner.ipEnd && this.#room > 0) return data;
    this.#warn("some packets stay above the MTU: only whole TCP packets can be segmented");
    return 0;
  }

  #cut(batch: Batch, i: number, data: number): void {
    const { start } = this.#whole, output = this.#output, part = this.#part, depth = this.#depth;
    const { network, ipEnd } = packetAt(this.#whole, this.#tunnel, depth);
    const headerSize = data - start, room = this.#room;
    for (let from = data, serial = 0; from < ipEnd; from += room, serial++) {
      const size = Math.min(room, ipEnd - from), row = output.addLike(batch, i, headerSize + size);
      const { bytes, view } = output, at = output.offset[row];
      copyBytes(batch.view, start, headerSize, view, bytes, at);
      copyBytes(batch.view, from, size, view, bytes, at + headerSize);
      part.use(output);
      part.open(output, row, batch.linkType(i));
      if (depth > 0) part.locate(bytes, at + network - start, part.end, part.end, LINK_RAW);
      advanceId(part, serial);
      finishSegment(part, from - data, from + size === ipEnd);
      if (depth === 0) continue;
      part.open(output, row, batch.linkType(i));
      fitTunnels(part, this.#tunnel, depth, serial);
    }
  }
}
