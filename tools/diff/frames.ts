// Compares the bytes of two frames.

import { rareChecksumOffset } from "../../codecs/edit/rare_checksums.ts";
import { Innermost } from "../../codecs/matching/innermost.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import type { Row } from "./side.ts";

const one = new Innermost(), other = new Innermost();

function agree(a: DataView, at: number, b: DataView, otherAt: number, size: number): boolean {
  let n = 0;
  for (; n + 4 <= size; n += 4) if (a.getInt32(at + n) !== b.getInt32(otherAt + n)) return false;
  for (; n < size; n++) if (a.getUint8(at + n) !== b.getUint8(otherAt + n)) return false;
  return true;
}

/** Whether they were as long as each other on the wire, and agree as far as both were captured. */
export function areSame({ batch, i }: Row, { batch: later, i: k }: Row): boolean {
  const length = Math.max(batch.wire[i], batch.captured[i]);
  if (length !== Math.max(later.wire[k], later.captured[k])) return false;
  if (batch.linkType(i) !== later.linkType(k)) return false;
  const size = Math.min(batch.captured[i], later.captured[k]);
  return agree(batch.view, batch.offset[i], later.view, later.offset[k], size);
}

/** Whether their IP payloads differ in no more than a checksum such as OSPFv3's. */
export function differInRareChecksum(before: Row, after: Row): boolean {
  const a = one.of(before.batch, before.i).packet, b = other.of(after.batch, after.i).packet;
  if (a.ipVersion === 0 || b.ipVersion === 0 || a.fragment) return false;
  const offset = rareChecksumOffset(a), past = offset + 2;
  if (offset === ABSENT || offset !== rareChecksumOffset(b)) return false;
  const size = Math.min(a.dataEnd - a.transport, b.dataEnd - b.transport);
  return size >= past && a.ipEnd - a.transport === b.ipEnd - b.transport &&
    agree(a.view, a.transport, b.view, b.transport, offset) &&
    agree(a.view, a.transport + past, b.view, b.transport + past, size - past);
}
