// Does all that a sender left to its network card, by the note that Linux puts before each frame:
// a `struct virtio_net_hdr` (Virtio 1.3 §5.1.6). What comes out is what a wire would have carried.

import { Batch } from "../packets/batch.ts";
import { copyBytes } from "../base/bytes.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { recomputeChecksums } from "./checksums.ts";
import { Draft } from "./draft.ts";
import { advanceId, setIpEnd } from "./lengths.ts";
import { computeSctpChecksum } from "./sctp_checksum.ts";
import { finishSegment, tcpDataAt } from "./segmenter.ts";
import { ABSENT } from "../packets/layout.ts";
import { LINK_ETHERNET, LINK_RAW } from "../links/link_types.ts";
import { IPV4_SIZE } from "../protocols/network/ipv4.ts";
import { IP_SCTP, IP_UDP } from "../protocols/numbers.ts";
import { CHECKSUM as SCTP_CHECKSUM } from "../protocols/transport/sctp_wire.ts";
import { nonZero, UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } from "../protocols/transport/udp.ts";

export const NOTE_SIZE = 10, NOTE_CHECKSUM_START = 6;
const NOTE_FLAGS = 0, NOTE_SEGMENT_SIZE = 4, NOTE_CHECKSUM_OFFSET = 8;
const VIRTIO_NET_HDR_F_NEEDS_CSUM = 1;

/** Where the data of a whole TCP or UDP packet starts; 0 for any other packet. */
function dataAt(draft: Draft): number {
  if (draft.ipVersion === 0 || draft.protocol !== IP_UDP || draft.fragment) return tcpDataAt(draft);
  return draft.ipEnd <= draft.end ? draft.transport + UDP_SIZE : 0;
}

/** Makes the headers of a UDP datagram, or of any tunnel, fit what now follows them. */
function finishDatagram(draft: Draft): void {
  const { view, transport, end, protocol } = draft;
  setIpEnd(draft, end);
  if (protocol === IP_UDP) view.setUint16(transport + UDP_LENGTH, end - transport);
  recomputeChecksums(draft);
}

export class OffloadFinisher {
  #outer = new Draft();
  /** The packet whose work is left: the outer one again, or that in its tunnel. */
  #inner = new Draft();
  #part = new Draft();
  #output = new Batch();

  /** A stage for Ethernet frames that follow their notes. It copies only if one must be cut. */
  finish = (batch: Batch): Batch => {
    const { view, offset } = batch, output = this.#output;
    let copied = 0;
    output.clear(batch);
    for (let i = 0; i < batch.count; i++) {
      const note = offset[i] - NOTE_SIZE, size = view.getUint16(note + NOTE_SEGMENT_SIZE, true);
      const needsChecksum = (view.getUint8(note + NOTE_FLAGS) & VIRTIO_NET_HDR_F_NEEDS_CSUM) !== 0;
      if ((size === 0 && !needsChecksum) || batch.captured[i] < batch.wire[i]) continue;
      const transport = needsChecksum
        ? offset[i] + view.getUint16(note + NOTE_CHECKSUM_START, true)
        : ABSENT;
      const data = size > 0 && this.#open(batch, i, transport) ? dataAt(this.#inner) : 0;
      if (data > 0 && data < this.#inner.ipEnd) {
        while (copied < i) output.addCopy(batch, copied++);
        this.#cut(batch, copied++, data, size);
      } else if (needsChecksum) this.#finishChecksum(batch, i, transport);
    }
    if (copied === 0) return batch;
    while (copied < batch.count) output.addCopy(batch, copied++);
    return output;
  };

  /** The field holds the sum of the pseudo-header. A tunnel's checksum already expects the rest. */
  #finishChecksum(batch: Batch, i: number, transport: number): void {
    const { bytes, view } = batch, start = batch.offset[i], end = start + batch.captured[i];
    const field = view.getUint16(start - NOTE_SIZE + NOTE_CHECKSUM_OFFSET, true);
    const inner = this.#inner;
    if (transport + field + 2 > end) return;
    if (field === SCTP_CHECKSUM && this.#open(batch, i, transport) && inner.protocol === IP_SCTP) {
      if (inner.ipEnd <= end) computeSctpChecksum(inner, inner.transport, inner.ipEnd);
      return;
    }
    const checksum = checksumOf(sumBytes(bytes, transport, end));
    view.setUint16(transport + field, field === UDP_CHECKSUM ? nonZero(checksum) : checksum);
  }

  /** Finds the IP packet whose transport header is at `transport`: with -1, the outer one. */
  #open(batch: Batch, i: number, transport: number): boolean {
    const outer = this.#outer, inner = this.#inner;
    outer.use(batch);
    inner.use(batch);
    outer.open(batch, i, LINK_ETHERNET);
    inner.open(batch, i, LINK_ETHERNET);
    if (outer.ipVersion === 0 || outer.transport === ABSENT) return false;
    if (transport === ABSENT || transport === outer.transport) return true;
    // The note does not name the tunnel, and its port may be any. Its packet ends where it does.
    for (let at = transport - IPV4_SIZE; at >= outer.transport; at -= 2) {
      inner.locate(batch.bytes, at, outer.end, outer.end, LINK_RAW);
      if (inner.ipVersion !== 0 && inner.transport === transport && inner.ipEnd === outer.ipEnd) {
        return true;
      }
    }
    return false;
  }

  /** Adds a frame for each `size` bytes from `data` on. */
  #cut(batch: Batch, i: number, data: number, size: number): void {
    const { start, network, ipEnd, protocol } = this.#inner;
    const output = this.#output;
    const part = this.#part;
    const headerSize = data - start, isTunnelled = network !== this.#outer.network;
    for (let from = data, serial = 0; from < ipEnd; from += size, serial++) {
      const taken = Math.min(size, ipEnd - from);
      const row = output.addLike(batch, i, headerSize + taken);
      const { bytes, view } = output, at = output.offset[row];
      copyBytes(batch.view, start, headerSize, view, bytes, at);
      copyBytes(batch.view, from, taken, view, bytes, at + headerSize);
      part.use(output);
      part.open(output, row, LINK_ETHERNET);
      if (isTunnelled) part.locate(bytes, at + network - start, part.end, part.end, LINK_RAW);
      advanceId(part, serial);
      if (protocol === IP_UDP) finishDatagram(part);
      else finishSegment(part, from - data, from + taken === ipEnd);
      if (!isTunnelled) continue;
      part.open(output, row, LINK_ETHERNET);
      advanceId(part, serial);
      finishDatagram(part);
    }
  }
}
