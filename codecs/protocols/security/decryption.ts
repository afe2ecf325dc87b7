// Decrypts ESP (RFC 4303 §2) and IKEv2's encrypted payload (RFC 7296 §3.14) with given secrets.

import { concatBytes } from "../../base/bytes.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printIpPayload } from "../network/ip_payload.ts";
import { IPV4_DST } from "../network/ipv4.ts";
import { IPV6_DST } from "../network/ipv6.ts";
import { CIPHERS, decipher } from "./ciphers.ts";
import { espKey, ikeKey, parseEspSecrets, type Secret, type Secrets } from "./secrets.ts";

const ESP_HEADER_SIZE = 8, ESP_TRAILER_SIZE = 2;
const IKE_SPIS_SIZE = 16, IKE_FLAGS = 19, FROM_INITIATOR = 0x08;

const parsed = (): { secrets?: Secrets } => ({});

function secretsOf({ context, options }: Reader): Secrets {
  return context.state(parsed).secrets ??= parseEspSecrets(options.espSecrets ?? "");
}

/** Decrypts a window that holds an IV, the ciphertext and a checksum, if its size is possible. */
function decrypt(sealed: Reader, secret: Secret): Uint8Array | undefined {
  const { cipher, key, checksumSize } = secret, size = sealed.wireLength - checksumSize;
  const at = sealed.need(0, sealed.wireLength);
  if (size <= CIPHERS[cipher].blockSize) sealed.truncated();
  return decipher(cipher, key, sealed.bytes.subarray(at, at + size), sealed.options.systemDecipher);
}

/** Goes on from the start of an ESP packet whose header has been printed. */
export function printDecryptedEsp(packet: Reader, out: Sink): void {
  const { bytes, context } = packet, { ipAt, ipVersion } = context, secrets = secretsOf(packet);
  const at = ipAt + (ipVersion === 6 ? IPV6_DST : IPV4_DST);
  const destination = bytes.subarray(at, at + (ipVersion === 6 ? 16 : 4));
  const secret = secrets.get(espKey(packet.u32(0), destination)) ?? secrets.get("");
  if (!secret || context.fragmented) return;
  const plain = decrypt(packet.from(ESP_HEADER_SIZE), secret);
  if (!plain) return;
  const size = plain.length - ESP_TRAILER_SIZE - plain[plain.length - ESP_TRAILER_SIZE];
  if (!(size >= 0)) packet.truncated();
  // Transport protocols look for the IP header in the buffer that they are in.
  const headers = bytes.subarray(ipAt, packet.at), inner = concatBytes([headers, plain]);
  context.finalDstAt -= ipAt;
  context.ipAt = 0;
  context.srcMacAt = context.dstMacAt = -1;
  packet.moveTo(inner, headers.length, headers.length + size, size);
  printIpPayload(plain[plain.length - 1], packet, out.text(": "));
}

/** A window on the payloads inside the body of an encrypted payload, if a secret opens it. */
export function decryptIke(message: Reader, body: Reader): Reader | undefined {
  const spis = message.bytes.subarray(message.at, message.at + IKE_SPIS_SIZE);
  const secret = secretsOf(message).get(
    ikeKey((message.u8(IKE_FLAGS) & FROM_INITIATOR) !== 0, spis),
  );
  const plain = secret && decrypt(body, secret);
  return plain && body.moveTo(plain, 0, plain.length, plain.length);
}
