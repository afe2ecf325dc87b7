import type { Batch, Link, Section } from "../packets/batch.ts";
import { alignUp, getU32, NO_BYTES } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import { linkTypeOfDlt } from "../links/link_types.ts";
import { fcsFlags, fcsLengthInOptions } from "./declared_fcs.ts";
import { type CaptureDecoder, MAX_PACKET_SIZE, NANOS_PER_SECOND } from "./format.ts";
import { swapHostOrder } from "./host_order.ts";
import * as ng from "./pcapng_blocks.ts";

/** The largest block of any type, as in libpcap. */
const MAX_BLOCK_SIZE = 16 << 20;
/** The most interfaces in a file, over all of its sections. */
const MAX_LINKS = 1 << 16;
/** Interfaces stay in memory, each with its section's header. This is the most of both. */
const MAX_HEADER_MEBIBYTES = 64;

const SIMPLE_WIRE = 8, SIMPLE_DATA = 12;
const BINARY_RESOLUTION = 0x80;
const NAME_DECODER = new TextDecoder();

export function isPcapng(start: Uint8Array): boolean {
  return getU32(start, 0) === ng.SECTION_HEADER;
}

/** An interface of the current section. */
interface Clock {
  /** Its index among the links of the whole file. */
  link: number;
  ticksPerSecond: bigint;
  /** The same as a number, or 0 where a tick is no whole number of nanoseconds. */
  plainTicks: number;
  offset: number;
}

export class PcapngDecoder implements CaptureDecoder {
  readonly format = "pcapng";
  #links: Link[] = [];
  #section: Section = { littleEndian: true, options: NO_BYTES };
  #clocks: Clock[] = [];
  #packets = 0;
  #headerSize = 0;

  decode(batch: Batch, start: number, end: number): number {
    batch.links = this.#links;
    let at = start;
    try {
      for (let size; (size = this.#decodeBlock(batch, at, end, at === start)) > 0;) at += size;
    } catch (error) {
      if (at === start) throw error;
    }
    return at;
  }

  /** The block's size, or 0 if it is not all there or must start the next batch. */
  #decodeBlock(batch: Batch, at: number, end: number, first: boolean): number {
    if (at + ng.BLOCK_OVERHEAD > end) return 0;
    const { view } = batch;
    let little = this.#section.littleEndian;
    const type = view.getUint32(at, little);
    if (type === ng.SECTION_HEADER) little = this.#byteOrder(view, at);
    const size = view.getUint32(at + ng.BLOCK_LENGTH, little);
    if (size < ng.BLOCK_OVERHEAD || size % 4 !== 0 || size > MAX_BLOCK_SIZE) {
      this.#fail(`has length ${size}; a multiple of 4 from 12 to ${MAX_BLOCK_SIZE} is expected`);
    }
    if (at + size > end) return 0;
    const bodyEnd = at + size - ng.BLOCK_TRAILER_SIZE;
    if (view.getUint32(bodyEnd, little) !== size) this.#fail("has two lengths that differ");

    if (type === ng.ENHANCED_PACKET || type === ng.OBSOLETE_PACKET) {
      this.#decodePacket(batch, at, bodyEnd, type);
    } else if (type === ng.SIMPLE_PACKET) {
      this.#decodeSimplePacket(batch, at, bodyEnd);
    } else if (batch.count > 0 || (type === ng.SECTION_HEADER && !first)) {
      return 0; // A batch's other blocks come before its packets, and in one section.
    } else if (type === ng.SECTION_HEADER) {
      this.#decodeSection(batch, at, bodyEnd, little);
    } else if (type === ng.INTERFACE_DESCRIPTION) {
      this.#decodeLink(batch, at, bodyEnd);
    } else if (type !== ng.UNCOPIED_CUSTOM) {
      batch.otherBlocks.push({ section: this.#section, bytes: batch.bytes.slice(at, at + size) });
    }
    return size;
  }

  #fail(fault: string): never {
    throw new FormatError(`the pcapng block after packet ${this.#packets} ${fault}`);
  }

  #byteOrder(view: DataView, at: number): boolean {
    if (view.getUint32(at + ng.BLOCK_BODY, true) === ng.BYTE_ORDER_MAGIC) return true;
    if (view.getUint32(at + ng.BLOCK_BODY) === ng.BYTE_ORDER_MAGIC) return false;
    return this.#fail("starts a section without a byte-order mark");
  }

  #decodeSection(batch: Batch, at: number, end: number, littleEndian: boolean): void {
    if (at + ng.SECTION_OPTIONS > end) this.#fail("is too short for a section header");
    const major = batch.view.getUint16(at + ng.SECTION_VERSION, littleEndian);
    if (major !== 1) this.#fail(`starts a section of version ${major}; only version 1 exists`);
    const options = copyOptions(batch, at + ng.SECTION_OPTIONS, end, littleEndian, () => true);
    this.#section = { littleEndian, options };
    this.#clocks = [];
  }

