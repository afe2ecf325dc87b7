import type { Batch, Link, Section } from "../batch.ts";
import { alignUp, concatBytes, copyBytes, NO_BYTES, viewOf } from "../bytes.ts";
import { type CaptureEncoder, NANOS_PER_SECOND } from "./format.ts";
import * as ng from "./pcapng_blocks.ts";

type Emit = (bytes: Uint8Array) => void;

/** For links that came from no pcapng file. */
const PLAIN_SECTION: Section = { littleEndian: true, options: NO_BYTES };
const END_OF_OPTIONS = new Uint8Array(4);

/**
 * Writes each section in the byte order that it was read in, so that options and blocks which
 * pktkit does not understand carry over unchanged.
 */
export class PcapngEncoder implements CaptureEncoder {
  #section: Section | undefined;
  /** The links that the current section describes, and their numbers in it. */
  #ids = new Map<Link, number>();
  #described = new WeakSet<Link>();
  #buffer = NO_BYTES;
  #view = viewOf(NO_BYTES);

  encode(batch: Batch, emit: Emit): void {
    // Links without packets stay too: statistics blocks count on their numbers.
    let fresh = batch.links.length;
    while (fresh > 0 && !this.#described.has(batch.links[fresh - 1])) fresh--;
    for (const link of batch.links.slice(fresh)) this.#describe(link, emit);
    for (const block of batch.otherBlocks) {
      this.#enter(block.section, emit);
      emit(block.bytes);
    }
    for (let from = 0, to = 0; from < batch.count; from = to) {
      const link = batch.links[batch.link[from]];
      if (!this.#ids.has(link)) this.#describe(link, emit);
      while (to < batch.count && this.#ids.has(batch.links[batch.link[to]])) to++;
      emit(this.#packets(batch, from, to));
    }
  }

  finish(emit: Emit): void {
    this.#enter(this.#section ?? PLAIN_SECTION, emit);
  }

  #enter(section: Section, emit: Emit): void {
    if (section === this.#section) return;
    this.#section = section;
    this.#ids.clear();
    const fields = new Uint8Array(16).fill(0xff, 8); // The section's length is unknown.
    viewOf(fields).setUint32(0, ng.BYTE_ORDER_MAGIC, section.littleEndian);
    viewOf(fields).setUint16(4, 1, section.littleEndian);
    emit(block(ng.SECTION_HEADER, fields, section.options, section.littleEndian));
  }

  #describe(link: Link, emit: Emit): void {
    const section = link.section ?? PLAIN_SECTION, little = section.littleEndian;
    this.#enter(section, emit);
    this.#ids.set(link, this.#ids.size);
    this.#described.add(link);
    const fields = new Uint8Array(8), own: ng.BlockOption[] = [];
    viewOf(fields).setUint16(0, link.type, little);
    viewOf(fields).setUint32(4, link.snapLength, little);
    if (link.name) own.push({ code: ng.IF_NAME, value: new TextEncoder().encode(link.name) });
    if (link.digits !== 6) own.push({ code: ng.IF_TSRESOL, value: Uint8Array.of(link.digits) });
    if (link.timeOffset) {
      const value = new Uint8Array(8);
      viewOf(value).setBigInt64(0, BigInt(link.timeOffset), little);
      own.push({ code: ng.IF_TSOFFSET, value });
    }
    const options = concatBytes([ng.encodeOptions(own, little), link.options ?? NO_BYTES]);
    emit(block(ng.INTERFACE_DESCRIPTION, fields, options, little));
  }

  #packets(batch: Batch, from: number, to: number): Uint8Array {
    const little = this.#section!.littleEndian;
    let at = 0;
    for (let i = from; i < to; i++) {
      const link = batch.links[batch.link[i]], captured = batch.captured[i];
      const note = batch.note[i] === 0 ? NO_BYTES : batch.notes[batch.note[i] - 1];
      const options = ng.PACKET_DATA + alignUp(captured, 4);
      const size = options + note.length + ng.BLOCK_TRAILER_SIZE;
      if (at + size > this.#buffer.length) this.#grow(at + size);
      const view = this.#view;
      view.setUint32(at, ng.ENHANCED_PACKET, little);
      view.setUint32(at + ng.BLOCK_LENGTH, size, little);
      view.setUint32(at + options - 4, 0); // The padding; the data overwrites the rest.
      view.setUint32(at + ng.PACKET_LINK, this.#ids.get(link)!, little);
      writeTime(view, at, link, batch.seconds[i], batch.nanos[i], little);
      view.setUint32(at + ng.PACKET_CAPTURED, captured, little);
      view.setUint32(at + ng.PACKET_WIRE, batch.wire[i], little);
      copyBytes(batch.view, batch.offset[i], captured, view, this.#buffer, at + ng.PACKET_DATA);
      if (note.length > 0) this.#buffer.set(note, at + options);
      view.setUint32(at + size - ng.BLOCK_TRAILER_SIZE, size, little);
      at += size;
    }
    return this.#buffer.subarray(0, at);
  }

  #grow(size: number): void {
    const larger = new Uint8Array(2 * size);
    larger.set(this.#buffer);
    this.#view = viewOf(this.#buffer = larger);
  }
}

function block(type: number, fields: Uint8Array, options: Uint8Array, little: boolean): Uint8Array {
  const bytes = concatBytes([
    new Uint8Array(ng.BLOCK_BODY),
    fields,
    options,
    options.length > 0 ? END_OF_OPTIONS : NO_BYTES,
    new Uint8Array(ng.BLOCK_TRAILER_SIZE),
  ]);
  const view = viewOf(bytes);
  view.setUint32(0, type, little);
  view.setUint32(ng.BLOCK_LENGTH, bytes.length, little);
  view.setUint32(bytes.length - ng.BLOCK_TRAILER_SIZE, bytes.length, little);
  return bytes;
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
