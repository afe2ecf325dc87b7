// The directives that set fields, add options and add chaff. Each takes one piece.

import { alignUp, concatBytes, setU32 } from "../../base/bytes.ts";
import { sumBytes } from "../../base/checksum.ts";
import { extensionSize } from "../../packets/layout.ts";
import { IPV4_SIZE, IPV4_TOS, IPV4_TTL, OPTION_NOP } from "../../protocols/network/ipv4.ts";
import { IPV6_HOP_LIMIT, IPV6_NEXT_HEADER, IPV6_SIZE } from "../../protocols/network/ipv6.ts";
import { IP_HOP_BY_HOP } from "../../protocols/numbers.ts";
import * as tcp from "../../protocols/transport/tcp.ts";
import { changeOf, computeChecksums, patchIpv4Checksum } from "../checksums.ts";
import { tcpDataAt } from "../segmenter.ts";
import type { Dice, Piece } from "./piece.ts";

/** The most that the four bits of an IPv4 or TCP header size can say. */
const MAX_HEADER_SIZE = 60;
/** An option that claims more bytes than the header has. */
const INVALID_IP_OPTION = Uint8Array.of(0x42, 0xff, 0, 0);
const ZERO_TIMESTAMPS = Uint8Array.of(OPTION_NOP, OPTION_NOP, 8, 10, 0, 0, 0, 0, 0, 0, 0, 0);
const TCP_TIMESTAMPS = 8, FALSE_SEQUENCE = 666;

function setIpv4Byte(piece: Piece, offset: number, value: number): void {
  const { bytes, view } = piece;
  const word = piece.network + (offset & ~1);
  const before = view.getUint16(word);
  bytes[piece.network + offset] = value;
  patchIpv4Checksum(piece, changeOf(before, view.getUint16(word)));
}

export function setTtl(piece: Piece, ttl: number): Piece {
  if (piece.ipVersion === 4) setIpv4Byte(piece, IPV4_TTL, ttl);
  else piece.bytes[piece.network + IPV6_HOP_LIMIT] = ttl;
  return piece;
}

export function setTos(piece: Piece, tos: number): Piece {
  if (piece.ipVersion === 4) setIpv4Byte(piece, IPV4_TOS, tos);
  return piece;
}

export function setQos(piece: Piece, trafficClass: number, flowLabel: number): Piece {
  if (piece.ipVersion === 6) {
    setU32(piece.bytes, piece.network, 6 << 28 | trafficClass << 20 | flowLabel);
  }
  return piece;
}

function padded(option: Uint8Array): Uint8Array {
  const padding = new Uint8Array(alignUp(option.length, 4) - option.length).fill(OPTION_NOP);
  return concatBytes([padding, option]);
}

/** A piece with `extra` put in at `at`; or the same piece, if no length field could hold that. */
function inserted(
  piece: Piece,
  at: number,
  extra: Uint8Array,
  adjust: (bytes: Uint8Array, shift: number) => void,
): Piece {
  if (piece.ipEnd - piece.network + extra.length > 0xffff) return piece;
  return piece.joined([piece.upTo(at), extra, piece.part(at)], adjust).followChecksumOf(piece);
}

// New options go first, where no end-of-list option can hide them.

export function addIpv4Option(piece: Piece, option: Uint8Array): Piece {
  const { network } = piece, extra = padded(option);
  const size = piece.ipPayload - network + extra.length;
  if (piece.ipVersion !== 4 || size > MAX_HEADER_SIZE) return piece;
  const longer = inserted(
    piece,
    network + IPV4_SIZE,
    extra,
    (bytes, shift) => bytes[network + shift] = 0x40 | size / 4,
  );
  const [before, after] = [piece, longer].map((p) => sumBytes(p.bytes, p.network, p.ipPayload));
  patchIpv4Checksum(longer, changeOf(before, after));
  return longer;
}