  #decodeLink(batch: Batch, at: number, end: number): void {
    const { bytes, view } = batch, section = this.#section, little = section.littleEndian;
    if (at + ng.LINK_OPTIONS > end) this.#fail("is too short for an interface");
    if (this.#links.length === MAX_LINKS) this.#fail(`passes the limit of ${MAX_LINKS} interfaces`);
    this.#headerSize += end - at + (this.#clocks.length === 0 ? section.options.length : 0);
    if (this.#headerSize > MAX_HEADER_MEBIBYTES << 20) {
      this.#fail(`passes the limit of ${MAX_HEADER_MEBIBYTES} MiB of interface descriptions`);
    }
    let resolution = 6, offset = 0, nameAt = -1, nameEnd = 0;
    const options = copyOptions(batch, at + ng.LINK_OPTIONS, end, little, (code, value, size) => {
      if (code === ng.IF_NAME) nameAt = value, nameEnd = value + size;
      else if (code === ng.IF_TSRESOL && size === 1) resolution = bytes[value];
      else if (code === ng.IF_TSOFFSET && size === 8) {
        offset = Number(view.getBigInt64(value, little));
      } else return true;
      return false;
    });
    while (nameEnd > nameAt && bytes[nameEnd - 1] === 0) nameEnd--;
    const name = nameAt < 0 ? undefined : NAME_DECODER.decode(bytes.subarray(nameAt, nameEnd));
    const base = resolution & BINARY_RESOLUTION ? 2n : 10n;
    const ticksPerSecond = base ** BigInt(resolution & ~BINARY_RESOLUTION);
    const plainTicks = resolution <= 9 ? Number(ticksPerSecond) : 0;
    this.#clocks.push({ link: this.#links.length, ticksPerSecond, plainTicks, offset });
    this.#links.push({
      type: linkTypeOfDlt(view.getUint16(at + ng.LINK_TYPE, little)),
      snapLength: view.getUint32(at + ng.LINK_SNAP_LENGTH, little),
      digits: Math.min(resolution, 9),
      name,
      typeFlags: fcsFlags(fcsLengthInOptions(options, little)),
      bigEndian: !little,
      section,
      options,
      timeOffset: offset,
    });
  }

  #clock(id: number): Clock {
    return this.#clocks[id] ?? this.#fail(`is on interface ${id}, which no block describes`);
  }

  #add(
    batch: Batch,
    link: number,
    data: number,
    captured: number,
    wire: number,
    end: number,
  ): number {
    if (captured > MAX_PACKET_SIZE || data + captured > end) {
      this.#fail(`claims a packet of ${captured} bytes, more than it holds or ${MAX_PACKET_SIZE}`);
    }
    const i = batch.point(data, captured, wire, 0, 0);
    batch.number[i] = ++this.#packets;
    batch.link[i] = link;
    if (!this.#section.littleEndian) {
      swapHostOrder(this.#links[link].type, batch.bytes, data, captured, "big");
    }
    return i;
  }

  #decodeSimplePacket(batch: Batch, at: number, end: number): void {
    if (at + SIMPLE_DATA > end) this.#fail("is too short for a packet");
    const { link } = this.#clock(0);
    const wire = batch.view.getUint32(at + SIMPLE_WIRE, this.#section.littleEndian);
    const captured = Math.min(wire, this.#links[link].snapLength || wire);
    this.#add(batch, link, at + SIMPLE_DATA, captured, wire, end);
  }

  #decodePacket(batch: Batch, at: number, end: number, type: number): void {
    const { view } = batch, little = this.#section.littleEndian, data = at + ng.PACKET_DATA;
    if (data > end) this.#fail("is too short for a packet");
    const clock = this.#clock(
      type === ng.ENHANCED_PACKET
        ? view.getUint32(at + ng.PACKET_LINK, little)
        : view.getUint16(at + ng.PACKET_LINK, little),
    );
    const captured = view.getUint32(at + ng.PACKET_CAPTURED, little);
    const wire = view.getUint32(at + ng.PACKET_WIRE, little);
    const i = this.#add(batch, clock.link, data, captured, wire, end);
    const high = view.getUint32(at + ng.PACKET_TIME_HIGH, little);
    setTime(batch, i, clock, high, view.getUint32(at + ng.PACKET_TIME_LOW, little));
    const options = data + alignUp(captured, 4);
    if (options < end) batch.note[i] = batch.notes.push(batch.bytes.subarray(options, end));
  }
}

/** The options in `at..end` that `keeps` wants, up to the end marker or one that does not fit. */
function copyOptions(
  { bytes, view }: Batch,
  at: number,
  end: number,
  little: boolean,
  keeps: (code: number, valueAt: number, size: number) => boolean,
): Uint8Array {
  let kept = NO_BYTES, length = 0;
  while (at + ng.OPTION_HEADER_SIZE <= end) {
    const code = view.getUint16(at, little), size = view.getUint16(at + 2, little);
    const value = at + ng.OPTION_HEADER_SIZE, next = value + alignUp(size, 4);
    if (code === ng.OPTION_END || next > end) break;
    if (keeps(code, value, size)) {
      if (length === 0) kept = new Uint8Array(end - at);
      while (at < next) kept[length++] = bytes[at++];
    }
    at = next;
  }
  return length === 0 ? NO_BYTES : kept.slice(0, length);
}

function setTime(batch: Batch, i: number, clock: Clock, high: number, low: number): void {
  const rate = clock.plainTicks;
  if (rate === 0) {
    const ticks = BigInt(high) << 32n | BigInt(low), { ticksPerSecond } = clock;
    batch.seconds[i] = Number(ticks / ticksPerSecond) + clock.offset;
    batch.nanos[i] = Number(ticks % ticksPerSecond * BigInt(NANOS_PER_SECOND) / ticksPerSecond);
    return;
  }
  // Long division in two steps, since 64 bits do not fit a number.
  const upper = high * 0x10000 + (low >>> 16), upperSeconds = Math.floor(upper / rate);
  const lower = (upper - upperSeconds * rate) * 0x10000 + (low & 0xffff);
  const lowerSeconds = Math.floor(lower / rate);
  batch.seconds[i] = upperSeconds * 0x10000 + lowerSeconds + clock.offset;
  batch.nanos[i] = (lower - lowerSeconds * rate) * (NANOS_PER_SECOND / rate);
}
