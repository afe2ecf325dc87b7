import type { Batch, Link, Section } from "../packets/batch.ts";
import { alignUp, copyBytes, NO_BYTES, viewOf } from "../base/bytes.ts";
import { fcsLengthInOptions, linkFcsLength } from "./declared_fcs.ts";
import { type CaptureEncoder, NANOS_PER_SECOND } from "./format.ts";
import { swapHostOrder } from "./host_order.ts";
import * as ng from "./pcapng_blocks.ts";
import { keptOptions } from "./pcapng_options.ts";

type Emit = (bytes: Uint8Array) => void;

/** For links that came from no pcapng file. */
const PLAIN_SECTION: Section = { littleEndian: true, options: NO_BYTES };
const NAME_ENCODER = new TextEncoder();
/** An option holds no more than this. */
const MAX_VALUE_SIZE = 0xffff;
/** Between the padded data of two packets without options. */
export const BLOCK_GAP = ng.BLOCK_TRAILER_SIZE + ng.PACKET_DATA;
/** Fewer packets are not worth three writes in place of one. */
const FEWEST_IN_PLACE = 64;

/** Whether the packets lie as in a pcapng file, with nothing that is needed between them. */
function liesAsBlocks({ count, offset, captured, notes }: Batch): boolean {
  if (count < FEWEST_IN_PLACE || notes.length > 0) return false;
  for (let i = 1; i < count; i++) {
    if (offset[i] !== offset[i - 1] + alignUp(captured[i - 1], 4) + BLOCK_GAP) return false;
  }
  return true;
}

/**
 * Writes each section in the byte order that it was read in, so that options and blocks which
 * pktkit does not understand carry over unchanged.
 */
export class PcapngEncoder implements CaptureEncoder {
  #section: Section | undefined;
  /** The links that the current section describes, and their numbers in it. */
  #ids = new Map<Link, number>();
  #described = new WeakSet<Link>();
  /** The blocks of one batch, which leave in one piece. */
  #buffer = NO_BYTES;
  #view = viewOf(NO_BYTES);
  #size = 0;

  encode(batch: Batch, emit: Emit): void {
    // Links without packets stay too: statistics blocks count on their numbers.
    let fresh = batch.links.length;
    while (fresh > 0 && !this.#described.has(batch.links[fresh - 1])) fresh--;
    for (const link of batch.links.slice(fresh)) this.#describe(link);
    for (const { section, bytes } of batch.otherBlocks) {
      this.#enter(section);
      this.#append(bytes);
    }
    for (let from = 0, to = 0; from < batch.count; from = to) {
      const link = batch.links[batch.link[from]];
      if (!this.#ids.has(link)) this.#describe(link);
      to = this.#endOfDescribed(batch, from);
      if (to - from === batch.count && this.#section!.littleEndian && liesAsBlocks(batch)) {
        this.#wrapPackets(batch, emit);
      } else this.#copyPackets(batch, from, to);
      // Packets that alternate between sections repeat their headers, which may be large.
      if (to < batch.count) this.#flush(emit);
    }
    this.#flush(emit);
  }

  finish(emit: Emit): void {
    this.#enter(this.#section ?? PLAIN_SECTION);
    this.#flush(emit);
  }

  #flush(emit: Emit): void {
    const size = this.#size;
    this.#size = 0;
    if (size > 0) emit(this.#buffer.subarray(0, size));
  }

  #enter(section: Section): void {
    if (section === this.#section) return;
    this.#section = section;
    if (this.#ids.size > 0) this.#ids = new Map();
    const at = this.#reserve(ng.SECTION_OPTIONS), little = section.littleEndian;
    this.#view.setUint32(at + ng.BLOCK_BODY, ng.BYTE_ORDER_MAGIC, little);
    this.#view.setUint16(at + ng.SECTION_VERSION, 1, little);
    this.#view.setBigInt64(at + ng.SECTION_LENGTH, -1n); // Unknown.
    this.#append(section.options);
    this.#endBlock(ng.SECTION_HEADER, at, ng.SECTION_OPTIONS);
  }

  #describe(link: Link): void {
    const section = link.section ?? PLAIN_SECTION, little = section.littleEndian;
    this.#enter(section);
    this.#ids.set(link, this.#ids.size);
    this.#described.add(link);
    const at = this.#reserve(ng.LINK_OPTIONS);
    this.#view.setUint16(at + ng.LINK_TYPE, link.type, little);
    this.#view.setUint32(at + ng.LINK_SNAP_LENGTH, link.snapLength, little);
    if (link.name) {
      const name = NAME_ENCODER.encode(link.name);
      const fitting = name.length > MAX_VALUE_SIZE ? name.subarray(0, MAX_VALUE_SIZE) : name;
      const value = this.#option(ng.IF_NAME, fitting.length);
      this.#buffer.set(fitting, value);
    }
    if (link.digits !== 6) {
      const value = this.#option(ng.IF_TSRESOL, 1);
      this.#buffer[value] = link.digits;
    }
    if (link.timeOffset) {
      const value = this.#option(ng.IF_TSOFFSET, 8);
      this.#view.setBigInt64(value, BigInt(link.timeOffset), little);
    }
    this.#linkOptions(link, little);
    this.#endBlock(ng.INTERFACE_DESCRIPTION, at, ng.LINK_OPTIONS);
  }

  /** The raw options, whose `if_fcslen` gives way to what the link now declares. */
  #linkOptions(link: Link, little: boolean): void {
    const options = link.options ?? NO_BYTES, fcsLength = linkFcsLength(link);
    if (fcsLengthInOptions(options, little) === fcsLength) return this.#append(options);
    this.#append(keptOptions(options, little, (code) => code !== ng.IF_FCSLEN));
    if (fcsLength === 0) return;
    const value = this.#option(ng.IF_FCSLEN, 1);
    this.#buffer[value] = fcsLength;
  }

  /** Adds an option, and says where its value goes. */
  #option(code: number, size: number): number {
    const at = this.#reserve(ng.OPTION_HEADER_SIZE + alignUp(size, 4));
    this.#view.setUint16(at, code, this.#section!.littleEndian);
    this.#view.setUint16(at + 2, size, this.#section!.littleEndian);
    return at + ng.OPTION_HEADER_SIZE;
  }

