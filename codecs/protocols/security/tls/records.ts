// TLS records (RFC 8446 §5.1), and the handshake messages that run through them.

import { concatBytes, getU16 } from "../../../base/bytes.ts";
import type { ParseResult } from "../../../define/messages.ts";
import { type ClientHello, clientHelloIn, MESSAGE_HEADER, messageSize } from "./hello.ts";

export const RECORD_TYPES = {
  changeCipherSpec: 20,
  alert: 21,
  handshake: 22,
  applicationData: 23,
  heartbeat: 24,
} as const;

/** The header of a TLS record. */
export interface TlsRecord {
  /** What it carries. */
  type: keyof typeof RECORD_TYPES;
  /** The version field. */
  version: number;
  /** The size of its content, which may go on in later segments. */
  length: number;
  /** Where its header starts in the TCP payload. The content starts five bytes later. */
  offset: number;
}

export const RECORD_HEADER = 5, MAX_PLAINTEXT = 1 << 14;
const FIRST_TYPE = 20, LAST_TYPE = 24, MAJOR = 3, LAST_MINOR = 4;
/** RFC 5246 §6.2.3. */
const MAX_LENGTH = MAX_PLAINTEXT + 2048;
const TYPE_NAMES = Object.keys(RECORD_TYPES) as TlsRecord["type"][];

export const isRecordType = (byte: number): boolean => byte >= FIRST_TYPE && byte <= LAST_TYPE;

/** Whether a record starts here. About one in two million random payloads passes. */
export function startsRecord(bytes: Uint8Array, at: number, end: number): boolean {
  return isRecordType(bytes[at]) && at + RECORD_HEADER <= end &&
    bytes[at + 1] === MAJOR && bytes[at + 2] <= LAST_MINOR && getU16(bytes, at + 3) <= MAX_LENGTH;
}

function recordAt(bytes: Uint8Array, at: number, offset: number): TlsRecord {
  const type = TYPE_NAMES[bytes[at] - FIRST_TYPE];
  return { type, version: getU16(bytes, at + 1), length: getU16(bytes, at + 3), offset };
}

export function endOf({ offset, length }: TlsRecord): number {
  return offset + RECORD_HEADER + length;
}

/** The records that start in `bytes[at..end)`, up to the first bytes that are none. */
export function recordsIn(bytes: Uint8Array, at: number, end: number): TlsRecord[] {
  const records: TlsRecord[] = [];
  for (let offset = 0; startsRecord(bytes, at + offset, end); offset = endOf(records.at(-1)!)) {
    records.push(recordAt(bytes, at + offset, offset));
  }
  return records;
}

/** Borrows as much of a record's content as `segment` has. */
export function contentOf(segment: Uint8Array, record: TlsRecord): Uint8Array {
  return segment.subarray(record.offset + RECORD_HEADER, endOf(record));
}

/** The first unbroken run of handshake records, which is where a hello can be. */
export function handshakeRun<Item extends { type: unknown }>(records: readonly Item[]): Item[] {
  const first = records.findIndex(({ type }) => type === "handshake");
  if (first < 0) return [];
  const past = records.findIndex(({ type }, n) => n > first && type !== "handshake");
  return records.slice(first, past < 0 ? undefined : past);
}

/** The contents of these records as one stream. It may borrow `segment`. */
export function joinedContents(segment: Uint8Array, records: readonly TlsRecord[]): Uint8Array {
  const contents = records.map((record) => contentOf(segment, record));
  return contents.length === 1 ? contents[0] : concatBytes(contents);
}

/**
 * Reads the ClientHello that starts a client's TLS stream, in however many records it comes.
 * `size` is where the last of them ends.
 */
export function parseClientHello(stream: Uint8Array): ParseResult<ClientHello> {
  const contents: Uint8Array[] = [];
  let at = 0, gathered = 0, wanted = MESSAGE_HEADER;
  while (gathered < wanted && at < stream.length) {
    if (stream[at] !== RECORD_TYPES.handshake) return "unrecognized";
    if (at + RECORD_HEADER > stream.length) break;
    const record = recordAt(stream, at, at), content = contentOf(stream, record);
    if (!startsRecord(stream, at, stream.length) || record.length === 0) return "unrecognized";
    contents.push(content);
    const hadHeader = gathered >= MESSAGE_HEADER;
    gathered += content.length;
    if (!hadHeader && gathered >= MESSAGE_HEADER) wanted = messageSize(concatBytes(contents), 0);
    at = endOf(record);
  }
  const result = clientHelloIn(concatBytes(contents), "t");
  return typeof result === "string" ? result : { value: result.value, size: at };
}
