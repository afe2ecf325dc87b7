// IP reassembly as a stage.

import { copyBytes } from "../base/bytes.ts";
import { CRC_16, CRC_32 } from "../base/crc.ts";
import { FcsFinder } from "../edit/fcs_finder.ts";
import { recordPadding } from "../edit/sized_records.ts";
import { Batch, type Stage } from "../packets/batch.ts";
import { Layout } from "../packets/layout.ts";
import { type Datagram, Defragmenter, type DefragmenterOptions } from "./defragmenter.ts";
import { vlansOf } from "./vlans.ts";

interface DefragmentOptions extends Omit<DefragmenterOptions, "onIncomplete"> {
  /** Is told at the end of what could not be reassembled, and of conflicts. */
  onWarning?: (message: string) => void;
}

/** Says which IP header of a packet counts. */
export interface FragmentFinder {
  /** The layout of the fragment in packet `i`, if there is one. */
  fragmentIn(batch: Batch, i: number): Layout | undefined;
  /** For that fragment: a number that it shares with all that it may be joined with. */
  scope(batch: Batch): number;
  /** Makes the headers around the datagram that it has completed fit. False if they cannot. */
  fit?(whole: Batch): boolean;
}

function outerFragments(): FragmentFinder {
  const layout = new Layout();
  return {
    fragmentIn: (batch, i) =>
      layout.of(batch, i).ipVersion !== 0 && layout.fragment ? layout : undefined,
    scope: (batch) => vlansOf(layout, batch.bytes),
  };
}

/**
 * Puts each whole datagram in the place of the fragment that completed it. The fragments of one that
 * is given up, or that the capture cut, pass unchanged once that is known, so nothing is lost.
 */
export function defragmentStage(
  { onWarning, ...options }: DefragmentOptions = {},
  finder = new FcsFinder(),
  fragments: FragmentFinder = outerFragments(),
): Stage & Pick<Defragmenter, "counts"> {
  const output = new Batch();
  const passOn = ({ packets }: Datagram): void => packets.forEach((one) => one.addTo(output));
  const defragmenter = new Defragmenter({ ...options, onIncomplete: passOn });

  let cut = 0, toldOf = 0;

  function take(batch: Batch, i: number, layout: Layout): void {
    const datagram = defragmenter.add(batch, i, layout, fragments.scope(batch));
    if (!datagram) return;
    const { whole } = defragmenter, note = datagram.first.note;
    if (whole.captured[0] < whole.wire[0] || fragments.fit?.(whole) === false) {
      cut++;
      return passOn(datagram);
    }
    const fcsSize = finder.use(batch).find(batch, i), size = whole.captured[0];
    const padded = size + recordPadding(whole, 0);
    const row = output.addLike(whole, 0, padded + fcsSize), at = output.offset[row];
    output.bytes.fill(0, at + size, at + padded);
    copyBytes(whole.view, whole.offset[0], size, output.view, output.bytes, at);
    if (note) output.note[row] = output.notes.push(note);
    if (fcsSize === 0) return;
    // The fragments had check sequences, and the file may say that every frame does.
    finder.use(output).open(output, row);
    const fcs = finder.crcUpTo(at + size, fcsSize === CRC_16.size ? CRC_16 : CRC_32);
    for (let n = 0; n < fcsSize; n++) output.bytes[at + size + n] = fcs >> 8 * n;
  }

  function stage(batch: Batch): Batch {
    let first = 0;
    while (first < batch.count && !fragments.fragmentIn(batch, first)) first++;
    if (first === batch.count && defragmenter.waiting === 0) return batch;
    output.clear(batch);
    output.notes = [...batch.notes];
    for (let i = 0; i < batch.count; i++) {
      defragmenter.expire(batch.seconds[i]);
      const fragment = i >= first && fragments.fragmentIn(batch, i);
      if (fragment) take(batch, i, fragment);
      else output.addCopy(batch, i);
    }
    return output;
  }

  function flush(): Batch | undefined {
    output.clear();
    defragmenter.finish();
    if (output.count > 0) return output;
    const { incomplete, conflicts } = defragmenter.counts, left = incomplete + cut;
    if (left + conflicts === toldOf) return undefined;
    toldOf = left + conflicts;
    if (left > 0) {
      onWarning?.(`datagrams left in fragments, since a part is missing or cut: ${left}`);
    }
    if (conflicts > 0) {
      onWarning?.(`fragments that contradict an earlier one, which wins: ${conflicts}`);
    }
  }

  return Object.assign(stage, { flush, counts: defragmenter.counts });
}
