// Decrypts ESP (RFC 4303 §2) and IKEv2's encrypted payload (RFC 7296 §3.14) with given secrets.

import { loadBlowfish } from "../../../deps.ts";
import { concatBytes } from "../../bytes.ts";
import { CIPHER_LOADS, lazy } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printIpPayload } from "../network/ip_payload.ts";
import { CIPHERS, espKey, ikeKey, parseEspSecrets, type Secret, type Secrets } from "./secrets.ts";

const ESP_HEADER_SIZE = 8, ESP_TRAILER_SIZE = 2, IPV4_DESTINATION = 16, IPV6_DESTINATION = 24;
const IKE_SPIS_SIZE = 16, IKE_FLAGS = 19, FROM_INITIATOR = 0x08;

const crypto = lazy(() => import("node:crypto"), CIPHER_LOADS);
const blowfish = lazy(loadBlowfish, CIPHER_LOADS);
const parsed = (): { secrets?: Secrets } => ({});

function secretsOf({ context, options }: Reader): Secrets {
  return context.state(parsed).secrets ??= parseEspSecrets(options.espSecrets ?? "");
}

function decipher(algorithm: string, key: Uint8Array, iv: Uint8Array | null, data: Uint8Array) {
  const cipher = crypto().createDecipheriv(algorithm, key, iv).setAutoPadding(false);
  return concatBytes([cipher.update(data), cipher.final()]);
}

/** Deciphers each block by itself. */
function decipherBlocks({ cipher, key }: Secret, data: Uint8Array): Uint8Array {
  if (cipher !== "blowfish") return decipher(`aes-${key.length * 8}-ecb`, key, null, data);
  const { Blowfish } = blowfish(),
    engine = new Blowfish(key, Blowfish.MODE.ECB, Blowfish.PADDING.NULL);
  // The library always strips padding, so put back the zeros that it takes for some.
  const blocks = new Uint8Array(data.length);
  blocks.set(engine.decode(data, Blowfish.TYPE.UINT8_ARRAY));
  return blocks;
}

/** Decrypts a window that holds an IV, the ciphertext and a checksum, if its size is possible. */
function decrypt(sealed: Reader, secret: Secret): Uint8Array | undefined {
  const { cipher, key } = secret, { blockSize } = CIPHERS[cipher];
  const size = sealed.wireLength - secret.checksumSize, at = sealed.need(0, sealed.wireLength);
  if (size <= blockSize) sealed.truncated();
  const chain = sealed.bytes.subarray(at, at + size), data = chain.subarray(blockSize);
  if (cipher === "none") return data;
  if (size % blockSize !== 0) return undefined;
  if (cipher === "des" || cipher === "3des") {
    // Triple DES with one key three times is DES.
    const keys = cipher === "des" ? concatBytes([key, key, key]) : key;
    return decipher("des-ede3-cbc", keys, chain.subarray(0, blockSize), data);
  }
  return decipherBlocks(secret, data).map((byte, i) => byte ^ chain[i]);
}

/** Goes on from the start of an ESP packet whose header has been printed. */
export function printDecryptedEsp(packet: Reader, out: Sink): void {
  const { bytes, context } = packet, { ipAt, ipVersion } = context, secrets = secretsOf(packet);
  const at = ipAt + (ipVersion === 6 ? IPV6_DESTINATION : IPV4_DESTINATION);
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
