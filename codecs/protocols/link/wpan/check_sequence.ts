// Captures do not reliably say whether they hold a frame's check sequence, so it is looked for.

import type { Reader } from "../../../text/reader.ts";

const MIN_FRAME_SIZE = 4, CRC_16 = 0x8408, CRC_32 = 0xedb88320;

/** As in tcpdump, both sizes start from zero and are not inverted. */
function reflectedCrc({ bytes, at }: Reader, size: number, polynomial: number): number {
  let crc = 0;
  for (let i = 0; i < size; i++) {
    crc ^= bytes[at + i];
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? polynomial : 0);
  }
  return crc >>> 0;
}

/** The size of the check sequence that ends the frame, or 0, and what `-vvv` says of it. */
export function findCheckSequence(frame: Reader): { size: number; text: string } {
  const { captured } = frame;
  if (captured < MIN_FRAME_SIZE) return { size: 0, text: "FCS 0 " };
  const stored = frame.u16le(captured - 2), computed = reflectedCrc(frame, captured - 2, CRC_16);
  if (stored === computed) return { size: 2, text: `FCS ${stored.toString(16)} ` };
  const long = frame.u32le(captured - 4);
  if (long === reflectedCrc(frame, captured - 4, CRC_32)) {
    return { size: 4, text: `FCS ${long.toString(16)} ` };
  }
  return {
    size: 0,
    text: `wrong FCS ${stored.toString(16)} vs ${computed.toString(16)} (assume no FCS stored) `,
  };
}
