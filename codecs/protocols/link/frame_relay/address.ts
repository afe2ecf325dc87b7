// The address field of Frame Relay (ITU-T Q.922 §3.3).

import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";

const LAST_BYTE = 1, MAX_ADDRESS_SIZE = 4;

export const ADDRESS_FLAGS = bitNames([
  [0x02000000, "C!"],
  [0x00020000, "DE"],
  [0x00040000, "BECN"],
  [0x00080000, "FECN"],
  [0x00000002, "sdlcore"],
]);

export interface Address {
  size: number;
  dlci: number;
  flags: number;
}

/** Reads an address of two to four bytes, or says what is wrong with it. */
export function readAddress(packet: Reader): Address | "cut" | "invalid" {
  let size = 0;
  do {
    if (size === MAX_ADDRESS_SIZE) return "invalid";
    if (!packet.holds(size + 1)) return "cut";
  } while (!(packet.u8(size++) & LAST_BYTE));
  if (size === 1) return "invalid";
  let dlci = packet.u8(0) >> 2 << 4 | packet.u8(1) >> 4, flags = packet.u16(0) << 16 & 0x020e0000;
  if (size === MAX_ADDRESS_SIZE) dlci = dlci << 7 | packet.u8(2) >> 1;
  if (size > 2) {
    dlci = dlci << 6 | packet.u8(size - 1) >> 2;
    flags |= packet.u8(size - 1) & 2;
  }
  return { size, dlci, flags };
}
