// SCTP's chunks as values (RFC 9260 §3.2, §3.3).

import { alignUp, concatBytes, getU16, pooledCopy } from "../../base/bytes.ts";
import { checkList, checkObject } from "../../define/checks.ts";
import type { Cursor } from "../../define/cursor.ts";
import type { Fields, Flat, Given, Plainly } from "../../define/definition.ts";
import { field } from "../../define/field.ts";
import type { Values } from "../../define/format.ts";
import { padded, RecordFormat } from "../../define/record.ts";
import { named } from "../shapes/shape.ts";
import * as wire from "./sctp_wire.ts";

const { ALIGNMENT } = wire, PATH = "sctp.chunks";

const size = field.u16({ at: wire.CHUNK_LENGTH, measures: "header" }).hidden();

/** A parameter of a chunk, or a cause of an error. */
export interface SctpParameter {
  /** Its type, or the code of the cause. */
  type: number;
  /** Its value. */
  data: Uint8Array;
}

const PARAMETER = new RecordFormat(`${PATH}.parameters`, {
  type: field.u16(),
  size,
  data: field.bytes(),
});

/** Gives nothing if one has a wrong length. */
function readParameters(bytes: Uint8Array, at: number, end: number): SctpParameter[] | undefined {
  const parameters: SctpParameter[] = [];
  while (at < end) {
    const size = at + PARAMETER.size <= end ? getU16(bytes, at + PARAMETER.offsets.size) : 0;
    if (size < PARAMETER.size || at + size > end) return undefined;
    const data = pooledCopy(bytes, at + PARAMETER.size, at + size);
    parameters.push({ type: getU16(bytes, at), data });
    at += alignUp(size, ALIGNMENT);
  }
  return parameters;
}

const parameters = field.custom<SctpParameter[], readonly Partial<SctpParameter>[]>(0, {
  fromBytes: (bytes, at, end) => readParameters(bytes, at, end)!,
  // The chunk's length leaves out the padding of the last.
  toBytes(values, path): Uint8Array {
    const parts = checkList(values ?? [], path).map((value) => PARAMETER.write(value));
    return concatBytes(
      parts.map((part, n) => n + 1 < parts.length ? padded(part, ALIGNMENT) : part),
    );
  },
});

const rawBytes = field.bytes().spec.toBytes!;
const userData = field.custom<Uint8Array, Uint8Array | string>(0, {
  fromBytes: pooledCopy,
  toBytes: (data, path) =>
    typeof data === "string" ? new TextEncoder().encode(data) : rawBytes(data, path),
});

const pair = field.list(field.u16(), { count: 2 });
const head = { flags: field.u8({ at: wire.CHUNK_FLAGS }), size };
const init = {
  ...head,
  initiateTag: field.u32({ at: wire.INIT_TAG, default: 1 }),
  window: field.u32({ at: wire.WINDOW, default: 0xffff }),
  outStreams: field.u16({ at: wire.OUT_STREAMS, default: 1 }),
  inStreams: field.u16({ at: wire.IN_STREAMS, default: 1 }),
  tsn: field.u32({ at: wire.INIT_TSN }),
  parameters,
};

const KINDS = {
  data: [wire.DATA, {
    reserved: field.bits(4, { at: wire.CHUNK_FLAGS }).hidden(),
    immediate: field.flag(),
    unordered: field.flag(),
    beginning: field.flag({ default: true }),
    ending: field.flag({ default: true }),
    size,
    tsn: field.u32({ at: wire.TSN }),
    stream: field.u16({ at: wire.STREAM }),
    streamSequence: field.u16({ at: wire.STREAM_SEQUENCE }),
    payloadProtocol: field.u32({ at: wire.PAYLOAD_PROTOCOL }),
    data: userData,
  }],
  init: [wire.INIT, init],
  initAck: [wire.INIT_ACK, init],
  sack: [wire.SACK, {
    ...head,
    tsn: field.u32({ at: wire.TSN }),
    window: init.window,
    gapCount: field.u16({ at: wire.GAP_COUNT }).hidden(),
    duplicateCount: field.u16({ at: wire.DUPLICATE_COUNT }).hidden(),
    gaps: field.list(pair, { count: "gapCount" }),
    duplicates: field.list(field.u32(), { count: "duplicateCount" }),
  }],
  heartbeat: [4, { ...head, parameters }],
  heartbeatAck: [5, { ...head, parameters }],
  abort: [6, { ...head, causes: parameters }],
  shutdown: [7, { ...head, tsn: field.u32({ at: wire.TSN }) }],
  shutdownAck: [8, head],
  error: [9, { ...head, causes: parameters }],
  cookieEcho: [10, { ...head, cookie: field.bytes() }],
  cookieAck: [11, head],
  shutdownComplete: [14, head],
} as const;
type Kinds = typeof KINDS;
type Kind = keyof Kinds;

