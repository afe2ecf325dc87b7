import { build, ethernet } from "../../../../mod.ts";
import { join, type Piece } from "../application_parts.ts";

export * from "../application_parts.ts";

/** Bytes that differ, so that a field read at the wrong place shows. */
export const counting = (size: number, first = 1) =>
  Uint8Array.from({ length: size }, (_, i) => first + i);
export const sizeOf = (...pieces: Piece[]) => join(...pieces).length;
export const overEthernet = (etherType: number, ...payload: Piece[]) =>
  build(ethernet({ type: etherType }), join(...payload));
/** An Ethernet frame with a UDP datagram, as other protocols carry one. */
export const FRAME = "020000000001 020000000002 0800" +
  "4500001c 00000000 401166cf 0a000001 0a000002 04000009 00080000";
