// A frame's check sequence, which stays as right as it was while a script changes the frame.

import { CRC_16, CRC_32 } from "../base/crc.ts";
import { FCS_SIZE, FcsFinder } from "../edit/fcs_finder.ts";
import type { Batch } from "./batch.ts";

const finder = new FcsFinder();

/** The bits in which the last `size` bytes of packet `i` differ from the CRC of its frame. */
function errorOf(batch: Batch, i: number, size: number): number {
  const at = batch.offset[i] + batch.captured[i] - size;
  finder.use(batch).open(batch, i);
  let error = finder.crcUpTo(at, size === FCS_SIZE ? CRC_32 : CRC_16);
  for (let n = 0; n < size; n++) error ^= batch.bytes[at + n] << 8 * n;
  return error;
}

export class CheckSequence {
  private constructor(readonly size: number, readonly error: number) {}

  /** That of packet `i`, if it has one and was captured whole. */
  static of(batch: Batch, i: number): CheckSequence | undefined {
    if (batch.captured[i] < batch.wire[i]) return undefined;
    const size = finder.use(batch).find(batch, i);
    return size === 0 ? undefined : new CheckSequence(size, errorOf(batch, i, size));
  }

  /** Whether packet `i` ends in a check sequence that is right, or as wrong as this one. */
  ends(batch: Batch, i: number): boolean {
    return batch.captured[i] > this.size && [0, this.error].includes(errorOf(batch, i, this.size));
  }

  /** Makes the last bytes of packet `i` its check sequence. */
  write(batch: Batch, i: number): void {
    const { size } = this, at = batch.offset[i] + batch.captured[i] - size;
    const change = errorOf(batch, i, size) ^ this.error;
    for (let n = 0; n < size; n++) batch.bytes[at + n] ^= change >> 8 * n;
  }
}
