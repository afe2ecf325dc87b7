// The secrets of `-E`, for ESP and for IKEv2.

import { parseIp } from "../../base/addresses.ts";
import { FormatError, quote } from "../../base/errors.ts";
import { contentLines } from "../../typed/text_input.ts";
import { type CipherName, CIPHERS } from "./ciphers.ts";

const ALIASES = new Map(Object.entries({
  des3: "3des",
  desede3: "3des",
  bf: "blowfish",
  cast: "cast128",
  cast5: "cast128",
  null: "none",
}));
/** The bytes of an IKEv2 message's checksum, by its hash (RFC 2404, RFC 4868). */
const CHECKSUM_SIZES = new Map(
  Object.entries({ md5: 12, sha1: 12, sha256: 16, sha384: 24, sha512: 32 }),
);
const MAX_KEY_SIZE = 256;

export interface Secret {
  cipher: CipherName;
  key: Uint8Array;
  /** The bytes of the integrity check that ends each packet. It is not verified. */
  checksumSize: number;
}

/** Secrets by {@link espKey} or {@link ikeKey}. The one under "" is for any other ESP packet. */
export type Secrets = ReadonlyMap<string, Secret>;

export const espKey = (spi: number, destination: Uint8Array): string =>
  `${spi}@${destination.toHex()}`;
export const ikeKey = (fromInitiator: boolean, spis: Uint8Array): string =>
  `${fromInitiator ? "I" : "R"} ${spis.toHex()}`;

/** Never quotes the text, which is a key. */
function parseKey(text: string): Uint8Array {
  if (!/^0x/i.test(text)) return new TextEncoder().encode(text);
  if (!/^0x([0-9a-f]{2})+$/i.test(text)) {
    throw new FormatError("after 0x, a key needs pairs of hex digits");
  }
  return Uint8Array.fromHex(text.slice(2));
}

function parseCipher(text: string): CipherName {
  const plain = text.toLowerCase().replace(/-cbc$/, "").replaceAll("-", "");
  const name = ALIASES.get(plain) ?? plain;
  if (Object.hasOwn(CIPHERS, name)) return name as CipherName;
  // tcpdump's manual names it, but tcpdump has no such cipher either.
  const why = name === "rc3" ? " (RC3 was never published)" : "";
  throw new FormatError(
    `there is no cipher ${quote(text)}${why}; use one of ${Object.keys(CIPHERS).join(", ")}`,
  );
}

const withTightColon = (text: string): string => text.replace(/^[^:]*(?=:)/, (s) => s.trimEnd());

/** Parses `[algorithm[-hmac96]:]key`. */
function parseSecret(text: string): Secret {
  const [, algorithm = "des", bits = "0", keyText] =
    /^(?:([^:]*?)(?:-hmac(96|128|192|256))?:\s*)?(.*)$/is.exec(withTightColon(text))!;
  const cipher = parseCipher(algorithm), given = parseKey(keyText);
  if (given.length === 0 && cipher !== "none") throw new FormatError("the key is missing");
  if (given.length > MAX_KEY_SIZE) throw new FormatError(`a key has at most ${MAX_KEY_SIZE} bytes`);
  const [least, most] = CIPHERS[cipher].keySizes;
  const key = new Uint8Array(Math.min(Math.max(given.length, least), most));
  key.set(given.subarray(0, key.length));
  return { cipher, key, checksumSize: Number(bits) / 8 };
}

function parseIke(text: string): [string, Secret] {
  const match = /^ikev2\s+([IR])\s+0x([0-9a-f]{16})\s+0x([0-9a-f]{16})\s+([\w-]+):\S+\s+(\S+:.*)$/i
    .exec(text);
  if (!match) {
    throw new FormatError("write ikev2 I|R 0xINITIATOR_SPI 0xRESPONDER_SPI HASH:KEY CIPHER:KEY");
  }
  const [, role, initiator, responder, hash, secret] = match;
  const checksumSize = CHECKSUM_SIZES.get(hash.toLowerCase().replace("-", ""));
  if (!checksumSize) {
    throw new FormatError(
      `there is no hash ${quote(hash)}; use one of ${[...CHECKSUM_SIZES.keys()].join(", ")}`,
    );
  }
  const spis = Uint8Array.fromHex(initiator + responder);
  return [ikeKey(role.toUpperCase() === "I", spis), { ...parseSecret(secret), checksumSize }];
}

function parseEntry(text: string): [string, Secret] {
  if (/^ikev2\s/i.test(text)) return parseIke(text);
  const [, spiText, addressText, secret] = /^([^\s:@]*)\s*@\s*(\S*)\s*(.*)$/s.exec(text) ?? [];
  if (spiText === undefined) {
    if (/^[^\s:]+\s+[^\s:]/.test(text)) throw new FormatError("write SPI@ADDRESS CIPHER:KEY");
    return ["", parseSecret(text)];
  }
  const spi = /^(0x[0-9a-f]+|\d+)$/i.test(spiText) ? Number(spiText) : NaN;
  const address = parseIp(addressText);
  if (!(spi < 2 ** 32)) throw new FormatError(`the SPI ${quote(spiText)} is not a 32-bit number`);
  if (!address) throw new FormatError(`${quote(addressText)} is not an IP address`);
  return [espKey(spi, address), parseSecret(secret)];
}

/** Parses entries that commas or lines separate. Throws a `FormatError` with the line and cause. */
export function parseEspSecrets(text: string): Secrets {
  const secrets = new Map<string, Secret>();
  for (const line of contentLines(text)) {
    try {
      for (const entry of line.text.replace(/\s#\s.*/, "").split(",")) {
        if (entry.trim() !== "") secrets.set(...parseEntry(entry.trim()));
      }
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      throw new FormatError(`line ${line.number}: ${error.message}`);
    }
  }
  return secrets;
}
