// Keeps only the start of each packet, as a capture with a snapshot length does.

import { type Batch, type Link, SKIP, type Stage } from "../packets/batch.ts";
import { LinkList } from "./link_list.ts";
import type { Warn } from "./plan.ts";

/** Cuts skipped packets too. If `cutsAll`, the interfaces get the new snapshot length. */
export function snapStage(snapLength: number, cutsAll: boolean, warn: Warn): Stage {
  const isLonger = (link: Link): boolean => link.snapLength === 0 || link.snapLength > snapLength;
  const links = new LinkList((link) => cutsAll && isLonger(link) ? { ...link, snapLength } : link);
  let longest = 0;

  function stage(batch: Batch): Batch {
    const { count, captured, direction } = batch;
    for (let i = 0; i < count; i++) {
      if (direction[i] > SKIP) continue;
      longest = Math.max(longest, captured[i]);
      captured[i] = Math.min(captured[i], snapLength);
    }
    return links.apply(batch);
  }

  function report(): void {
    if (longest > 0 && longest <= snapLength) {
      warn(`\`snaplen\` cut no packet: the longest has ${longest} bytes`);
    }
  }

  return Object.assign(stage, { report });
}
