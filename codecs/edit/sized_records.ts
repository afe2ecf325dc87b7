// NFLOG and ipnet records give their packet a length, and NFLOG padding too. These must follow
// edits that resize it.

import { alignUp, copyBytes } from "../base/bytes.ts";
import { LINK_IPNET, LINK_NFLOG } from "../links/link_types.ts";
import { Batch } from "../packets/batch.ts";
import * as logged from "../protocols/link/nflog_codec.ts";
import { ipnet } from "../protocols/link/wrapper_codecs.ts";
import { LinkList, withRoom } from "./link_list.ts";

const MAX_PADDING = 3, MAX_ATTRIBUTE_SIZE = 0xffff;

function payloadOf(batch: Batch, i: number): number {
  if (batch.linkType(i) !== LINK_NFLOG) return -1;
  const start = batch.offset[i];
  return logged.findAttribute(batch.bytes, start, start + batch.captured[i], logged.PAYLOAD);
}

/** Linux writes the packet last, so only padding follows it. */
function removePadding(batch: Batch): void {
  for (let i = 0; i < batch.count; i++) {
    const payload = payloadOf(batch, i);
    if (payload < 0) continue;
    const size = payload + logged.attributeSize(batch.bytes, payload) - batch.offset[i];
    batch.wire[i] = Math.min(batch.wire[i], size);
    batch.captured[i] = Math.min(batch.captured[i], size);
  }
}

/** If packet `i` is such a record, makes it say that its packet ends after `size` bytes of it. */
export function fitRecord(batch: Batch, i: number, size: number): void {
  if (batch.linkType(i) === LINK_IPNET && batch.captured[i] >= ipnet.size) {
    return batch.view.setUint32(batch.offset[i] + ipnet.offsets.length, size - ipnet.size);
  }
  const payload = payloadOf(batch, i);
  if (payload < 0) return;
  const length = Math.min(batch.offset[i] + size - payload, MAX_ATTRIBUTE_SIZE);
  batch.view.setUint16(payload, length, !logged.isBigEndian(batch.bytes, payload));
}

/** The zeros that must follow packet `i`, if it is an NFLOG record without them. */
export function recordPadding(batch: Batch, i: number): number {
  return payloadOf(batch, i) < 0 ? 0 : alignUp(batch.wire[i], 4) - batch.wire[i];
}

export class SizedRecords {
  #output = new Batch();
  #links = new LinkList((link) => link.type === LINK_NFLOG ? withRoom(link, MAX_PADDING) : link);

  around(batch: Batch, edit: (batch: Batch) => Batch): Batch {
    if (!batch.links.some(({ type }) => type === LINK_NFLOG || type === LINK_IPNET)) {
      return edit(batch);
    }
    removePadding(batch);
    const edited = edit(batch), output = this.#output;
    output.clear(edited);
    output.links = this.#links.of(edited.links);
    for (let i = 0; i < edited.count; i++) {
      if (payloadOf(edited, i) < 0) output.addCopy(edited, i);
      else this.#addPadded(edited, i);
      fitRecord(output, i, edited.wire[i]);
    }
    return output;
  }

  #addPadded(edited: Batch, i: number): void {
    const output = this.#output, captured = edited.captured[i], wire = edited.wire[i];
    const size = captured < wire ? captured : alignUp(captured, 4);
    const row = output.addLike(edited, i, size), start = output.offset[row];
    const { bytes, view } = output;
    copyBytes(edited.view, edited.offset[i], captured, view, bytes, start);
    bytes.fill(0, start + captured, start + size);
    output.wire[row] = alignUp(wire, 4);
  }
}
