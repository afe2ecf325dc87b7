// ip_frag and tcp_seg.

import { alignUp, concatBytes, getU16, setU16, setU32 } from "../../base/bytes.ts";
import { sumBytes } from "../../base/checksum.ts";
import { ABSENT, extensionSize } from "../../packets/layout.ts";
import * as v4 from "../../protocols/network/ipv4.ts";
import { IPV6_NEXT_HEADER, IPV6_SIZE } from "../../protocols/network/ipv6.ts";
import * as ip from "../../protocols/numbers.ts";
import { changeOf, patchIpv4Checksum, replace16 } from "../checksums.ts";
import { finishSegment, tcpDataAt } from "../segmenter.ts";
import type { Dice, Piece } from "./piece.ts";

/** Which of two overlapping pieces holds the true data. */
export type Overlap = "old" | "new" | undefined;

const { IP_FRAGMENT, IP_HOP_BY_HOP, IP_ROUTING } = ip;

export const FRAGMENT_UNIT = 8;
const COPIED_OPTION = 0x80;
/** As in tcprewrite, packets of other protocols pass whole. */
const FRAGMENTED_PROTOCOLS = [ip.IP_TCP, ip.IP_UDP, ip.IP_ICMP, ip.IP_ICMPV6];

interface Slice {
  offset: number;
  data: Uint8Array;
}

/** With an overlap, the second of each two slices comes first, and then both as one. */
function* slices(
  data: Uint8Array,
  from: number,
  size: number,
  overlap: Overlap,
  dice: Dice,
): Generator<Slice> {
  for (let offset = from; offset < data.length; offset += size) {
    const first = data.subarray(offset, offset + size);
    if (!overlap || offset + 2 * size >= data.length) {
      yield { offset, data: first };
      continue;
    }
    const real = data.subarray(offset + size, offset + 2 * size), noise = dice.bytes(size);
    yield { offset: offset + size, data: overlap === "old" ? real : noise };
    yield { offset, data: concatBytes([first, overlap === "old" ? noise : real]) };
    offset += size;
  }
}

/** The first slice holds all of the headers that begin the data. */
function fragmentSlices(
  piece: Piece,
  at: number,
  size: number,
  overlap: Overlap,
  dice: Dice,
): (Slice & { more: boolean })[] {
  const headersEnd = piece.transport === ABSENT ? at : tcpDataAt(piece) || piece.transport + 8;
  const data = piece.part(at), headers = alignUp(headersEnd - at, FRAGMENT_UNIT);
  const first: Slice[] = headers > size ? [{ offset: 0, data: data.subarray(0, headers) }] : [];
  return [...first, ...slices(data, first.length * headers, size, overlap, dice)].map((slice) => ({
    ...slice,
    more: slice.offset + slice.data.length < data.length,
  }));
}

export function fragment(piece: Piece, size: number, overlap: Overlap, dice: Dice): Piece[] {
  if (!FRAGMENTED_PROTOCOLS.includes(piece.protocol)) return [piece];
  if (piece.ipEnd - piece.ipPayload < size || piece.ipEnd - piece.network > 0xffff) return [piece];
  return (piece.ipVersion === 4 ? fragmentIpv4 : fragmentIpv6)(piece, size, overlap, dice);
}

function fragmentIpv4(piece: Piece, size: number, overlap: Overlap, dice: Dice): Piece[] {
  const old = getU16(piece.bytes, piece.network + v4.IPV4_FRAGMENT) & ~v4.DONT_FRAGMENT;
  return fragmentSlices(piece, piece.ipPayload, size, overlap, dice).map(
    ({ offset, data, more }) => {
      const part = piece.joined([piece.upTo(piece.ipPayload), data]);
      const field = old + offset / FRAGMENT_UNIT | (more ? v4.MORE_FRAGMENTS : 0);
      patchIpv4Checksum(part, replace16(part.view, part.network + v4.IPV4_FRAGMENT, field));
      if (offset > 0) blankUncopiedOptions(part);
      part.refresh();
      return part;
    },
  );
}

/** Only options with the "copied" bit belong in later fragments (RFC 791 §3.1). */
function blankUncopiedOptions(part: Piece): void {
  const { bytes, ipPayload: end } = part, start = part.network + v4.IPV4_SIZE;
  const before = sumBytes(bytes, start, end);
  for (let at = start; at < end && bytes[at] !== v4.OPTION_END;) {
    const next = Math.min(end, at + (bytes[at] === v4.OPTION_NOP ? 1 : Math.max(2, bytes[at + 1])));
    if (!(bytes[at] & COPIED_OPTION)) bytes.fill(v4.OPTION_NOP, at, next);
    at = next;
  }
  patchIpv4Checksum(part, changeOf(before, sumBytes(bytes, start, end)));
}

function fragmentIpv6(piece: Piece, size: number, overlap: Overlap, dice: Dice): Piece[] {
  const { bytes, network } = piece;
  // The headers that routers read go before the fragment header (RFC 8200 §4.5).
  let split = network + IPV6_SIZE, splitType = network + IPV6_NEXT_HEADER;
  for (let at = split, typeAt = splitType; at < piece.ipPayload;) {
    const type = bytes[typeAt];
    if (type === IP_FRAGMENT) return [piece];
    typeAt = at;
    at += extensionSize(bytes, at, type);
    if (type === IP_HOP_BY_HOP || type === IP_ROUTING) [split, splitType] = [at, typeAt];
  }
  const parts = fragmentSlices(piece, split, size, overlap, dice), id = dice.below(2 ** 31);
  if (parts.length === 1) return [piece];
  return parts.map(({ offset, data, more }) => {
    const header = Uint8Array.of(bytes[splitType], 0, 0, 0, 0, 0, 0, 0);
    setU16(header, 2, offset | Number(more));
    setU32(header, 4, id);
    return piece.joined(
      [piece.upTo(split), header, data],
      (copy, shift) => copy[splitType + shift] = IP_FRAGMENT,
    );
  });
}

export function segment(piece: Piece, size: number, overlap: Overlap, dice: Dice): Piece[] {
  const at = tcpDataAt(piece), whole = piece.part(at);
  if (at === 0 || whole.length <= size) return [piece];
  return [...slices(whole, 0, size, overlap, dice)].map(({ offset, data }) => {
    const part = piece.joined([piece.upTo(at), data]);
    if (part.ipVersion === 4) part.view.setUint16(part.network + v4.IPV4_ID, dice.below(0x10000));
    finishSegment(part, offset, offset + data.length === whole.length);
    return part;
  });
}
