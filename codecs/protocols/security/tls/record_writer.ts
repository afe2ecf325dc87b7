// Writing the TLS records of a segment, and a hello into them.

import { concatBytes, NO_BYTES } from "../../../base/bytes.ts";
import { OptionError, quote } from "../../../base/errors.ts";
import { checkBits, checkBytes, checkKeys, checkList } from "../../../define/checks.ts";
import type { Values } from "../../../define/format.ts";
import { numberBytes } from "./extensions.ts";
import { messageSize } from "./hello.ts";
import { CLIENT, helloBytes, type HelloKind, SERVER } from "./hello_writer.ts";
import * as layer from "./records.ts";
import type { TlsRecord } from "./records.ts";

/** A record to write. By default it is a handshake record, as long as its content. */
export interface TlsRecordInput extends Partial<Omit<TlsRecord, "type">> {
  /** What it carries, by name or by number. */
  type?: TlsRecord["type"] | number;
  /** Its content. Without it, that of the old record at `offset`, the hello, or `length` zeros. */
  data?: Uint8Array;
}

interface Given {
  records?: readonly TlsRecordInput[];
  clientHello?: object;
  serverHello?: object;
}

interface Draft {
  type: TlsRecord["type"] | number;
  version: number | undefined;
  /** A length that was asked for, right or wrong. */
  length: number | undefined;
  content: Uint8Array | undefined;
  /** How much of its content is in later segments. */
  missing: number;
}

const PATH = "tls.records", TLS_1_0 = 0x0301, TLS_1_2 = 0x0303;
const KEYS = ["type", "version", "length", "offset", "data"];

function draftOf(
  record: TlsRecordInput,
  olds: Map<unknown, TlsRecord>,
  segment: Uint8Array,
): Draft {
  checkKeys(record, KEYS, PATH);
  const old = olds.get(record.offset), { data, type = old?.type ?? "handshake" } = record;
  const length = record.length === old?.length ? undefined : record.length;
  const kept = old && !data ? layer.contentOf(segment, old) : undefined;
  return {
    type: type === layer.RECORD_TYPES.handshake ? "handshake" : type,
    version: record.version ?? old?.version,
    length: length === undefined ? length : checkBits(length, 16, `${PATH}.length`),
    content: data === undefined ? kept : checkBytes(data, `${PATH}.data`),
    missing: kept ? old!.length - kept.length : 0,
  };
}

function typeNumber(type: Draft["type"]): number {
  if (typeof type === "number") return type;
  if (Object.hasOwn(layer.RECORD_TYPES, type)) return layer.RECORD_TYPES[type];
  const names = Object.keys(layer.RECORD_TYPES).join(", ");
  throw new OptionError(
    `${PATH}.type`,
    `${quote(String(type))} is not a number or one of ${names}`,
  );
}

function recordBytes({ type, version = TLS_1_2, length, content, missing }: Draft): Uint8Array {
  content ??= new Uint8Array(length ?? 0);
  return concatBytes([
    numberBytes(typeNumber(type), 1, `${PATH}.type`),
    numberBytes(version, 2, `${PATH}.version`),
    numberBytes(length ?? content.length + missing, 2, `${PATH}.length`),
    content,
  ]);
}

/** Writes a hello into the first handshake records. The last that holds any of it grows or shrinks. */
function putHello(drafts: Draft[], kind: HelloKind, given: Values, oldMessages: Uint8Array): void {
  const run = layer.handshakeRun(drafts);
  if (run.length === 0) {
    throw new OptionError(`tls.${kind.key}`, "has no handshake record to be in");
  }
  const held = concatBytes(run.map(({ content }) => content ?? NO_BYTES));
  if (held.length > 0 && !kind.read(held)) {
    throw new OptionError(`tls.${kind.key}`, "the handshake records hold another message");
  }
  const source = held.length > 0 ? held : oldMessages;
  const oldMessage = source.subarray(0, messageSize(source, 0));
  let rest = helloBytes(kind, given, oldMessage),
    left = held.length > 0 ? oldMessage.length : Infinity;
  for (const draft of run) {
    const size = draft.content?.length ?? draft.length ?? layer.MAX_PLAINTEXT;
    const isLast = size >= left || draft === run.at(-1);
    const after = isLast ? draft.content?.subarray(left) ?? NO_BYTES : NO_BYTES;
    draft.content = isLast ? concatBytes([rest, after]) : rest.subarray(0, size);
    if (kind === CLIENT) draft.version ??= TLS_1_0;
    if (isLast) return;
    rest = rest.subarray(size);
    left -= size;
  }
}

/** The records for these values. `old` and `segment` are the layer as it was, for `with`. */
export function segmentBytes(value: Given, old: Given = {}, segment = NO_BYTES): Uint8Array {
  const olds = layer.recordsIn(segment, 0, segment.length);
  const byOffset = new Map(olds.map((record) => [record.offset, record]));
  const drafts = checkList(value.records ?? [{}], PATH)
    .map((record) => draftOf(record, byOffset, segment));
  const kinds = [CLIENT, SERVER].filter(({ key }) => value[key] !== old[key]);
  if (kinds.length > 1) {
    throw new OptionError("tls", "takes a clientHello or a serverHello, not both");
  }
  // New handshake records with no content of their own take the hello that there was.
  const run = layer.handshakeRun(drafts), isEmpty = run.every(({ content }) => !content);
  const carried = run.length > 0 && isEmpty && [CLIENT, SERVER].find(({ key }) => old[key]);
  const kind = kinds[0] ?? (value.records ? carried : CLIENT);
  if (kind) {
    const messages = layer.joinedContents(segment, layer.handshakeRun(olds));
    putHello(drafts, kind, (value[kind.key] ?? {}) as Values, messages);
  }
  const after = olds.length > 0 ? segment.subarray(layer.endOf(olds.at(-1)!)) : NO_BYTES;
  return concatBytes([...drafts.map(recordBytes), after]);
}
