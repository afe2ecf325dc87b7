// SCTP's checksum, which covers its ports and no address.

import { alignUp } from "../base/bytes.ts";
import { CRC_32C } from "../base/crc.ts";
import { ABSENT } from "../packets/layout.ts";
import { DST_PORT, SRC_PORT } from "../protocols/transport/ports.ts";
import { CHECKSUM, CHUNK_LENGTH } from "../protocols/transport/sctp_wire.ts";
import type { Draft } from "./draft.ts";

const PORTS_SIZE = 4, HEADER_SIZE = 12, CHUNK_HEADER_SIZE = 4, ADLER_BASE = 65521;

export function computeSctpChecksum({ bytes, view }: Draft, at: number, end: number): void {
  if (at + HEADER_SIZE > end) return;
  view.setInt32(at + CHECKSUM, 0);
  view.setInt32(at + CHECKSUM, CRC_32C.of(bytes, at, end), true);
}

/** Whether a header and chunks fill these bytes exactly. */
export function holdsSctp(view: DataView, at: number, end: number): boolean {
  let chunk = at + HEADER_SIZE;
  do {
    const length = chunk + CHUNK_HEADER_SIZE <= end ? view.getUint16(chunk + CHUNK_LENGTH) : 0;
    if (length < CHUNK_HEADER_SIZE) return false;
    chunk += alignUp(length, 4);
  } while (chunk < end);
  return chunk === end;
}

/** The checksum of RFC 2960, which older captures have. */
function adler32(bytes: Uint8Array, at: number, end: number): number {
  let low = 1, high = 0;
  for (let n = 0; at + n < end; n++) {
    if (n < CHECKSUM || n >= HEADER_SIZE) low = (low + bytes[at + n]) % ADLER_BASE;
    high = (high + low) % ADLER_BASE;
  }
  return high << 16 | low;
}

/** False, with nothing changed, in a first fragment: the checksum depends on the unknown length. */
export function mapSctpPorts(draft: Draft, ports: Uint16Array): boolean {
  const { bytes, view, transport: at, dataEnd, ipEnd } = draft;
  if (at === ABSENT || at + PORTS_SIZE > dataEnd) return true;
  const mapped = ports[view.getUint16(at + SRC_PORT)] << 16 | ports[view.getUint16(at + DST_PORT)];
  if (mapped === view.getInt32(at)) return true;
  if (draft.fragment) return false;
  const old = at + HEADER_SIZE <= dataEnd ? view.getInt32(at + CHECKSUM) : 0;
  const isAdler = old !== 0 && ipEnd === dataEnd && old === adler32(bytes, at, ipEnd);
  const before = CRC_32C.of(bytes, at, at + PORTS_SIZE);
  view.setInt32(at, mapped);
  if (isAdler) view.setInt32(at + CHECKSUM, adler32(bytes, at, ipEnd));
  else if (old !== 0) { // Zero is none (RFC 9653).
    const difference = before ^ CRC_32C.of(bytes, at, at + PORTS_SIZE);
    const change = CRC_32C.differenceAfter(difference, ipEnd - at - PORTS_SIZE);
    view.setInt32(at + CHECKSUM, view.getInt32(at + CHECKSUM, true) ^ change, true);
  }
  return true;
}
