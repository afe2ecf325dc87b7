// Seals a client's QUIC Initial packets with OpenSSL, which shares no code with pktkit's opening.

import { createCipheriv, createHmac } from "node:crypto";

export const QUIC_V2 = 0x6b3343cf;
export const QUIC_SALTS = new Map([
  [1, "38762cf7f55934b34d179ae6a4c80cadccbb7f0a"],
  [QUIC_V2, "0dede3def700a6db819381be6e269dcbf9bd2ed9"],
  [0xff000016, "7fbcdb0e7c66bbe9193a96cd21519ebd7a02644a"],
  [0xff00001b, "c3eef712c72ebb5a11a7d2432bb46365bef9f502"],
  [0xff00001d, "afbfec289993d24c9e9786f19c6111e04390a899"],
  [0xff000022, "38762cf7f55934b34d179ae6a4c80cadccbb7f0a"],
  [0xfaceb002, "c3eef712c72ebb5a11a7d2432bb46365bef9f502"],
]);

const hmac = (key, message) => createHmac("sha256", key).update(message).digest();
const bigEndian = (number: number, size: number) =>
  Uint8Array.fromHex(number.toString(16).padStart(2 * size, "0"));
const varint = (number: number) => bigEndian(0x4000 + number, 2);

function expand(secret, label: string, size: number) {
  const name = new TextEncoder().encode(`tls13 ${label}`);
  return hmac(secret, Uint8Array.of(0, size, name.length, ...name, 0, 1)).subarray(0, size);
}

/** A CRYPTO frame with `handshake[from..to)`. */
export function cryptoFrame(handshake: Uint8Array, from = 0, to = handshake.length): number[] {
  return [6, ...varint(from), ...varint(to - from), ...handshake.subarray(from, to)];
}

/** `keyId` is the connection ID that the keys come from. */
export function sealInitial(
  frames: Iterable<number>,
  { version = 1, dcid = new Uint8Array(8), keyId = dcid, number = 0, numberSize = 4 } = {},
): Uint8Array {
  const isV2 = version === QUIC_V2, prefix = isV2 ? "quicv2" : "quic";
  const secret = expand(hmac(Uint8Array.fromHex(QUIC_SALTS.get(version)!), keyId), "client in", 32);
  const plain = Uint8Array.from(frames), counted = bigEndian(number, numberSize);
  const header = Uint8Array.of(
    (isV2 ? 0xd0 : 0xc0) + numberSize - 1,
    ...[...bigEndian(version, 4), dcid.length, ...dcid, 0, 0],
    ...[...varint(numberSize + plain.length + 16), ...counted],
  );
  const padded = bigEndian(number, 12);
  const nonce = expand(secret, `${prefix} iv`, 12).map((byte, n) => byte ^ padded[n]);
  const gcm = createCipheriv("aes-128-gcm", expand(secret, `${prefix} key`, 16), nonce);
  gcm.setAAD(header);
  const packet = Uint8Array.of(
    ...header,
    ...gcm.update(plain),
    ...gcm.final(),
    ...gcm.getAuthTag(),
  );
  const numberAt = header.length - numberSize;
  const mask = createCipheriv("aes-128-ecb", expand(secret, `${prefix} hp`, 16), null)
    .update(packet.subarray(numberAt + 4, numberAt + 20));
  packet[0] ^= mask[0] & 0x0f;
  for (let n = 0; n < numberSize; n++) packet[numberAt + n] ^= mask[1 + n];
  return packet;
}
