// The packets in a QUIC datagram (RFC 9000 §17), and the CRYPTO frames of a client's Initials.

import { getU32 } from "../../../base/bytes.ts";
import { Cursor, FAULT } from "../../../define/cursor.ts";
import type { ParseResult } from "../../../define/messages.ts";
import { type ClientHello, clientHelloIn } from "../../security/tls/hello.ts";
import { type Dialect, DIALECTS, openInitial } from "./protection.ts";

/** One of the packets in a QUIC datagram. */
export interface QuicPacket {
  /** Its kind. A `short` one is the last, and all of it is encrypted. */
  type: "initial" | "zeroRtt" | "handshake" | "retry" | "versionNegotiation" | "short";
  /** The version: 1, 0x6b3343cf for version 2, or 0xff000000 plus a draft's number. */
  version?: number;
  /** The destination's connection ID. */
  dcid?: Uint8Array;
  /** The source's connection ID. */
  scid?: Uint8Array;
  /** The token of an Initial or a Retry. */
  token?: Uint8Array;
  /** The size of its packet number and its payload. */
  length?: number;
  /** The packet number, if it is a client's Initial and was decrypted. */
  number?: number;
  /** The versions that a server offers in their negotiation. */
  versions?: number[];
}

/** A piece of the TLS handshake, from a CRYPTO frame. */
export interface CryptoFragment {
  /** Its place in the handshake's bytes. */
  offset: number;
  /** Its bytes. */
  bytes: Uint8Array;
}

/** What has been read of a datagram. */
export interface Datagram {
  packets: QuicPacket[];
  fragments: CryptoFragment[];
}

export const LONG_TYPES = ["initial", "zeroRtt", "handshake", "retry"] as const;
const LONG_FORM = 0x80, FIXED_BIT = 0x40, VERSION = 1, DCID_LENGTH = 5, MAX_ID = 20;
const VERSION_SIZE = 4, RETRY_TAG_SIZE = 16, NEGOTIATION = 0;
const PADDING = 0, PING = 1, ACK = 2, ACK_WITH_ECN = 3, CRYPTO = 6, CONNECTION_CLOSE = 0x1c;

/** Whether a long header of a known version starts here, or a negotiation that offers one. */
export function startsLongHeader(bytes: Uint8Array, at: number, end: number): boolean {
  if (bytes[at] < LONG_FORM || at + DCID_LENGTH >= end) return false;
  if (bytes[at + DCID_LENGTH] > MAX_ID) return false;
  const version = getU32(bytes, at + VERSION),
    scidAt = at + DCID_LENGTH + 1 + bytes[at + DCID_LENGTH];
  if (scidAt < end && bytes[scidAt] > MAX_ID) return false;
  if (version !== NEGOTIATION) return DIALECTS.has(version);
  const list = scidAt + 1 + bytes[scidAt];
  if (scidAt >= end || (end - list) % VERSION_SIZE !== 0) return false;
  // Version 1 alone could be any message that is mostly zeros, were it not for the ID to echo.
  if (list - at === DCID_LENGTH + 2) return false;
  for (let n = list; n < end; n += VERSION_SIZE) if (DIALECTS.has(getU32(bytes, n))) return true;
  return false;
}

/** Takes QUIC's values in turn from a cursor. */
class Scanner {
  offset = 0;

  constructor(readonly cursor: Cursor) {}

  get left(): number {
    return this.cursor.length - this.offset;
  }

  u8(): number {
    return this.cursor.u8(this.offset++);
  }

  u32(): number {
    this.offset += 4;
    return this.cursor.u32(this.offset - 4);
  }

  /** RFC 9000 §16. */
  varint(): number {
    const first = this.u8();
    let number = first & 0x3f;
    for (let left = (1 << (first >> 6)) - 1; left > 0; left--) number = 256 * number + this.u8();
    return number;
  }

  skipVarints(count: number): void {
    for (; count > 0; count--) this.varint();
  }

  /** A copy. */
  bytes(size: number): Uint8Array {
    const copy = this.cursor.copy(this.offset, size);
    this.offset += size;
    return copy;
  }
}

function cursorOn(bytes: Uint8Array): Cursor {
  const cursor = new Cursor();
  cursor.bytes = bytes;
  cursor.end = cursor.wireEnd = bytes.length;
  return cursor;
}

/** Says whether `read` got to its end. */
function completes(read: () => void): boolean {
  try {
    read();
    return true;
  } catch (error) {
    if (error !== FAULT) throw error;
    return false;
  }
}

