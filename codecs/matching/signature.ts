// The signature that a generated packet carries in its last bytes. It survives NAT, and writing it
// leaves every checksum as it is, since its last word balances the others.

import type { Batch } from "../packets/batch.ts";
import { foldSum } from "../base/checksum.ts";
import { Hash } from "./hash.ts";

const MARK = 0, SEQUENCE = 4, TIME_HIGH = 8, TIME_LOW = 10, CHECK = 14, BALANCE = 16;
export const SIGNATURE_SIZE = 18;

/** The stream's number is the low byte of a mark. */
export const MAX_STREAMS = 256;
/** Send times are nanoseconds modulo this, about 78 hours. */
export const TIME_RANGE = 2 ** 48;

const halves = (word: number): number => (word >>> 16) + (word & 0xffff);

function sumOf(view: DataView, at: number): number {
  return foldSum(
    halves(view.getInt32(at)) + halves(view.getInt32(at + 4)) + halves(view.getInt32(at + 8)) +
      halves(view.getInt32(at + 12)) + view.getUint16(at + BALANCE),
  );
}

/** The mark of a stream: 24 bits that tell one run from another, then the stream's number. */
export function markOf(run: number, stream: number): number {
  return run << 8 | stream;
}

const hash = new Hash();

/** The signature's sum stands for its last two words, which depend on the check. */
function checkWith(sum: number, { view, offset }: Batch, i: number, at: number): number {
  // A one's complement sum has two zeros.
  return hash.reset().word(sum % 0xffff).bytes(view, offset[i], at + CHECK).low & 0xffff;
}

/** Whether packet `i`, which has a checked signature at `at`, differs from what was signed. */
export function isChanged(batch: Batch, i: number, at: number): boolean {
  const { view } = batch;
  return checkWith(sumOf(view, at), batch, i, at) !== view.getUint16(at + CHECK);
}

/**
 * Overwrites the last 18 bytes of packets `from..to`, which count on from `sequence`. Only `checked`
 * signatures let a receiver tell that the rest of the packet has changed.
 */
export function signPackets(
  batch: Batch,
  from: number,
  to: number,
  mark: number,
  sequence: number,
  nanos: number,
  checked: boolean,
): void {
  const { view, offset, captured } = batch;
  const timeHigh = nanos / 2 ** 32 & 0xffff, timeLow = nanos | 0;
  const common = halves(mark) + timeHigh + halves(timeLow);
  for (let i = from, number = sequence | 0; i < to; i++, number = number + 1 | 0) {
    const at = offset[i] + captured[i] - SIGNATURE_SIZE;
    const before = sumOf(view, at);
    view.setInt32(at + MARK, mark);
    view.setInt32(at + SEQUENCE, number);
    view.setUint16(at + TIME_HIGH, timeHigh);
    view.setInt32(at + TIME_LOW, timeLow);
    const check = checked ? checkWith(before, batch, i, at) : 0;
    view.setUint16(at + CHECK, check);
    const written = foldSum(common + halves(number) + check);
    view.setUint16(at + BALANCE, foldSum(before + (written ^ 0xffff)));
  }
}

export function readMark(view: DataView, at: number): number {
  return view.getInt32(at + MARK);
}

/** The low 32 bits of the sequence number. */
export function readSequence(view: DataView, at: number): number {
  return view.getUint32(at + SEQUENCE);
}

export function readTime(view: DataView, at: number): number {
  return view.getUint16(at + TIME_HIGH) * 2 ** 32 + view.getUint32(at + TIME_LOW);
}
