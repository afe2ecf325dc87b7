// An NFLOG record gives its packet a length and padding, which must follow edits that resize it.

import { alignUp, copyBytes } from "../base/bytes.ts";
import { LINK_NFLOG } from "../links/link_types.ts";
import { Batch } from "../packets/batch.ts";
import * as logged from "../protocols/link/nflog_codec.ts";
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

export class NflogRecords {
  #output = new Batch();
  #links = new LinkList((link) => link.type === LINK_NFLOG ? withRoom(link, MAX_PADDING) : link);

  around(batch: Batch, edit: (batch: Batch) => Batch): Batch {
    if (!batch.links.some(({ type }) => type === LINK_NFLOG)) return edit(batch);
    removePadding(batch);
    const edited = edit(batch), output = this.#output;
    output.clear(edited);
    output.links = this.#links.of(edited.links);
    for (let i = 0; i < edited.count; i++) {
      const payload = payloadOf(edited, i);
      if (payload < 0) output.addCopy(edited, i);
      else this.#add(edited, i, payload - edited.offset[i]);
    }
    return output;
  }

  #add(edited: Batch, i: number, offset: number): void {
    const output = this.#output, captured = edited.captured[i], wire = edited.wire[i];
    const size = captured < wire ? captured : alignUp(captured, 4);
    const row = output.addLike(edited, i, size), start = output.offset[row];
    const { bytes, view } = output, payload = start + offset;
    copyBytes(edited.view, edited.offset[i], captured, view, bytes, start);
    bytes.fill(0, start + captured, start + size);
    const length = Math.min(wire - offset, MAX_ATTRIBUTE_SIZE);
    view.setUint16(payload, length, !logged.isBigEndian(bytes, payload));
    output.wire[row] = alignUp(wire, 4);
  }
}
