// Microsoft Network Monitor files, versions 2.0 to 2.3 (CAPTUREFILE_HEADER_VALUES in Netmon.h).

import type { Batch } from "../packets/batch.ts";
import { getU16le, getU32, getU32le } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import * as links from "../links/link_types.ts";
import { MAX_PACKET_SIZE } from "./format.ts";
import { RecordDecoder } from "./record_decoder.ts";
import { EDITCAP_REMEDY } from "./unread_formats.ts";

const MAGIC = 0x474d4255;
const MINOR = 4, MAJOR = 5, MEDIUM = 6, START_TIME = 8, TABLE = 24, TABLE_SIZE = 28;
const EXTENDED_INFO = 56;
export const NETMON_HEADER_SIZE = 128;

const MICROS = 0, WIRE = 8, CAPTURED = 12;
export const FRAME_HEADER_SIZE = 16;
/** By minor version, a frame ends with its medium, then its process, then its time in UTC. */
const TRAILER_SIZES = [0, 2, 6, 15], TRAILER_TIME = 6;
const TICKS_PER_SECOND = 10_000_000n, NANOS_PER_TICK = 100, SECONDS_SINCE_1601 = 11_644_473_600;

const WIFI = 6, WIFI_HEADER_LENGTH = 1;
const LINK_OF_MEDIUM = new Map([
  [1, links.LINK_ETHERNET],
  [2, links.LINK_TOKEN_RING],
  [3, links.LINK_FDDI],
  [WIFI, links.LINK_IEEE802_11],
  [7, links.LINK_RAW],
  [8, links.LINK_RAW],
  [9, links.LINK_RAW],
]);
/** Media 0xe000 to 0xefff hold one of pcap's link types. */
const PCAP_MEDIA = 0xe, PCAP_TYPE_BITS = 12;
/** From here on, frames describe the capture: its adapters, names and filter. */
const FIRST_DESCRIPTION = 0xfffb;

export function isNetmon(start: Uint8Array): boolean {
  return getU32(start, 0) === MAGIC && start[MAJOR] === 2;
}

/** Where the offsets of the frames are listed, as 32-bit numbers. */
export function frameTableOf(header: Uint8Array): { offset: number; size: number } {
  return { offset: getU32le(header, TABLE), size: getU32le(header, TABLE_SIZE) };
}

/** The size of the frame at `at`, with its header and trailer, in a file with this header. */
export function frameSize(header: Uint8Array, bytes: Uint8Array, at: number): number {
  const trailerSize = TRAILER_SIZES[Math.min(header[MINOR], TRAILER_SIZES.length - 1)];
  // The decoder refuses a larger one by its header alone.
  const captured = Math.min(getU32le(bytes, at + CAPTURED), MAX_PACKET_SIZE);
  return FRAME_HEADER_SIZE + captured + trailerSize;
}

/** The file names no time zone, so its start is taken as local time. */
function startMillis(header: Uint8Array): number {
  const [year, month, , day, hour, minute, second, millis] = Array.from(
    { length: 8 },
    (_, n) => getU16le(header, START_TIME + 2 * n),
  );
  return new Date(year, month - 1, day, hour, minute, second, millis).getTime();
}

/** Decodes the header and then the frames, with no gaps and in the order of the frame table. */
export class NetmonDecoder extends RecordDecoder {
  #header: Uint8Array | undefined;
  #startMicros = 0;
  #hasUtc = false;

  protected decodeRecord(batch: Batch, at: number, end: number): number {
    const header = this.#header, { bytes, view } = batch;
    if (!header) return at + NETMON_HEADER_SIZE > end ? 0 : this.#decodeHeader(bytes, at);
    if (at + FRAME_HEADER_SIZE > end) return 0;
    const captured = view.getUint32(at + CAPTURED, true), size = frameSize(header, bytes, at);
    this.checkSize(captured);
    if (at + size > end) return 0;
    const data = at + FRAME_HEADER_SIZE, trailer = data + captured;
    const medium = header[MINOR] === 0 ? getU16le(header, MEDIUM) : getU16le(bytes, trailer);
    if (medium >= FIRST_DESCRIPTION) return size;
    const link = this.#link(medium);
    const radio = medium === WIFI ? getU16le(bytes, data + WIFI_HEADER_LENGTH) : 0;
    if (radio > captured) this.fail("is shorter than its radio header: the file is damaged");
    const wire = Math.max(view.getUint32(at + WIRE, true) - radio, 0);
    const i = batch.point(data + radio, captured - radio, wire, 0, 0);
    if (this.#hasUtc) setUtc(batch, i, view.getBigUint64(trailer + TRAILER_TIME, true));
    else this.#setTime(batch, i, at);
    this.count(batch, i, link);
    return size;
  }

  #decodeHeader(bytes: Uint8Array, at: number): number {
    const header = bytes.slice(at, at + NETMON_HEADER_SIZE), medium = getU16le(header, MEDIUM);
    if (header[MINOR] >= TRAILER_SIZES.length) {
      throw new FormatError(`Network Monitor 2.${header[MINOR]} is unknown; ${EDITCAP_REMEDY}`);
    }
    this.#header = header;
    this.#startMicros = 1000 * startMillis(header);
    this.#hasUtc = header[MINOR] >= 3 && getU32le(header, EXTENDED_INFO) !== 0;
    if (header[MINOR] === 0 && LINK_OF_MEDIUM.has(medium)) this.#link(medium);
    return NETMON_HEADER_SIZE;
  }

  #setTime(batch: Batch, i: number, at: number): void {
    const low = batch.view.getUint32(at + MICROS, true);
    const high = batch.view.getInt32(at + MICROS + 4, true);
    const micros = Math.max(0, this.#startMicros + high * 2 ** 32 + low);
    batch.seconds[i] = Math.floor(micros / 1e6);
    batch.nanos[i] = micros % 1e6 * 1000;
  }

  #link(medium: number): number {
    const known = this.findLink(medium);
    if (known >= 0) return known;
    const type = medium >> PCAP_TYPE_BITS === PCAP_MEDIA
      ? links.linkTypeOfDlt(medium % (1 << PCAP_TYPE_BITS))
      : LINK_OF_MEDIUM.get(medium);
    if (type === undefined) {
      this.fail(`is of Network Monitor's medium ${medium}, which only Wireshark can show`);
    }
    return this.addLink(medium, { type, digits: this.#hasUtc ? 9 : 6 });
  }
}

function setUtc(batch: Batch, i: number, ticks: bigint): void {
  batch.seconds[i] = Math.max(0, Number(ticks / TICKS_PER_SECOND) - SECONDS_SINCE_1601);
  batch.nanos[i] = Number(ticks % TICKS_PER_SECOND) * NANOS_PER_TICK;
}
