// Makes the rows of one packet into its bytes. The offsets say how many bytes a row has, and so
// keep a column of text from being taken for hex. Only the last row needs other evidence.

import { concatBytes } from "../../base/bytes.ts";
import { FormatError } from "../../base/errors.ts";
import { MAX_PACKET_SIZE } from "../format.ts";
import { guessLinkType } from "./link_guess.ts";
import { byteAt, bytesOfDigits, type Group, type Row } from "./rows.ts";

/** od counts in octal unless told otherwise, and then writes seven digits or more. */
const OD_SHAPE = /^0{7,}$/, OD_RADIXES = [16, 8, 10];
/** od and hexdump, whose 16-bit words are little-endian. */
const WORDS_SHAPE = /^0{6,7}$/;
/** The words of `xxd -e` are too, and only the packet shows it. */
const XXD_SHAPE = "00000000:";
const WIDE_GAP = /\t|\s{3}/, SET_APART = /^(\t|\s{2}|\s[|>[;])/;

export function faultAt(line: number, fault: string): FormatError {
  return new FormatError(`line ${line}: ${fault}`);
}

export function checkSize(size: number, line: number): void {
  if (size > MAX_PACKET_SIZE) throw faultAt(line, `a packet is over ${MAX_PACKET_SIZE} bytes`);
}

const sizeOf = (groups: Group[]): number =>
  groups.reduce((size, { digits }) => size + digits.length / 2, 0);

const lettersOf = (text: string): string => text.replace(/[^a-z\d]/gi, "").toLowerCase();
const LETTERS = Array.from({ length: 256 }, (_, byte) => lettersOf(String.fromCharCode(byte)));

/** The first groups, which hold exactly `size` bytes. */
function leading(groups: Group[], size: number): Group[] | undefined {
  let count = 0, total = 0;
  while (total < size && count < groups.length) total += groups[count++].digits.length / 2;
  return total === size && size > 0 ? groups.slice(0, count) : undefined;
}

/** The groups after which the same bytes follow as text. Cisco's text ignores the top bit. */
function beforeOwnText(row: Row, groups: Group[]): Group[] | undefined {
  const all = lettersOf(row.rest);
  for (const mask of [0xff, 0x7f]) {
    let letters = "", passed = 0;
    for (let n = 0; n < groups.length; n++) {
      const { digits } = groups[n];
      for (let at = 0; at < digits.length; at += 2) letters += LETTERS[byteAt(digits, at) & mask];
      passed += digits.length;
      if (passed + letters.length === all.length && all.endsWith(letters)) {
        return groups.slice(0, n + 1);
      }
    }
  }
}

/** `xxd -e` sets what there is of the last word to the right of its column. */
function isShortWord({ gap, digits }: Group, before: Group): boolean {
  return before.digits.length === 8 && /^ +$/.test(gap) && gap.length + digits.length === 9;
}

/** For a row whose size no offset gives. The first row shows the width, and any column of text. */
function unmeasured(row: Row, groups: Group[], width: number, hasText?: boolean): Group[] {
  const after = (some: Group[]): string => row.rest.slice(some.at(-1)?.end ?? 0);
  const fitting = leading(groups, width) ?? groups;
  if (hasText === false && after(fitting) === "") return fitting;
  const confirmed = beforeOwnText(row, fitting);
  if (confirmed && (hasText || !/^ [\da-f ]+$/i.test(after(confirmed)))) return confirmed;
  // Someone has changed the bytes and not their text.
  const wide = fitting.findIndex((group, n) =>
    n > 0 && WIDE_GAP.test(group.gap) && !isShortWord(group, fitting[n - 1])
  );
  const isEven = wide === 1 && fitting.length > 2 && fitting[2].gap === fitting[1].gap;
  const hex = wide < 0 || isEven ? fitting : fitting.slice(0, wide);
  if (after(hex) === "" || (hasText !== false && SET_APART.test(after(hex)))) return hex;
  throw faultAt(row.line, "expected pairs of hex digits");
}

/** One reading of a dump. */
interface Reading {
  groups: Group[];
  /** The size by the offsets, which may leave out the zeros that fill a last word. */
  size: number;
}

function read(rows: Row[], radix: number): Reading {
  const offsets = rows.map(({ offset }) =>
    radix === 16 || /^\d+$/.test(offset) ? parseInt(offset, radix) : NaN
  );
  const all: Group[] = [];
  let size = 0, width = Infinity, hasText: boolean | undefined;
  for (const [n, row] of rows.entries()) {
    const { groups } = row, next = rows[n + 1], span = offsets[n + 1] - offsets[n];
    if (groups.length === 0) break;
    // A router's first row starts at a round address, somewhere before the packet.
    const isPartial = n === 0 && offsets[0] !== 0;
    const isMeasured = next && !next.afterRepeat && !isPartial;
    const wordSize = groups[0].digits.length / 2, isLast = next?.rest === "";
    const hex = isMeasured
      ? leading(groups, span) ??
        (isLast ? leading(groups, wordSize * Math.ceil(span / wordSize)) : undefined)
      : unmeasured(row, groups, width, hasText);
    const repeats = next?.afterRepeat && hex ? span / sizeOf(hex) : 1;
    const rest = hex && row.rest.slice(hex.at(-1)!.end);
    const skips = isMeasured && rest && !SET_APART.test(rest) && hasText === false;
    if (!hex || skips || !Number.isInteger(repeats) || repeats < 1) {
      throw faultAt(next.line, `offset ${next.offset} does not follow from the line before`);
    }
    size += next && !isPartial ? span : sizeOf(hex);
    checkSize(size, row.line);
    for (let copy = 0; copy < repeats; copy++) for (const group of hex) all.push(group);
    if (isPartial) continue;
    hasText ??= rest !== "";
    if (width === Infinity) width = sizeOf(hex);
  }
  return { groups: all, size };
}

/** The reading in the one radix that fits the offsets. */
function readInAnyRadix(rows: Row[]): Reading {
  const readings: Reading[] = [], faults: unknown[] = [];
  for (const radix of OD_SHAPE.test(rows[0].shape) ? OD_RADIXES : [16]) {
    try {
      readings.push(read(rows, radix));
    } catch (fault) {
      faults.push(fault);
    }
  }
  if (readings.length === 0) throw faults[0];
  // A smaller radix also fits where it takes the ends of the rows for text.
  const [best, other] = readings;
  const isOd = rows[0].shape.length === 7 && rows.some((row) => row.afterRepeat);
  if (isOd && other && other.size !== best.size && rows.length <= 3) {
    throw faultAt(rows[1].line, "the offsets may be octal or hex: dump it with -v");
  }
  return best;
}

/** The bytes of a packet whose rows have offsets. */
export function assemble(rows: Row[]): Uint8Array {
  const groupSize = rows[0].groups[0].digits.length / 2;
  if (groupSize === 3 && OD_SHAPE.test(rows[0].shape)) {
    throw faultAt(rows[0].line, "od has written octal: dump it with od -Ax -tx1 -v");
  }
  const { groups, size } = readInAnyRadix(rows);
  const asWritten = bytesOfDigits(groups.map(({ digits }) => digits).join("")).subarray(0, size);
  const isWords = groupSize > 1 && WORDS_SHAPE.test(rows[0].shape);
  const mayBeWords = isWords || (groupSize === 4 && rows[0].shape === XXD_SHAPE);
  if (!mayBeWords || guessLinkType(asWritten) !== undefined) return asWritten;
  const words = groups.map(({ digits }) => bytesOfDigits(digits).reverse());
  const reversed = concatBytes(words).subarray(0, size);
  return isWords || guessLinkType(reversed) !== undefined ? reversed : asWritten;
}