/** `header` is a whole extension header, whose first byte is filled in here. */
export function addIpv6Header(piece: Piece, type: number, header: Uint8Array): Piece {
  if (piece.ipVersion !== 6) return piece;
  let at = piece.network + IPV6_SIZE, typeAt = piece.network + IPV6_NEXT_HEADER;
  if (piece.bytes[typeAt] === IP_HOP_BY_HOP && at < piece.ipPayload) { // That one must stay first.
    [typeAt, at] = [at, at + extensionSize(piece.bytes, at, IP_HOP_BY_HOP)];
  }
  return inserted(piece, at, header, (bytes, shift) => {
    bytes[at + shift] = bytes[typeAt + shift];
    bytes[typeAt + shift] = type;
  });
}

export function addTcpOption(piece: Piece, option: Uint8Array): Piece {
  const { transport } = piece, data = tcpDataAt(piece), extra = padded(option);
  if (data === 0 || data - transport + extra.length > MAX_HEADER_SIZE) return piece;
  return inserted(piece, transport + tcp.TCP_SIZE, extra, (bytes, shift) => {
    bytes[transport + shift + tcp.TCP_DATA_OFFSET] += extra.length / 4 << 4;
  });
}

/** Chaff that the target drops goes first, to be taken for the real thing; a plain copy follows. */
export function withIpChaff(piece: Piece, kind: "dup" | "opt" | number, dice: Dice): Piece[] {
  const chaff = piece.copy();
  dice.fill(chaff.bytes, chaff.ipPayload, chaff.ipEnd);
  if (kind === "dup") return [piece, chaff];
  const spoilt = kind === "opt" ? addIpv4Option(chaff, INVALID_IP_OPTION) : setTtl(chaff, kind);
  return kind === "opt" && spoilt === chaff ? [piece] : [spoilt, piece];
}

export const TCP_CHAFF = ["cksum", "null", "paws", "rexmit", "seq", "syn"] as const;

export function withTcpChaff(
  piece: Piece,
  kind: typeof TCP_CHAFF[number] | number,
  dice: Dice,
): Piece[] {
  const { ipEnd } = piece, data = tcpDataAt(piece), flags = piece.transport + tcp.TCP_FLAGS;
  if (data === 0 || data === ipEnd || !(piece.bytes[flags] & tcp.ACK)) return [piece];
  let chaff = piece.joined([piece.upTo(data), dice.bytes(kind === "syn" ? 0 : ipEnd - data)]);
  const setNumbers = (sequence: number, acknowledgment: number): void => {
    setU32(chaff.bytes, chaff.transport + tcp.TCP_SEQUENCE, sequence);
    setU32(chaff.bytes, chaff.transport + tcp.TCP_ACKNOWLEDGMENT, acknowledgment);
  };
  if (typeof kind === "number") setTtl(chaff, kind);
  else if (kind === "paws") chaff = withZeroTimestamps(chaff);
  else if (kind === "seq") setNumbers(FALSE_SEQUENCE, FALSE_SEQUENCE);
  else if (kind === "null" || kind === "syn") {
    chaff.bytes[chaff.transport + tcp.TCP_FLAGS] = kind === "syn" ? tcp.SYN : 0;
    const sequence = chaff.view.getInt32(chaff.transport + tcp.TCP_SEQUENCE);
    setNumbers(kind === "syn" ? dice.below(2 ** 31) : sequence, 0);
  }
  computeChecksums(chaff);
  if (kind === "cksum") chaff.bytes[chaff.transport + tcp.TCP_CHECKSUM] ^= 0x55;
  return kind === "rexmit" || kind === "syn" ? [piece, chaff] : [chaff, piece];
}

function withZeroTimestamps(piece: Piece): Piece {
  const { bytes } = piece, data = tcpDataAt(piece);
  for (let at = piece.transport + tcp.TCP_SIZE; at + 10 <= data && bytes[at] !== 0;) {
    if (bytes[at] === TCP_TIMESTAMPS) return bytes.fill(0, at + 2, at + 10), piece;
    at += bytes[at] === OPTION_NOP ? 1 : Math.max(2, bytes[at + 1]);
  }
  return addTcpOption(piece, ZERO_TIMESTAMPS);
}