  /** Completes the block that starts at `at`, whose options follow `fixedSize` bytes. */
  #endBlock(type: number, at: number, fixedSize: number): void {
    if (this.#size > at + fixedSize) this.#option(ng.OPTION_END, 0);
    const trailer = this.#reserve(ng.BLOCK_TRAILER_SIZE), little = this.#section!.littleEndian;
    this.#view.setUint32(at, type, little);
    this.#view.setUint32(at + ng.BLOCK_LENGTH, this.#size - at, little);
    this.#view.setUint32(trailer, this.#size - at, little);
  }

  #append(bytes: Uint8Array): void {
    const at = this.#reserve(bytes.length);
    this.#buffer.set(bytes, at);
  }

  /** Adds zeros, and says where. It may replace the buffer and its view. */
  #reserve(size: number): number {
    const at = this.#size;
    if ((this.#size += size) > this.#buffer.length) this.#grow(this.#size);
    this.#buffer.fill(0, at, this.#size);
    return at;
  }

  /** The first packet after `from` whose link the current section does not describe. */
  #endOfDescribed({ count, link, links }: Batch, from: number): number {
    let to = from + 1;
    while (to < count && (link[to] === link[to - 1] || this.#ids.has(links[link[to]]))) to++;
    return to;
  }

  #copyPackets(batch: Batch, from: number, to: number): void {
    const little = this.#section!.littleEndian;
    let at = this.#size;
    for (let i = from; i < to; i++) {
      const captured = batch.captured[i], data = at + ng.PACKET_DATA;
      const note = batch.note[i] === 0 ? NO_BYTES : batch.notes[batch.note[i] - 1];
      const options = data + alignUp(captured, 4);
      const end = options + note.length + ng.BLOCK_TRAILER_SIZE;
      if (end > this.#buffer.length) this.#grow(end);
      const view = this.#view;
      view.setUint32(options - 4, 0); // The padding; the data overwrites the rest.
      this.#frame(view, at, end - at, batch, i);
      copyBytes(batch.view, batch.offset[i], captured, view, this.#buffer, data);
      if (!little) swapHostOrder(batch.linkType(i), this.#buffer, data, captured, "little");
      if (note.length > 0) this.#buffer.set(note, options);
      at = end;
    }
    this.#size = at;
  }

  /** Writes blocks around the packets where they lie. The outer two have no room that is ours. */
  #wrapPackets(batch: Batch, emit: Emit): void {
    const { bytes, offset } = batch, last = batch.count - 1;
    this.#copyPackets(batch, 0, 1);
    this.#flush(emit);
    this.#frameInner(batch);
    emit(bytes.subarray(offset[1] - ng.PACKET_DATA, offset[last] - ng.PACKET_DATA));
    this.#copyPackets(batch, last, last + 1);
  }

  #frameInner(batch: Batch): void {
    const { view, offset, captured, count } = batch;
    for (let i = 1; i < count - 1; i++) {
      const padded = alignUp(captured[i], 4), lastWord = offset[i] + padded - 4;
      const dataBits = -1 >>> 8 * (padded - captured[i]);
      view.setInt32(lastWord, view.getInt32(lastWord, true) & dataBits, true);
      this.#frame(view, offset[i] - ng.PACKET_DATA, padded + BLOCK_GAP, batch, i);
    }
  }

  /** Writes the header and the trailer of the block of packet `i`. */
  #frame(view: DataView, at: number, size: number, batch: Batch, i: number): void {
    const link = batch.links[batch.link[i]], little = this.#section!.littleEndian;
    view.setUint32(at, ng.ENHANCED_PACKET, little);
    view.setUint32(at + ng.BLOCK_LENGTH, size, little);
    view.setUint32(at + ng.PACKET_LINK, this.#ids.get(link)!, little);
    writeTime(view, at, link, batch.seconds[i], batch.nanos[i], little);
    view.setUint32(at + ng.PACKET_CAPTURED, batch.captured[i], little);
    view.setUint32(at + ng.PACKET_WIRE, batch.wire[i], little);
    view.setUint32(at + size - ng.BLOCK_TRAILER_SIZE, size, little);
  }

  #grow(size: number): void {
    const larger = new Uint8Array(2 * size);
    larger.set(this.#buffer);
    this.#view = viewOf(this.#buffer = larger);
  }
}

const POWERS_OF_TEN = Array.from({ length: 10 }, (_, digits) => 10 ** digits);

function writeTime(
  view: DataView,
  at: number,
  link: Link,
  seconds: number,
  nanos: number,
  little: boolean,
): void {
  const rate = POWERS_OF_TEN[link.digits], whole = Math.max(0, seconds - (link.timeOffset ?? 0));
  // Long multiplication in two steps, since 64 bits do not fit a number.
  const upperSeconds = Math.floor(whole / 0x10000);
  const lower = (whole - upperSeconds * 0x10000) * rate +
    Math.floor(nanos / (NANOS_PER_SECOND / rate));
  const upper = upperSeconds * rate + Math.floor(lower / 0x10000);
  view.setUint32(at + ng.PACKET_TIME_HIGH, Math.floor(upper / 0x10000), little);
  view.setUint32(at + ng.PACKET_TIME_LOW, upper << 16 | lower & 0xffff, little);
}
