// QUIC's versions, and the protection of a client's Initial packets (RFC 9001 §5, RFC 9369 §3).

import { Aes128, AES_BLOCK, openGcm } from "../../../base/aes.ts";
import { concatBytes } from "../../../base/bytes.ts";
import { hmacSha256 } from "../../../base/hashes.ts";
import { latin1Bytes } from "../../../define/messages.ts";

/** What a version says of its long headers. */
export interface Dialect {
  /** In hex digits. */
  salt: string;
  /** Version 2 has other labels, and numbers its packet types from 1. */
  isV2?: boolean;
}

const DRAFT_22 = { salt: "7fbcdb0e7c66bbe9193a96cd21519ebd7a02644a" };
const DRAFT_23 = { salt: "c3eef712c72ebb5a11a7d2432bb46365bef9f502" };
const DRAFT_29 = { salt: "afbfec289993d24c9e9786f19c6111e04390a899" };
const V1 = { salt: "38762cf7f55934b34d179ae6a4c80cadccbb7f0a" };
const V2 = { salt: "0dede3def700a6db819381be6e269dcbf9bd2ed9", isV2: true };

function drafts(first: number, last: number, dialect: Dialect): [number, Dialect][] {
  return Array.from({ length: last - first + 1 }, (_, n) => [0xff000000 + first + n, dialect]);
}

export const DIALECTS: ReadonlyMap<number, Dialect> = new Map([
  [1, V1],
  [0x6b3343cf, V2],
  ...drafts(22, 22, DRAFT_22),
  ...drafts(23, 28, DRAFT_23),
  ...drafts(29, 32, DRAFT_29),
  ...drafts(33, 34, V1),
  // Meta's mvfst.
  [0xfaceb001, DRAFT_22],
  [0xfaceb002, DRAFT_23],
  [0xfaceb00e, DRAFT_23],
]);

const SECRET_SIZE = 32, KEY_SIZE = 16, NONCE_SIZE = 12, MAX_NUMBER_SIZE = 4;
const PROTECTED_BITS = 0x0f, NUMBER_SIZE_BITS = 0x03;

/** HKDF-Expand-Label (RFC 8446 §7.1), with no context, for at most one block. */
function expand(secret: Uint8Array, label: string, size: number): Uint8Array {
  const name = latin1Bytes(`tls13 ${label}`);
  const info = concatBytes([Uint8Array.of(0, size, name.length), name, Uint8Array.of(0, 1)]);
  return hmacSha256(secret, info).subarray(0, size);
}

/** The number and the frames of a client's Initial packet, if the keys from `dcid` open it. */
export function openInitial(
  packet: Uint8Array,
  numberAt: number,
  { salt, isV2 }: Dialect,
  dcid: Uint8Array,
): { number: number; frames: Uint8Array } | undefined {
  const sampleAt = numberAt + MAX_NUMBER_SIZE, prefix = isV2 ? "quicv2" : "quic";
  if (sampleAt + AES_BLOCK > packet.length) return undefined;
  const saltBytes = Uint8Array.from(salt.match(/../g)!, (digits) => parseInt(digits, 16));
  const secret = expand(hmacSha256(saltBytes, dcid), "client in", SECRET_SIZE);
  const mask = new Aes128(expand(secret, `${prefix} hp`, KEY_SIZE)).encrypt(packet, sampleAt);
  const first = packet[0] ^ mask[0] & PROTECTED_BITS, numberSize = 1 + (first & NUMBER_SIZE_BITS);
  const header = new Uint8Array(packet.subarray(0, numberAt + numberSize));
  const nonce = expand(secret, `${prefix} iv`, NONCE_SIZE);
  header[0] = first;
  let number = 0;
  for (let n = 0; n < numberSize; n++) {
    header[numberAt + n] ^= mask[1 + n];
    nonce[NONCE_SIZE - numberSize + n] ^= header[numberAt + n];
    number = 256 * number + header[numberAt + n];
  }
  const cipher = new Aes128(expand(secret, `${prefix} key`, KEY_SIZE));
  const frames = openGcm(cipher, nonce, header, packet.subarray(header.length));
  return frames && { number, frames };
}
