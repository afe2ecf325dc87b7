// The pcap file format (draft-ietf-opsawg-pcap).

import { type Batch, DEFAULT_SNAP_LENGTH, type Link, RECORD_GAP } from "../packets/batch.ts";
import { getU32, getU32le, viewOf } from "../base/bytes.ts";
import { FormatError, OptionError } from "../base/errors.ts";
import { LINK_ETHERNET, linkTypeOfDlt } from "../links/link_types.ts";
import { type CaptureDecoder, type CaptureEncoder, MAX_PACKET_SIZE } from "./format.ts";
import { swapHostOrder } from "./host_order.ts";

export const PCAP_HEADER_SIZE = 24;
const VERSION_MAJOR = 4, VERSION_MINOR = 6, SNAP_LENGTH = 16, LINK_TYPE = 20;
const SECONDS = 0, FRACTION = 4, CAPTURED = 8, WIRE = 12;

const MAGIC_MICRO = 0xa1b2c3d4, MAGIC_NANO = 0xa1b23c4d;
/** Written by some old Linux tools, with 8 more bytes in each record header. */
const MAGIC_MODIFIED = 0xa1b2cd34, MODIFIED_RECORD_SIZE = 24;
const MAGICS = [MAGIC_MICRO, MAGIC_NANO, MAGIC_MODIFIED];

export function isPcap(start: Uint8Array): boolean {
  return MAGICS.includes(getU32le(start, 0)) || MAGICS.includes(getU32(start, 0));
}

export class PcapDecoder implements CaptureDecoder {
  readonly format = "pcap";
  #links: Link[] = [];
  #littleEndian = true;
  #recordSize = RECORD_GAP;
  #nanosPerTick = 1000;
  #packets = 0;

  /** With `link`, reads bare little-endian records, as a live capture yields them. */
  constructor(link?: Link) {
    if (link) this.#setLink(link);
  }

  decode(batch: Batch, start: number, end: number): number {
    batch.links = this.#links;
    if (this.#links.length > 0) {
      const before = batch.count, stop = this.#decodeRecords(batch, start, end);
      this.#packets += batch.count - before;
      if (!this.#littleEndian) this.#swapLinkHeaders(batch, before);
      return stop;
    }
    if (end - start < PCAP_HEADER_SIZE) return start;
    this.#decodeHeader(batch.view, start);
    return start + PCAP_HEADER_SIZE;
  }

  #swapLinkHeaders({ bytes, offset, captured, count }: Batch, from: number): void {
    const { type } = this.#links[0];
    for (let i = from; i < count; i++) swapHostOrder(type, bytes, offset[i], captured[i], "big");
  }

  #setLink(link: Link): void {
    this.#links.push(link);
    this.#nanosPerTick = link.digits === 9 ? 1 : 1000;
  }

  #decodeHeader(view: DataView, at: number): void {
    const little = this.#littleEndian = MAGICS.includes(view.getUint32(at, true));
    const magic = view.getUint32(at, little), major = view.getUint16(at + VERSION_MAJOR, little);
    if (major !== 2) {
      throw new FormatError(`pcap version ${major} is unknown; only version 2 exists`);
    }
    if (magic === MAGIC_MODIFIED) this.#recordSize = MODIFIED_RECORD_SIZE;
    const type = view.getUint32(at + LINK_TYPE, little);
    this.#setLink({
      type: linkTypeOfDlt(type & 0xffff),
      typeFlags: type >>> 16,
      bigEndian: !little,
      snapLength: view.getUint32(at + SNAP_LENGTH, little),
      digits: magic === MAGIC_NANO ? 9 : 6,
    });
  }

  /** Nothing follows the loop, where V8 would drop the code made for it. */
  #decodeRecords(batch: Batch, start: number, end: number): number {
    const { view } = batch;
    const little = this.#littleEndian, recordSize = this.#recordSize, scale = this.#nanosPerTick;
    let at = start, packets = this.#packets;
    while (at + recordSize <= end) {
      const captured = view.getInt32(at + CAPTURED, little);
      if (captured >>> 0 > MAX_PACKET_SIZE) {
        if (at > start) break;
        throw new FormatError(
          `packet ${packets + 1} claims ${captured >>> 0} bytes, and the limit is ` +
            `${MAX_PACKET_SIZE}: the file is damaged`,
        );
      }
      const data = at + recordSize;
      if (data + captured > end) break;
      const i = batch.point(
        data,
        captured,
        view.getUint32(at + WIRE, little),
        view.getUint32(at + SECONDS, little),
        Math.imul(view.getInt32(at + FRACTION, little), scale),
      );
      batch.number[i] = ++packets;
      at = data + captured;
    }
    return at;
  }
}

