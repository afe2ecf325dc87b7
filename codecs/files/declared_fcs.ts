// What a file declares about frame check sequences. Every reader puts an interface's declaration
// in `Link.typeFlags`, and both writers write what is there. Lengths are in bytes; 0 is none.

import type { Batch, Link } from "../packets/batch.ts";
import { getU32, getU32le } from "../base/bytes.ts";
import { EPB_FLAGS, IF_FCSLEN } from "./pcapng_blocks.ts";
import { findOption } from "./pcapng_options.ts";

/** draft-ietf-opsawg-pcap §4: the P bit, and above it the length in 16-bit words. */
const LENGTH_IS_PRESENT = 0x0400, WORDS_SHIFT = 12;
/** draft-ietf-opsawg-pcapng §4.3.1: bits 5 to 8 of a packet's flags. */
const PACKET_LENGTH_SHIFT = 5, PACKET_LENGTH_MASK = 0xf, PACKET_FLAGS_SIZE = 4;

/** The `typeFlags` of a link whose frames end in a check sequence of this even length. */
export function fcsFlags(length: number): number {
  return length === 0 ? 0 : length / 2 << WORDS_SHIFT | LENGTH_IS_PRESENT;
}

export function linkFcsLength({ typeFlags = 0 }: Link): number {
  return typeFlags & LENGTH_IS_PRESENT ? 2 * (typeFlags >>> WORDS_SHIFT) : 0;
}

/** From `if_fcslen`, which the draft defines in bits and most writers give in bytes. */
export function fcsLengthInOptions(options: Uint8Array, little: boolean): number {
  const at = findOption(options, little, IF_FCSLEN, 1);
  if (at < 0) return 0;
  const length = options[at] < 8 ? options[at] : options[at] / 8;
  return length % 2 === 0 ? length : 0;
}

/** For packet `i`: its own `epb_flags` outrank its link. It allocates nothing. */
export function packetFcsLength(batch: Batch, i: number): number {
  const link = batch.links[batch.link[i]];
  if (batch.note[i] === 0) return linkFcsLength(link);
  const note = batch.notes[batch.note[i] - 1], little = link.section?.littleEndian ?? true;
  const at = findOption(note, little, EPB_FLAGS, PACKET_FLAGS_SIZE);
  const flags = at < 0 ? 0 : little ? getU32le(note, at) : getU32(note, at);
  return (flags >>> PACKET_LENGTH_SHIFT & PACKET_LENGTH_MASK) || linkFcsLength(link);
}

/** Clears, in place, the length in the `epb_flags` of packet `i`. */
export function clearPacketFcs(batch: Batch, i: number): void {
  if (batch.note[i] === 0) return;
  const note = batch.notes[batch.note[i] - 1];
  const little = batch.links[batch.link[i]].section?.littleEndian ?? true;
  const at = findOption(note, little, EPB_FLAGS, PACKET_FLAGS_SIZE);
  if (at < 0) return;
  const bits = PACKET_LENGTH_MASK << PACKET_LENGTH_SHIFT;
  note[little ? at : at + 3] &= ~bits;
  note[little ? at + 1 : at + 2] &= ~bits >> 8;
}