const rawFields = { type: field.u8(), ...head, data: field.bytes() };

/** A chunk of SCTP. One with no name, or without the fields of its name, has a number as `type`. */
export type SctpChunk =
  | { [Name in Kind]: Flat<{ type: Name } & Plainly<Kinds[Name][1]>> }[Kind]
  | Plainly<typeof rawFields>;

/** A chunk to build. */
export type SctpChunkInput =
  | { [Name in Kind]: Flat<{ type: Name } & Given<Kinds[Name][1]>> }[Kind]
  | Flat<{ type: number } & Given<typeof rawFields>>;

const kinds = Object.entries<readonly [number, Fields]>(KINDS);
const RAW = new RecordFormat(PATH, rawFields);
const FORMATS = new Map(kinds.map(([, [type, fields]]) => [type, new RecordFormat(PATH, fields)]));

const numbers = Object.fromEntries(kinds.map(([name, [type]]) => [name, type]));
export const chunkType = named(1, numbers as Record<Kind, number>);

/** The chunk of `size` bytes at `offset`, of which `captured` are there. */
function readChunk(cursor: Cursor, offset: number, size: number, captured: number): SctpChunk {
  const type = cursor.u8(offset), format = FORMATS.get(type);
  if (format && captured >= format.size && format.fills(cursor.bytes, cursor.at + offset, size)) {
    const chunk: Values = {
      type: chunkType.nameOf(type),
      ...format.read(cursor, offset, captured),
    };
    if (!Object.values(chunk).includes(undefined)) return chunk as SctpChunk;
  }
  return RAW.read(cursor, offset, captured);
}

/** The offset of each chunk whose header was captured, up to one with too small a length. */
export function chunkOffsets(cursor: Cursor): number[] {
  const offsets: number[] = [];
  for (let at = wire.HEADER_SIZE; cursor.has(at, wire.CHUNK_HEADER_SIZE);) {
    const size = cursor.u16(at + wire.CHUNK_LENGTH);
    offsets.push(at);
    if (size < wire.CHUNK_HEADER_SIZE) break;
    at += alignUp(size, ALIGNMENT);
  }
  return offsets;
}

/** Adds the chunks to a list. A chunk that is cut short has the data that is there. */
export function readChunks(into: SctpChunk[], cursor: Cursor): void {
  let past = wire.HEADER_SIZE;
  for (const offset of chunkOffsets(cursor)) {
    const size = cursor.u16(offset + wire.CHUNK_LENGTH);
    if (size < wire.CHUNK_HEADER_SIZE) cursor.malformed("a chunk's length is less than its header");
    into.push(readChunk(cursor, offset, size, Math.min(size, cursor.length - offset)));
    cursor.need(offset, size);
    past = offset + alignUp(size, ALIGNMENT);
  }
  if (past < cursor.length) cursor.need(past, wire.CHUNK_HEADER_SIZE);
}

function writeChunk(chunk: SctpChunkInput): Uint8Array {
  checkObject(chunk, PATH);
  if (typeof chunk.type === "number") return RAW.write(chunk);
  const { type, ...fields } = chunk, number = chunkType.numberOf(type, `${PATH}.type`);
  const bytes = FORMATS.get(number)!.write(fields);
  bytes[0] = number;
  return bytes;
}

export function writeChunks(chunks?: readonly SctpChunkInput[]): Uint8Array {
  return concatBytes(
    checkList(chunks ?? [], PATH).map((chunk) => padded(writeChunk(chunk), ALIGNMENT)),
  );
}
