// Endace's Extensible Record Format (ERF Types Reference Guide, EDM11-01).

import type { Batch } from "../packets/batch.ts";
import { getU16, getU32le } from "../base/bytes.ts";
import { LINK_CISCO_HDLC, LINK_ETHERNET, LINK_PPP_SERIAL, LINK_RAW } from "../links/link_types.ts";
import { fcsFlags } from "./declared_fcs.ts";
import { NANOS_PER_SECOND } from "./format.ts";
import { RecordDecoder } from "./record_decoder.ts";

const FRACTION = 0, SECONDS = 4, TYPE = 8, FLAGS = 9, RECORD_SIZE = 10, WIRE = 14, HEADER_SIZE = 16;
/** In the type, and in the first byte of each extension header. */
const MORE_HEADERS = 0x80, EXTENSION_SIZE = 8;
const PORT_MASK = 3, PORTS = 4;

const ETHERNET_TYPES = [2, 11, 16, 20], SERIAL_TYPES = [1, 10, 15, 17], IP_TYPES = [22, 23];
const PROVENANCE = 27, PADDING = 48, LAST_TYPE = 29;
const ETHERNET_PADDING = 2, ETHERNET_FCS_SIZE = 4, PPP_ADDRESS = 0xff;
/** A whole record as a packet, for the types that no other link type holds. */
const LINK_ERF = 197;

const RECORDS_TO_CHECK = 8, YEAR_SECONDS = 366 * 86400;

function isLikeUtf16(bytes: Uint8Array): boolean {
  return [0, 1].some((half) => bytes.every((byte, n) => (byte === 0) === (n % 2 === half)));
}

/**
 * ERF has no magic number, so its first records must be of known types, fit their lengths and be
 * close in time.
 */
export function isErf(start: Uint8Array, isWhole: boolean): boolean {
  if (isLikeUtf16(start.subarray(0, HEADER_SIZE))) return false;
  let at = 0, records = 0, lastTime = 0;
  for (; records < RECORDS_TO_CHECK && at + HEADER_SIZE <= start.length; records++) {
    const type = start[at + TYPE] & ~MORE_HEADERS, size = getU16(start, at + RECORD_SIZE);
    if (type === 0 || (type > LAST_TYPE && type !== PADDING) || size < HEADER_SIZE) return false;
    if (type !== PROVENANCE && type !== PADDING) {
      const time = getU32le(start, at + SECONDS);
      if (lastTime > 0 && Math.abs(time - lastTime) > YEAR_SECONDS) return false;
      if (getU16(start, at + WIRE) === 0) return false;
      lastTime = time;
    }
    at += size;
  }
  return records > 1 || (records === 1 && isWhole && at === start.length);
}

function linkTypeOf(type: number, firstByte: number): number {
  if (ETHERNET_TYPES.includes(type)) return LINK_ETHERNET;
  if (IP_TYPES.includes(type)) return LINK_RAW;
  if (!SERIAL_TYPES.includes(type)) return LINK_ERF;
  return firstByte === PPP_ADDRESS ? LINK_PPP_SERIAL : LINK_CISCO_HDLC;
}

export class ErfDecoder extends RecordDecoder {
  protected decodeRecord(batch: Batch, at: number, end: number): number {
    if (at + HEADER_SIZE > end) return 0;
    const size = batch.view.getUint16(at + RECORD_SIZE);
    if (size < HEADER_SIZE) this.fail(`is in a record of ${size} bytes: the file is damaged`);
    if (at + size > end) return 0;
    const type = batch.bytes[at + TYPE] & ~MORE_HEADERS;
    if (type !== PROVENANCE && type !== PADDING) this.#decodePacket(batch, at, at + size, type);
    return size;
  }

  #decodePacket(batch: Batch, at: number, end: number, type: number): void {
    const { bytes, view } = batch;
    let data = at + HEADER_SIZE;
    for (let more = bytes[at + TYPE]; more & MORE_HEADERS && data <= end; data += EXTENSION_SIZE) {
      more = bytes[data];
    }
    const linkType = linkTypeOf(type, bytes[data]);
    if (linkType === LINK_ETHERNET) data += ETHERNET_PADDING;
    if (data > end) this.fail("has headers that are longer than its record: the file is damaged");
    if (linkType === LINK_ERF) data = at;
    const wire = linkType === LINK_ERF ? end - at : view.getUint16(at + WIRE);
    const nanos = Math.round(view.getUint32(at + FRACTION, true) / 2 ** 32 * NANOS_PER_SECOND);
    const seconds = view.getUint32(at + SECONDS, true) + (nanos === NANOS_PER_SECOND ? 1 : 0);
    const captured = Math.min(wire, end - data);
    const i = batch.point(data, captured, wire, seconds, nanos % NANOS_PER_SECOND);
    this.count(batch, i, this.#link(linkType, bytes[at + FLAGS] & PORT_MASK));
  }

  #link(type: number, port: number): number {
    const key = type * PORTS + port, known = this.findLink(key);
    if (known >= 0) return known;
    const typeFlags = fcsFlags(type === LINK_ETHERNET ? ETHERNET_FCS_SIZE : 0);
    return this.addLink(key, { type, typeFlags, digits: 9, name: `Port ${"ABCD"[port]}` });
  }
}