/** The header of a version 2.4 file for packets of `link`. */
export function pcapHeader(link: Link, littleEndian = true): Uint8Array<ArrayBuffer> {
  const header = new Uint8Array(PCAP_HEADER_SIZE), view = viewOf(header);
  view.setUint32(0, link.digits > 6 ? MAGIC_NANO : MAGIC_MICRO, littleEndian);
  view.setUint16(VERSION_MAJOR, 2, littleEndian);
  view.setUint16(VERSION_MINOR, 4, littleEndian);
  view.setUint32(SNAP_LENGTH, link.snapLength, littleEndian);
  view.setUint32(LINK_TYPE, (link.typeFlags ?? 0) << 16 | link.type, littleEndian);
  return header;
}

/** What to write in place of the input's own values. */
export interface PcapOverrides {
  digits?: 6 | 9;
  snapLength?: number;
}

/** Writes little-endian. The header describes the link of the first packet. */
export class PcapEncoder implements CaptureEncoder {
  #overrides: PcapOverrides;
  #link: Link = { type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 6 };
  #started = false;
  #nano = false;
  #largest = 0;
  #inPlace = false;
  #buffer = new Uint8Array(0);

  constructor(overrides: PcapOverrides = {}) {
    this.#overrides = overrides;
  }

  encode(batch: Batch, emit: (bytes: Uint8Array) => void): void {
    if (!this.#started) this.#link = batch.links[batch.count > 0 ? batch.link[0] : 0] ?? this.#link;
    // With several links in a pcapng input, only a packet shows which one is meant.
    if (batch.count > 0 || (batch.links.length > 0 && !this.#link.section)) this.finish(emit);
    if (batch.count === 0) return;
    this.#checkLinks(batch);
    emit(this.#records(batch));
  }

  finish(emit: (bytes: Uint8Array) => void): void {
    if (this.#started) return;
    this.#started = true;
    const link = this.#link, digits = this.#overrides.digits ?? link.digits;
    // Another pcapng interface may keep more bytes than this one.
    const least = link.section || link.snapLength === 0 ? DEFAULT_SNAP_LENGTH : 0;
    const snapLength = this.#overrides.snapLength ?? Math.max(link.snapLength, least);
    this.#nano = digits > 6;
    emit(pcapHeader(this.#link = { ...link, digits, snapLength }));
  }

  /** libpcap would cut a packet that is longer than the header's snapshot length. */
  revisedHeader(): Uint8Array | undefined {
    if (this.#largest <= this.#link.snapLength) return undefined;
    return pcapHeader({ ...this.#link, snapLength: Math.max(this.#largest, DEFAULT_SNAP_LENGTH) });
  }

  #checkLinks(batch: Batch): void {
    const { type } = this.#link;
    if (batch.links.length === 1 && batch.links[0].type === type) return;
    for (let i = 0; i < batch.count; i++) {
      if (batch.linkType(i) === type) continue;
      throw new OptionError(
        "",
        `a pcap file holds one link type, and these packets have ${type} and ` +
          `${batch.linkType(i)}: give the output a name that ends in .pcapng, or that format`,
      );
    }
  }

  /** Packets that already lie as records get their headers in place; others are copied by runs. */
  #records(batch: Batch): Uint8Array {
    const { offset, captured, count, bytes } = batch, size = this.#measure(batch);
    if (this.#inPlace) {
      const start = offset[0] - RECORD_GAP;
      this.#writeHeaders(batch, batch.view, start);
      return bytes.subarray(start, start + size);
    }
    if (this.#buffer.length < size) this.#buffer = new Uint8Array(2 * size);
    for (let i = 0, at = RECORD_GAP; i < count; i++) {
      const start = offset[i];
      while (i + 1 < count && offset[i + 1] === offset[i] + captured[i] + RECORD_GAP) i++;
      const end = offset[i] + captured[i];
      this.#buffer.set(bytes.subarray(start, end), at);
      at += end - start + RECORD_GAP;
    }
    this.#writeHeaders(batch, viewOf(this.#buffer), 0);
    return this.#buffer.subarray(0, size);
  }

  /** Gives the records' size. */
  #measure({ offset, captured, count }: Batch): number {
    const first = offset[0];
    let size = 0, largest = this.#largest;
    this.#inPlace = first >= RECORD_GAP;
    for (let i = 0; i < count; i++) {
      if (offset[i] !== first + size) this.#inPlace = false;
      if (captured[i] > largest) this.#largest = largest = captured[i];
      size += RECORD_GAP + captured[i];
    }
    return size;
  }

  #writeHeaders(batch: Batch, view: DataView, at: number): void {
    const { seconds, nanos, captured, wire, count } = batch, nano = this.#nano;
    for (let i = 0; i < count; i++) {
      view.setUint32(at + SECONDS, seconds[i], true);
      view.setInt32(at + FRACTION, nano ? nanos[i] : nanos[i] / 1000 | 0, true);
      view.setInt32(at + CAPTURED, captured[i], true);
      view.setUint32(at + WIRE, wire[i], true);
      at += RECORD_GAP + captured[i];
    }
  }
}