/** Only these frames may be in an Initial packet (RFC 9000 §12.4). */
function readFrames(frames: Scanner, fragments: CryptoFragment[]): void {
  while (frames.left > 0) {
    const type = frames.varint();
    if (type === PADDING || type === PING) continue;
    if (type === CRYPTO) {
      const offset = frames.varint();
      fragments.push({ offset, bytes: frames.bytes(frames.varint()) });
    } else if (type === ACK || type === ACK_WITH_ECN) {
      frames.skipVarints(2);
      const ranges = frames.varint();
      frames.skipVarints(1 + 2 * ranges + (type === ACK ? 0 : 3));
    } else if (type === CONNECTION_CLOSE) {
      frames.skipVarints(2);
      frames.bytes(frames.varint());
    } else throw FAULT;
  }
}

function typeOf(first: number, dialect: Dialect | undefined): QuicPacket["type"] {
  if (!dialect) return "versionNegotiation";
  return LONG_TYPES[(first >> 4) - (dialect.isV2 ? 1 : 0) & 3];
}

function readLongPacket(scanner: Scanner, datagram: Datagram, firstDcid?: Uint8Array): void {
  const { cursor, offset: start } = scanner, first = scanner.u8(), version = scanner.u32();
  const dialect = DIALECTS.get(version), type = typeOf(first, dialect);
  const packet: QuicPacket = { type, version };
  datagram.packets.push(packet);
  const dcid = packet.dcid = scanner.bytes(scanner.u8());
  packet.scid = scanner.bytes(scanner.u8());
  if (!dialect) {
    packet.versions = [];
    while (scanner.left > 0) packet.versions.push(scanner.u32());
    return;
  }
  if (type === "retry") {
    packet.token = scanner.bytes(Math.max(0, scanner.left - RETRY_TAG_SIZE));
    scanner.bytes(RETRY_TAG_SIZE);
    return;
  }
  if (type === "initial") packet.token = scanner.bytes(scanner.varint());
  packet.length = scanner.varint();
  const numberAt = scanner.offset - start, size = numberAt + packet.length;
  const at = cursor.need(start, size);
  scanner.offset = start + size;
  if (type !== "initial") return;
  const bytes = cursor.bytes.subarray(at, at + size);
  const opened = openInitial(bytes, numberAt, dialect, dcid) ??
    (firstDcid && openInitial(bytes, numberAt, dialect, firstDcid));
  if (!opened) return;
  packet.number = opened.number;
  const frames = new Scanner(cursorOn(opened.frames));
  if (completes(() => readFrames(frames, datagram.fragments))) return;
  cursor.stop("malformed", "a frame is cut short, or does not belong in an Initial packet");
}

/** Reads the datagram at the cursor, where a fault is noted. Zeros after the packets are padding. */
export function readDatagram(cursor: Cursor, firstDcid?: Uint8Array): Datagram {
  const datagram: Datagram = { packets: [], fragments: [] }, scanner = new Scanner(cursor);
  const { bytes, at, end } = cursor;
  completes(() => {
    while (startsLongHeader(bytes, at + scanner.offset, end)) {
      readLongPacket(scanner, datagram, firstDcid);
    }
    const isShort = scanner.left > 0 && (scanner.u8() & (LONG_FORM | FIXED_BIT)) === FIXED_BIT;
    if (isShort && datagram.packets.length > 0) datagram.packets.push({ type: "short" });
  });
  return datagram;
}

/**
 * Decrypts the client's Initial packets in a UDP payload, and gives their CRYPTO frames as they
 * came, or nothing if it has no such packet. Once the server has answered, the client's packets
 * open only with `firstDcid`, the destination ID of its first.
 */
export function quicCryptoFragments(
  payload: Uint8Array,
  firstDcid?: Uint8Array,
): CryptoFragment[] | undefined {
  if (!startsLongHeader(payload, 0, payload.length)) return undefined;
  const { packets, fragments } = readDatagram(cursorOn(payload), firstDcid);
  return packets.some(({ number }) => number !== undefined) ? fragments : undefined;
}

/** The handshake from its start to its first gap. Where fragments overlap, the earlier counts. */
export function joinedFragments(fragments: readonly CryptoFragment[]): Uint8Array {
  let size = 0;
  for (const { offset, bytes } of fragments.toSorted((a, b) => a.offset - b.offset)) {
    if (offset <= size) size = Math.max(size, offset + bytes.length);
  }
  const joined = new Uint8Array(size);
  for (const { offset, bytes } of fragments.toReversed()) {
    if (offset < size) joined.set(bytes, offset);
  }
  return joined;
}

/** Reads the ClientHello in the fragments of one or more datagrams, which may be in any order. */
export function parseQuicClientHello(
  fragments: readonly CryptoFragment[],
): ParseResult<ClientHello> {
  return clientHelloIn(joinedFragments(fragments), "q");
}
