// Ethernet frames that were preempted, and so captured in parts (IEEE 802.3 clause 99). Each part
// ends in a CRC of the whole frame so far.

import { concatBytes, getU32le } from "../base/bytes.ts";
import { CRC_32 } from "../base/crc.ts";
import { LINK_MPACKET } from "../links/link_types.ts";
import { Batch, DEFAULT_SNAP_LENGTH, type Link, type Stage } from "../packets/batch.ts";
import { CONTINUATIONS, delimiterAt, STARTS } from "../protocols/link/wrapper_codecs.ts";
import type { Warn } from "./plan.ts";

/** The bits of the CRC that are inverted in every part but the last. */
const MORE_PARTS = 0xffff;
/** A later part has a count after its delimiter. */
const LATER_HEADER_SIZE = 2;

/** Carries an edit of a frame's first part on to the CRCs of the others. */
export class PreemptedSums {
  /** By interface, and by the frame's number in its delimiters. */
  #changes = new Map<number, number>();

  /** Gives the change that packet `i` inherits. `own` is what an edit has made of its own CRC. */
  changeOf(batch: Batch, i: number, own: number): number {
    const { bytes } = batch, end = batch.offset[i] + batch.captured[i];
    const at = delimiterAt(bytes, batch.offset[i], end), base = batch.link[i] * STARTS.length;
    const started = STARTS.indexOf(bytes[at]), continued = CONTINUATIONS.indexOf(bytes[at]);
    if (started >= 0) this.#changes.set(base + started, own);
    if (continued < 0) return 0;
    const before = this.#changes.get(base + continued) ?? 0;
    const change = CRC_32.differenceAfter(before, end - at - LATER_HEADER_SIZE);
    this.#changes.set(base + continued, change);
    return change;
  }
}

interface Unfinished {
  parts: Uint8Array[];
  size: number;
  crc: number;
}

/** A stage that joins the parts of each frame, in the place of its last, for another link type. */
export function preemptionJoiner(warn: Warn): Stage {
  const unfinished = new Map<Link, Unfinished>(), output = new Batch();
  const leaveOut = (): void => warn("preempted frames that lack a part are left out");

  function add(batch: Batch, i: number): void {
    const packet = batch.bytesOf(i), link = batch.links[batch.link[i]];
    const at = delimiterAt(packet, 0, packet.length), end = packet.length - CRC_32.size;
    const starts = STARTS.includes(packet[at]);
    if (!starts && !CONTINUATIONS.includes(packet[at])) return void output.addCopy(batch, i);
    const frame = starts ? { parts: [], size: 0, crc: 0 } : unfinished.get(link);
    const wasOpen = unfinished.delete(link), data = at + (starts ? 1 : LATER_HEADER_SIZE);
    if (starts && wasOpen) leaveOut();
    if (!frame || end < data || frame.size > DEFAULT_SNAP_LENGTH) return leaveOut();
    frame.crc = CRC_32.of(packet, data, end, frame.crc);
    frame.parts.push(packet.slice(starts ? 0 : data, end));
    frame.size += end - data;
    const error = frame.crc ^ getU32le(packet, end);
    if (error === MORE_PARTS) return void unfinished.set(link, frame);
    if (starts) return void output.addCopy(batch, i);
    if (error !== 0) return leaveOut();
    const whole = concatBytes([...frame.parts, packet.subarray(end)]);
    const row = output.addLike(batch, i, whole.length);
    output.bytes.set(whole, output.offset[row]);
  }

  const stage: Stage = (batch) => {
    if (!batch.links.some(({ type }) => type === LINK_MPACKET)) return batch;
    output.clear(batch);
    for (let i = 0; i < batch.count; i++) {
      if (batch.linkType(i) === LINK_MPACKET) add(batch, i);
      else output.addCopy(batch, i);
    }
    return output;
  };
  stage.report = () => {
    if (unfinished.size > 0) leaveOut();
    unfinished.clear();
  };
  return stage;
}
