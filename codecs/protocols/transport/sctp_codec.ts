// SCTP (RFC 9260), also over UDP (RFC 6951).

import { sctpChecksum } from "../../base/crc32c.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import type { Shown } from "../../define/definition.ts";
import { field } from "../../define/field.ts";
import { hexText } from "../../define/values.ts";
import { IP_SCTP } from "../numbers.ts";
import * as chunk from "./sctp_chunks.ts";
import type { SctpChunk, SctpChunkInput } from "./sctp_chunks.ts";
import { CHECKSUM, CHUNK_FLAGS, CHUNK_LENGTH } from "./sctp_wire.ts";

/** Shows each chunk of these types. */
function each<Type extends SctpChunk["type"]>(
  types: Type[],
  show: (chunk: Extract<SctpChunk, { type: Type }>) => Shown,
): (value: { chunks: SctpChunk[] }) => Shown {
  return ({ chunks }) =>
    chunks.map((one) => types.includes(one.type as Type) ? show(one as never) : []);
}

/** Shows something of the header of each chunk. */
function eachHeader(show: (cursor: Cursor, offset: number) => Shown) {
  return (_: unknown, cursor: Cursor) => chunk.chunkOffsets(cursor).map((at) => show(cursor, at));
}

function initNames(type: "init" | "initAck") {
  const prefix = `sctp.${type.toLowerCase()}`;
  return {
    [`${prefix}_initiate_tag`]: each([type], ({ initiateTag }) => hexText(initiateTag, 8)),
    [`${prefix}_credit`]: each([type], ({ window }) => window),
    [`${prefix}_nr_out_streams`]: each([type], ({ outStreams }) => outStreams),
    [`${prefix}_nr_in_streams`]: each([type], ({ inStreams }) => inStreams),
    [`${prefix}_initial_tsn`]: each([type], ({ tsn }) => tsn),
  };
}

/** SCTP, by default from port 1024 to 9 (discard), with no chunk. */
export const sctp = defineCodec({
  name: "sctp",
  ipProtocol: [IP_SCTP],
  udpPort: [9899],
  fields: {
    /** The source port. */
    srcPort: field.u16({ default: 1024, wireshark: "sctp.srcport" }),
    /** The destination port. */
    dstPort: field.u16({ default: 9, wireshark: "sctp.dstport" }),
    /** The verification tag. */
    tag: field.u32({ hex: true, wireshark: "sctp.verification_tag" }),
    /** The CRC-32C of header and chunks. */
    checksum: field.u32({
      at: CHECKSUM,
      checksum: (packet) => sctpChecksum(packet),
      hex: true,
      wireshark: "sctp.checksum",
    }),
    /** The chunks. */
    chunks: field.parsed<SctpChunk[], readonly SctpChunkInput[]>(),
  },
  step(cursor): void {
    cursor.size = cursor.wireEnd - cursor.at;
  },
  parse: (value, cursor) => chunk.readChunks(value.chunks = [], cursor),
  emit: ({ chunks }) => chunk.writeChunks(chunks),
  wireshark: {
    "sctp.port": ({ srcPort, dstPort }) => [srcPort, dstPort],
    "sctp.chunk_type": eachHeader((cursor, at) => cursor.u8(at)),
    "sctp.chunk_flags": eachHeader((cursor, at) => hexText(cursor.u8(at + CHUNK_FLAGS), 2)),
    "sctp.chunk_length": eachHeader((cursor, at) => cursor.u16(at + CHUNK_LENGTH)),
    "sctp.data_tsn_raw": each(["data"], ({ tsn }) => tsn),
    "sctp.data_sid": each(["data"], ({ stream }) => hexText(stream, 4)),
    "sctp.data_ssn": each(["data"], ({ streamSequence }) => streamSequence),
    "sctp.data_payload_proto_id": each(["data"], ({ payloadProtocol }) => payloadProtocol),
    "sctp.data_u_bit": each(["data"], ({ unordered }) => unordered),
    "sctp.data_b_bit": each(["data"], ({ beginning }) => beginning),
    "sctp.data_e_bit": each(["data"], ({ ending }) => ending),
    "sctp.initiate_tag": each(["init", "initAck"], ({ initiateTag }) => hexText(initiateTag, 8)),
    ...initNames("init"),
    ...initNames("initAck"),
    "sctp.sack_cumulative_tsn_ack_raw": each(["sack"], ({ tsn }) => tsn),
    "sctp.sack_a_rwnd": each(["sack"], ({ window }) => window),
    "sctp.sack_number_of_gap_blocks": each(["sack"], ({ gaps }) => gaps.length),
    "sctp.sack_gap_block_start": each(["sack"], ({ gaps }) => gaps.map(([start]) => start)),
    "sctp.sack_gap_block_end": each(["sack"], ({ gaps }) => gaps.map(([, end]) => end)),
    "sctp.sack_duplicate_tsn": each(["sack"], ({ duplicates }) => duplicates),
    "sctp.shutdown_cumulative_tsn_ack": each(["shutdown"], ({ tsn }) => tsn),
    "sctp.cause_code": each(
      ["abort", "error"],
      ({ causes }) => causes.map((c) => hexText(c.type, 4)),
    ),
    "sctp.cookie": each(["cookieEcho"], ({ cookie }) => cookie),
  },
});

/** An SCTP packet. */
export type Sctp = ValueOf<typeof sctp>;
