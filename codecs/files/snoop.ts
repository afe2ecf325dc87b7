// Solaris snoop files (RFC 1761).

import type { Batch } from "../packets/batch.ts";
import { getU32 } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import { LINK_ETHERNET, LINK_FDDI, LINK_TOKEN_RING } from "../links/link_types.ts";
import { RecordDecoder } from "./record_decoder.ts";
import { EDITCAP_REMEDY } from "./unread_formats.ts";

const VERSION = 8, DATALINK = 12, HEADER_SIZE = 16;
const WIRE = 0, CAPTURED = 4, RECORD_SIZE = 8, SECONDS = 16, MICROS = 20, DATA = 24;
const MAGIC_START = 0x736e6f6f, MAGIC_END = 0x70000000;

const LINK_OF_DATALINK = new Map([
  [0, LINK_ETHERNET],
  [2, LINK_TOKEN_RING],
  [4, LINK_ETHERNET],
  [8, LINK_FDDI],
]);

export function isSnoop(start: Uint8Array): boolean {
  return getU32(start, 0) === MAGIC_START && getU32(start, 4) === MAGIC_END;
}

export class SnoopDecoder extends RecordDecoder {
  protected decodeRecord(batch: Batch, at: number, end: number): number {
    const { view } = batch;
    if (this.links.length === 0) return at + HEADER_SIZE > end ? 0 : this.#decodeHeader(view, at);
    if (at + DATA > end) return 0;
    const captured = view.getUint32(at + CAPTURED), size = view.getUint32(at + RECORD_SIZE);
    this.checkSize(Math.max(captured, size - DATA));
    if (DATA + captured > size) this.fail("is longer than its record: the file is damaged");
    if (at + size > end) return 0;
    const seconds = view.getUint32(at + SECONDS), nanos = 1000 * view.getUint32(at + MICROS);
    const i = batch.point(at + DATA, captured, view.getUint32(at + WIRE), seconds, nanos);
    this.count(batch, i, 0);
    return size;
  }

  #decodeHeader(view: DataView, at: number): number {
    const version = view.getUint32(at + VERSION), datalink = view.getUint32(at + DATALINK);
    const type = LINK_OF_DATALINK.get(datalink);
    if (version !== 2 || type === undefined) {
      const what = version !== 2 ? `version ${version}` : `link type ${datalink}`;
      throw new FormatError(`snoop's ${what} is not supported; ${EDITCAP_REMEDY}`);
    }
    this.addLink(datalink, { type, digits: 6 });
    return HEADER_SIZE;
  }
}
