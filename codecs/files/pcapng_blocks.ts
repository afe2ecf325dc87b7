// What the pcapng decoder and encoder share (draft-ietf-opsawg-pcapng).

import { alignUp, concatBytes, viewOf } from "../bytes.ts";

export const SECTION_HEADER = 0x0a0d0d0a;
export const INTERFACE_DESCRIPTION = 1;
export const OBSOLETE_PACKET = 2;
export const SIMPLE_PACKET = 3;
export const ENHANCED_PACKET = 6;
/** A custom block that tools must not copy to another file. */
export const UNCOPIED_CUSTOM = 0x40000bad;

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

/** Type and length before the body, and the length again after it. */
export const BLOCK_LENGTH = 4, BLOCK_BODY = 8, BLOCK_TRAILER_SIZE = 4, BLOCK_OVERHEAD = 12;

// Fields of an enhanced or obsolete packet block.
export const PACKET_LINK = 8, PACKET_TIME_HIGH = 12, PACKET_TIME_LOW = 16;
export const PACKET_CAPTURED = 20, PACKET_WIRE = 24, PACKET_DATA = 28;

export const OPTION_END = 0, IF_NAME = 2, IF_TSRESOL = 9, IF_TSOFFSET = 14;
const OPTION_HEADER_SIZE = 4;

export interface BlockOption {
  code: number;
  value: Uint8Array;
}

/** The options in `bytes`, up to the end marker or the first one that does not fit. */
export function decodeOptions(bytes: Uint8Array, littleEndian: boolean): BlockOption[] {
  const view = viewOf(bytes), options: BlockOption[] = [];
  for (let at = 0; at + OPTION_HEADER_SIZE <= bytes.length;) {
    const code = view.getUint16(at, littleEndian), size = view.getUint16(at + 2, littleEndian);
    at += OPTION_HEADER_SIZE;
    if (code === OPTION_END || at + size > bytes.length) break;
    options.push({ code, value: bytes.subarray(at, at + size) });
    at += alignUp(size, 4);
  }
  return options;
}

/** The bytes of `options`, without an end marker. */
export function encodeOptions(options: BlockOption[], littleEndian: boolean): Uint8Array {
  return concatBytes(options.map(({ code, value }) => {
    const bytes = new Uint8Array(OPTION_HEADER_SIZE + alignUp(value.length, 4));
    viewOf(bytes).setUint16(0, code, littleEndian);
    viewOf(bytes).setUint16(2, value.length, littleEndian);
    bytes.set(value, OPTION_HEADER_SIZE);
    return bytes;
  }));
}
