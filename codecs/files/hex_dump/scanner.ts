// Finds the packets among the lines of a hex dump, as programs print it and people paste it.

import { DumpClock, type Time } from "./clock.ts";
import { assemble, checkSize, faultAt } from "./assembly.ts";
import { guessLinkType } from "./link_guess.ts";
import { linkTypeNamed } from "../../links/link_type_names.ts";
import { bareDigits, bytesOfDigits, marginOf, offsetRow, type Row } from "./rows.ts";

export interface DumpedPacket extends Time {
  bytes: Uint8Array;
  line: number;
  /** From tcpdump's first line, where that was pasted too. */
  statedLinkType?: number;
}

/** The rows of one packet so far. */
interface Dump {
  rows: Row[];
  time: Time;
  /** Characters in the rows. */
  size: number;
  /** A line with a time came before it. */
  isHeaded: boolean;
  /** Wireshark's dump of data that it has reassembled, decrypted or unpacked. */
  isDerived: boolean;
}

/** What has come since the last row, from the least to the most that sets two rows apart. */
const NOTHING = 0, BLANK = 1, INDENTED_TEXT = 2, TEXT = 3;

/** In hex digits: what a line needs to start a packet alone, and the widest that programs wrap at. */
const LEAST_DIGITS = 16, WIDEST_WRAP = 80;
const MAX_DUMP_TEXT = 6 << 20;
const DERIVED_HEADING = /^(?!frame|packet)[a-z].{0,80} \(\d+ bytes?\):$/i;
const BANNER = /\blink-type (\w+)/i;
const TCPDUMP_SHAPE = "0x0000:", ADDRESS_SHAPE = "00000000:";

const isZero = (row: Row): boolean => /^0+$/.test(row.offset);

export class HexDumpScanner {
  /** The packets that are complete, for the caller to take. */
  readonly packets: DumpedPacket[] = [];
  readonly clock = new DumpClock();
  /** A line has been seen that only a hex dump has. */
  isConvinced = false;
  #line = 0;
  #dump: Dump | undefined;
  #between = TEXT;
  #betweenRows = NOTHING;
  #repeats = false;
  #isDerived = false;
  #linkType: number | undefined;

