// Makes packets from a template, a column at a time: each step is one tight loop over the batch.

import { Batch, DEFAULT_SNAP_LENGTH } from "../../codecs/packets/batch.ts";
import { viewOf } from "../../codecs/base/bytes.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { SIGNATURE_SIZE } from "../../codecs/matching/signature.ts";
import { Random } from "../random.ts";
import { repairs, type Step } from "./repairs.ts";
import { type Sizes, sizeSource } from "./sizes.ts";
import type { BuiltTemplate } from "./template.ts";
import type { Word } from "./variation.ts";

/** A batch stays within the processor's cache, and takes too little time to disturb the pace. */
const BATCH_PACKETS = 1024, BATCH_BYTES = 256 << 10;

function copying(bytes: Uint8Array): Step {
  const padded = new Uint8Array(bytes.length + 3 & ~3);
  padded.set(bytes);
  const words = Int32Array.from(
    { length: padded.length / 4 },
    (_, n) => viewOf(padded).getInt32(4 * n, true),
  );
  return ({ bytes, view, offset, captured, count }) => {
    bytes.fill(0, 0, offset[count - 1] + captured[count - 1]);
    for (let i = 0; i < count; i++) {
      for (let n = 0, at = offset[i]; n < words.length; n++, at += 4) {
        view.setInt32(at, words[n], true);
      }
    }
  };
}

function varying({ start, bits, next }: Word): Step {
  const at = start >> 3, shift = 32 - bits - (start & 7), mask = -1 >>> 32 - bits << shift;
  return ({ view, offset, count }) => {
    for (let i = 0; i < count; i++) {
      const kept = view.getInt32(offset[i] + at) & ~mask;
      view.setInt32(offset[i] + at, kept | next() << shift & mask);
    }
  };
}

/**
 * Endless batches of packets with valid lengths and checksums. Each ends in zeros, with room for
 * a signature. One batch is reused. A bad size throws at once.
 */
export function templatePackets(
  template: BuiltTemplate,
  sizes: Sizes | undefined,
  seed: number,
): Iterable<Batch> {
  const { bytes, words } = template;
  const nextSize = sizeSource(sizes, bytes.length + SIGNATURE_SIZE, new Random(seed));
  const steps = [copying(bytes), ...words.map(varying), ...repairs(template)];
  return (function* (): Generator<Batch> {
    const batch = new Batch([{ type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 }]);
    for (let made = 0;; yield batch) {
      made = layOut(batch, nextSize, made);
      for (const step of steps) step(batch);
    }
  })();
}

function layOut(batch: Batch, nextSize: () => number, made: number): number {
  batch.clear();
  for (let i = 0, size = 0; i < BATCH_PACKETS && size < BATCH_BYTES; size += batch.captured[i++]) {
    batch.add(nextSize(), 0, 0);
    batch.number[i] = ++made;
  }
  return made;
}
