// A QUIC datagram that starts with a long header.

import { defineCodec, type ValueOf } from "../../../define/codec.ts";
import type { Shown } from "../../../define/definition.ts";
import { field } from "../../../define/field.ts";
import { hexText } from "../../../define/values.ts";
import { CLIENT_HELLO, type ClientHello, readClientHello } from "../../security/tls/hello.ts";
import { HELLO_FIELDS } from "../../security/tls/wireshark.ts";
import { helloJoiner } from "./joiner.ts";
import {
  joinedFragments,
  LONG_TYPES,
  type QuicPacket,
  readDatagram,
  startsLongHeader,
} from "./packets.ts";
import { DIALECTS } from "./protection.ts";

function ofEach(show: (packet: QuicPacket) => Shown): (value: { packets: QuicPacket[] }) => Shown {
  return ({ packets }) => packets.map(show);
}

/** The type as it is stored, which Wireshark names apart for version 2. */
function typeNumber({ type, version }: QuicPacket, inV2: boolean): number | undefined {
  const dialect = DIALECTS.get(version!);
  if (!dialect || Boolean(dialect.isV2) !== inV2) return undefined;
  return LONG_TYPES.findIndex((name) => name === type) + (inV2 ? 1 : 0) & 3;
}

/** QUIC's handshake packets, on any UDP port. It can only be read. */
export const quic = defineCodec({
  name: "quic",
  anyPort: ["udp"],
  size: "rest",
  readOnly: true,
  fields: {
    /** The kind of the first packet. */
    type: field.parsed<QuicPacket["type"]>(),
    /** Its version: 1, 0x6b3343cf for version 2, or 0xff000000 plus a draft's number. */
    version: field.parsed<number>(),
    /** Its destination's connection ID. */
    dcid: field.parsed<Uint8Array | undefined>(),
    /** Its source's connection ID. */
    scid: field.parsed<Uint8Array | undefined>(),
    /** Every packet in the datagram. */
    packets: field.parsed<QuicPacket[]>(),
    /** The ClientHello, from its start to the first byte that is in another datagram. */
    clientHello: field.parsed<ClientHello | undefined>(),
  },
  recognize: ({ bytes, at, end }) => startsLongHeader(bytes, at, end),
  parse(value, cursor): void {
    const { packets, fragments } = readDatagram(cursor), [{ type, version, dcid, scid }] = packets;
    Object.assign(value, { type, version, dcid, scid, packets });
    const reading = readClientHello(joinedFragments(fragments), "q");
    if (!reading) return;
    value.clientHello = reading.hello;
    if (reading.malformed) cursor.stop("malformed", "a part of its hello is longer than the whole");
    else if (!reading.hello.complete) cursor.stop("truncated", "its hello is cut short");
  },
  joiner: helloJoiner,
  wireshark: {
    "quic.header_form": ofEach(({ type }) => type !== "short"),
    "quic.long.packet_type": ofEach((packet) => typeNumber(packet, false)),
    "quic.long.packet_type_v2": ofEach((packet) => typeNumber(packet, true)),
    "quic.version": ofEach(({ version }) => hexText(version, 8)),
    "quic.dcid": ofEach(({ dcid }) => dcid),
    "quic.scid": ofEach(({ scid }) => scid),
    "quic.dcil": ofEach(({ dcid }) => dcid?.length),
    "quic.scil": ofEach(({ scid }) => scid?.length),
    "quic.token": ofEach(({ type, token }) => type === "initial" ? token : undefined),
    "quic.token_length": ofEach(({ type, token }) =>
      type === "initial" ? token?.length : undefined
    ),
    "quic.retry_token": ofEach(({ type, token }) => type === "retry" ? token : undefined),
    "quic.length": ofEach(({ length }) => length),
    "quic.packet_number": ofEach(({ number }) => number),
    "quic.supported_version": ofEach(({ versions }) => versions?.map((n) => hexText(n, 8))),
    "tls.handshake.type": ({ clientHello }) => clientHello?.complete ? CLIENT_HELLO : undefined,
    ...HELLO_FIELDS,
  },
});

/** A QUIC datagram. */
export type Quic = ValueOf<typeof quic>;
