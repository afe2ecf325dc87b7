// The ciphers of `-E`, all in CBC mode (RFC 2451, RFC 3602, RFC 4312).

import { loadBlowfish } from "../../../deps.ts";
import { concatBytes } from "../../base/bytes.ts";
import type { SystemCipher, SystemDecipher } from "../../text/context.ts";
import { CIPHER_LOADS, lazy } from "../../text/dispatch.ts";

/** A key is padded with zeros to the least of `keySizes`, and cut to the most, as in tcpdump. */
export const CIPHERS = {
  des: { keySizes: [8, 8], blockSize: 8 },
  "3des": { keySizes: [24, 24], blockSize: 8 },
  blowfish: { keySizes: [1, 72], blockSize: 8 },
  cast128: { keySizes: [5, 16], blockSize: 8 },
  aes128: { keySizes: [16, 16], blockSize: 16 },
  aes192: { keySizes: [24, 24], blockSize: 16 },
  aes256: { keySizes: [32, 32], blockSize: 16 },
  camellia128: { keySizes: [16, 16], blockSize: 16 },
  camellia192: { keySizes: [24, 24], blockSize: 16 },
  camellia256: { keySizes: [32, 32], blockSize: 16 },
  none: { keySizes: [0, 0], blockSize: 0 },
} as const;
export type CipherName = keyof typeof CIPHERS;

const crypto = lazy(() => import("node:crypto"), CIPHER_LOADS);
const blowfish = lazy(loadBlowfish, CIPHER_LOADS);

/** Whether the cipher is one that the caller must bring from a system library. */
export function isSystemCipher(cipher: CipherName): cipher is SystemCipher {
  return cipher === "cast128" || cipher.startsWith("camellia");
}

function decipherInNode(name: string, key: Uint8Array, iv: Uint8Array | null, data: Uint8Array) {
  const engine = crypto().createDecipheriv(name, key, iv).setAutoPadding(false);
  return concatBytes([engine.update(data), engine.final()]);
}

function decipherBlowfish(key: Uint8Array, data: Uint8Array): Uint8Array {
  const { Blowfish } = blowfish();
  const engine = new Blowfish(key, Blowfish.MODE.ECB, Blowfish.PADDING.NULL);
  // The library always strips padding, so put back the zeros that it takes for some.
  const blocks = new Uint8Array(data.length);
  blocks.set(engine.decode(data, Blowfish.TYPE.UINT8_ARRAY));
  return blocks;
}

/** Deciphers `chain`, an IV and then whole blocks. Gives nothing if it is not that. */
export function decipher(
  cipher: CipherName,
  key: Uint8Array,
  chain: Uint8Array,
  system?: SystemDecipher,
): Uint8Array | undefined {
  if (cipher === "none") return chain;
  const { blockSize } = CIPHERS[cipher], data = chain.subarray(blockSize);
  if (chain.length % blockSize !== 0) return undefined;
  if (cipher === "des" || cipher === "3des") {
    // Triple DES with one key three times is DES.
    const keys = cipher === "des" ? concatBytes([key, key, key]) : key;
    return decipherInNode("des-ede3-cbc", keys, chain.subarray(0, blockSize), data);
  }
  // The others come only block by block, so they are chained here.
  const unchain = (blocks?: Uint8Array) => blocks?.map((byte, i) => byte ^ chain[i]);
  if (isSystemCipher(cipher)) return unchain(system?.(cipher, key, data));
  if (cipher === "blowfish") return unchain(decipherBlowfish(key, data));
  return unchain(decipherInNode(`aes-${8 * key.length}-ecb`, key, null, data));
}