  addLine(text: string): void {
    this.#line++;
    const margin = marginOf(text), content = text.slice(margin).trimEnd();
    if (content === "") this.#between = Math.max(this.#between, BLANK);
    else if (content === "*" && this.#dump?.rows[0].offset) this.#repeats = true;
    else if (!this.#addRow(text)) this.#addText(content, margin);
  }

  /** Completes the last packet. */
  finish(): void {
    const dump = this.#dump;
    this.#dump = undefined;
    if (this.#repeats) throw faultAt(this.#line, "no offset says how far the line of * reaches");
    if (!dump || dump.isDerived) return;
    const { rows, time } = dump, { line, offset } = rows[0];
    const bytes = offset ? assemble(rows) : bytesOfDigits(rows.map(({ rest }) => rest).join(""));
    checkSize(bytes.length, line);
    this.packets.push({ bytes, line, ...time, statedLinkType: this.#linkType });
  }

  #addText(content: string, margin: number): void {
    const hadTime = this.clock.hasTime;
    this.clock.read(content);
    const isHeading = margin === 0 || this.clock.hasTime !== hadTime;
    this.#between = Math.max(this.#between, isHeading ? TEXT : INDENTED_TEXT);
    this.#isDerived = DERIVED_HEADING.test(content);
    const banner = BANNER.exec(content);
    if (!banner) return;
    this.finish();
    this.#linkType = linkTypeNamed(banner[1]);
  }

  /** False if the line is no row. */
  #addRow(text: string): boolean {
    const row = offsetRow(text, this.#line);
    if (row && !this.#isFirstGroup(row) && this.#addOffsetRow(row)) return true;
    return this.#addBareRow(text);
  }

  /** In `4500 0054 …`, the first word is no offset, unless it makes the row one word too long. */
  #isFirstGroup({ shape, offset, rest, groups }: Row): boolean {
    const first = this.#dump?.rows[0];
    if (shape.length !== offset.length || shape === first?.shape) return false;
    if (rest === "") return true;
    if (groups[0]?.gap !== " ") return false;
    if (groups[0].digits.length === offset.length) return groups.length !== 8;
    return first?.offset === "" && groups.length === 1;
  }

  #addOffsetRow(row: Row): boolean {
    const last = this.#dump?.rows.at(-1), { groups } = row;
    const follows = last?.offset && last.rest !== "" && !isZero(row) &&
      last.shape.replace(/0+/g, "") === row.shape.replace(/0+/g, "") &&
      [0, 1].includes(row.shape.length - last.shape.length);
    if (groups.length === 0) return follows ? this.#addEmptyRow(row) : false;
    const isLong = groups.reduce((sum, { digits }) => sum + digits.length, 0) >= LEAST_DIGITS;
    const isAtAddress = row.shape === ADDRESS_SHAPE && this.clock.hasTime;
    if (isZero(row) || isAtAddress) this.#start(row);
    else if (follows) this.#append(row);
    else if (!isLong) return false;
    else if (row.shape === ADDRESS_SHAPE && !this.#dump) this.#start(row);
    else {
      this.isConvinced = true;
      throw faultAt(row.line, `a packet starts at offset ${row.offset}, so its start is missing`);
    }
    this.isConvinced ||= isLong || this.#dump!.rows.length > 1;
    return true;
  }

  /** od and hexdump end with the size alone. Anything else at the next offset is a spoilt row. */
  #addEmptyRow(row: Row): boolean {
    const { rows } = this.#dump!;
    if (row.rest === "" && (this.#between < INDENTED_TEXT || this.#repeats)) {
      this.#append(row);
      return true;
    }
    const step = parseInt(row.offset, 16) - parseInt(rows.at(-1)!.offset, 16);
    const isNext = step === 16 && row.offset.startsWith("0");
    if (isNext) throw faultAt(row.line, "expected pairs of hex digits");
    return false;
  }

  #addBareRow(text: string): boolean {
    const { digits, isAll } = bareDigits(text), rows = this.#dump?.rows;
    const isOpen = rows?.[0].offset === "" && this.#between < INDENTED_TEXT &&
      rows.at(-1)!.rest.length === rows[0].rest.length;
    const isWord = digits === "" && text.length >= LEAST_DIGITS && /^\s*[\da-f]{8}/i.test(text);
    if (!isAll && isOpen && this.#between === NOTHING && (digits.length >= 8 || isWord)) {
      throw faultAt(this.#line, "expected pairs of hex digits");
    }
    if (!isAll || digits === "") return false;
    const row = { line: this.#line, offset: "", shape: "", indent: 0, rest: digits, groups: [] };
    if (isOpen && this.#continues(digits, rows)) this.#append(row);
    // Among dumps with offsets, such a line is part of what a program says about a packet.
    else if (digits.length < LEAST_DIGITS || (rows?.[0].offset && !startsPacket(digits))) {
      return false;
    } else this.#start(row);
    this.isConvinced ||= startsPacket(digits) || this.#dump!.size >= 2 * LEAST_DIGITS + 8;
    return true;
  }

  /** Whether a line without an offset goes on from the full ones before it. */
  #continues(digits: string, rows: Row[]): boolean {
    if (digits.length > rows[0].rest.length) return false;
    const isWide = rows[0].rest.length > WIDEST_WRAP;
    if (this.#between === NOTHING) return !(isWide && startsPacket(digits));
    // Some mail programs put a blank line after each line.
    const isDoubleSpaced = rows.length === 1 ? !isWide : this.#betweenRows === BLANK;
    return isDoubleSpaced && !(digits.length > WIDEST_WRAP && startsPacket(digits));
  }

  #start(row: Row): void {
    const before = this.#dump, isDetail = before && this.#isDetail(before, row);
    if (isDetail) this.#dump = undefined;
    this.finish();
    const isHeaded = isDetail ? before.isHeaded : this.clock.hasTime;
    const time = isDetail || (this.#isDerived && before) ? before.time : this.clock.take();
    this.#dump = { rows: [], time, size: 0, isHeaded, isDerived: this.#isDerived };
    this.#isDerived = false;
    this.#append(row);
  }

  /** With `-v`, tcpdump dumps fields that it cannot decode, before it dumps the whole packet. */
  #isDetail({ rows, isHeaded }: Dump, next: Row): boolean {
    if (next.shape !== TCPDUMP_SHAPE || this.#between === TEXT) return false;
    if (rows[0].offset === "") return true;
    if (rows[0].shape !== TCPDUMP_SHAPE || !isHeaded) return false;
    if (rows[0].indent > next.indent || this.#between === INDENTED_TEXT) return true;
    return guessLinkType(assemble(rows)) === undefined;
  }

  #append(row: Row): void {
    const dump = this.#dump!;
    row.afterRepeat = this.#repeats;
    dump.rows.push(row);
    dump.size += row.rest.length + row.offset.length;
    if (dump.size > MAX_DUMP_TEXT) checkSize(Infinity, row.line);
    this.#betweenRows = this.#between;
    this.#between = NOTHING;
    this.#repeats = false;
  }
}

function startsPacket(digits: string): boolean {
  return guessLinkType(bytesOfDigits(digits)) !== undefined;
}
