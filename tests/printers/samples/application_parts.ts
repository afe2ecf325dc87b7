// Pieces from which the application samples are put together.

import { concatBytes } from "../../../codecs/base/bytes.ts";
import { build } from "../../../codecs/packets/packet.ts";
import { ethernet } from "../../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { tcp } from "../../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../../codecs/protocols/transport/udp.ts";
import { hex } from "../../support/packets.ts";

/** Bytes, one byte, or hex digits. */
export type Piece = Uint8Array | number | string;

export const join = (...pieces: Piece[]) =>
  concatBytes(
    pieces.map((piece) =>
      typeof piece === "string"
        ? hex(piece)
        : typeof piece === "number"
        ? Uint8Array.of(piece)
        : piece
    ),
  );
export const ascii = (text: string) => Uint8Array.from(text, (c) => c.charCodeAt(0));
export const zeros = (size: number) => new Uint8Array(size);
export const u16 = (value: number) => join(value >> 8, value);
export const u32 = (value: number) => join(u16(value >>> 16), u16(value));
export const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => from + i);

/** A type and a length of one byte each, which counts `extra` more than the value. */
export const tlv8 = (type: number, value: Piece, extra = 0) =>
  join(type, join(value).length + extra, value);
export const tlv16 = (type: number, ...value: Piece[]) =>
  join(u16(type), u16(join(...value).length), ...value);
export const domain = (name: string) =>
  join(...name.split(".").filter(Boolean).flatMap((label) => [label.length, ascii(label)]), 0);

export const overUdp = (dstPort: number, ...payload: Piece[]) =>
  build(ethernet(), ipv4(), udp({ srcPort: 40000, dstPort }), join(...payload));
export const overTcp = (dstPort: number, ...payload: Piece[]) =>
  build(ethernet(), ipv4(), tcp({ srcPort: 40000, dstPort, flags: "P" }), join(...payload));
export const overIp = (protocol: number, ...payload: Piece[]) =>
  build(ethernet(), ipv4({ protocol }), join(...payload));
