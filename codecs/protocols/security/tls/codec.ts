// The TLS records of one TCP segment, and the hello among them.

import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { Shown } from "../../../define/definition.ts";
import { field } from "../../../define/field.ts";
import { hexText } from "../../../define/values.ts";
import * as hellos from "./hello.ts";
import type { ClientHello, ServerHello } from "./hello.ts";
import type { HelloInput } from "./hello_writer.ts";
import { segmentBytes, type TlsRecordInput } from "./record_writer.ts";
import * as layer from "./records.ts";
import { startsRecord, type TlsRecord } from "./records.ts";
import { HELLO_FIELDS } from "./wireshark.ts";

const ALERT_SIZE = 2;
/** The handshake messages that are sent in the clear, in TLS 1.2. */
const MESSAGE_TYPES = new Set([0, 1, 2, 4, 11, 12, 13, 14, 15, 16, 22]);

interface Segment {
  records: TlsRecord[];
  clientHello?: ClientHello;
  serverHello?: ServerHello;
}

function segmentAt({ bytes, at, end }: Cursor): Uint8Array {
  return bytes.subarray(at, end);
}

function parse(value: Segment, cursor: Cursor): void {
  const records = value.records = layer.recordsIn(cursor.bytes, cursor.at, cursor.end);
  if (cursor.end < cursor.wireEnd) cursor.stop("truncated", "it is cut short");
  const run = layer.handshakeRun(records);
  if (run.length === 0) return;
  const messages = layer.joinedContents(segmentAt(cursor), run);
  const client = hellos.readClientHello(messages), server = hellos.readServerHello(messages);
  if (client) value.clientHello = client.hello;
  if (server) value.serverHello = server.hello;
  const reading = client ?? server;
  if (reading?.malformed) cursor.stop("malformed", "a part of its hello is longer than the whole");
  else if (reading && !reading.hello.complete) cursor.stop("truncated", "its hello is cut short");
}

/** Wireshark shows no record that goes on in the next segment. */
function wholeRecords({ records }: Segment, { at, wireEnd }: Cursor): TlsRecord[] {
  return records.filter((record) => at + layer.endOf(record) <= wireEnd);
}

/** Nor a hello in such a record. */
const helloFields = Object.entries(HELLO_FIELDS).map(([name, show]) => {
  return [name, (value: Segment, cursor: Cursor): Shown => {
    const shown = show(value);
    return shown === undefined || wholeHandshakes(value, cursor).length > 0 ? shown : undefined;
  }] as const;
});

function wholeHandshakes(value: Segment, cursor: Cursor): TlsRecord[] {
  return layer.handshakeRun(wholeRecords(value, cursor));
}

function messageTypes(value: Segment, cursor: Cursor): number[] {
  const run = wholeHandshakes(value, cursor), types: number[] = [];
  // What follows a change of ciphers is encrypted, but for the hello after a HelloRetryRequest.
  const previous = value.records[value.records.indexOf(run[0]) - 1];
  if (previous?.type === "changeCipherSpec" && !value.clientHello && !value.serverHello) return [];
  const messages = layer.joinedContents(segmentAt(cursor), run);
  for (let at = 0; at + hellos.MESSAGE_HEADER <= messages.length;) {
    const type = messages[at];
    at += hellos.messageSize(messages, at);
    if (at > messages.length || !MESSAGE_TYPES.has(type)) break;
    types.push(type);
  }
  return types;
}

/** An alert of any other size is encrypted. */
function alertByte(index: number): (value: Segment, cursor: Cursor) => number[] {
  return ({ records }, cursor) =>
    records.filter(({ type, length }) => type === "alert" && length === ALERT_SIZE)
      .map(({ offset }) => cursor.u8(offset + layer.RECORD_HEADER + index));
}

/** The TLS records that start in a TCP segment, on any port. By default it is a ClientHello. */
export const tls = defineCodec({
  name: "tls",
  tcpPort: [443],
  anyPort: ["tcp"],
  size: "rest",
  fields: {
    /** The records. The last may go on in later segments. */
    records: field.parsed<TlsRecord[], readonly TlsRecordInput[]>(),
    /** The ClientHello, as far as it is in this segment. `with` changes only the fields given. */
    clientHello: field.parsed<ClientHello | undefined, HelloInput<ClientHello>>(),
    /** The ServerHello, likewise. */
    serverHello: field.parsed<ServerHello | undefined, HelloInput<ServerHello>>(),
  },
  firstByte: layer.isRecordType,
  recognize: ({ bytes, at, end }) => startsRecord(bytes, at, end),
  parse,
  emit: (value, _frame, old, oldBytes) => segmentBytes(value, old, oldBytes),
  wireshark: {
    "tls.record.content_type": (value, cursor) =>
      wholeRecords(value, cursor).map(({ type }) => layer.RECORD_TYPES[type]),
    "tls.record.version": (value, cursor) =>
      wholeRecords(value, cursor).map(({ version }) => hexText(version, 4)),
    "tls.record.length": (value, cursor) => wholeRecords(value, cursor).map(({ length }) => length),
    "tls.handshake.type": messageTypes,
    "tls.alert_message.level": alertByte(0),
    "tls.alert_message.desc": alertByte(1),
    ...Object.fromEntries(helloFields),
  },
});

/** The TLS records of a segment. */
export type Tls = ValueOf<typeof tls>;
