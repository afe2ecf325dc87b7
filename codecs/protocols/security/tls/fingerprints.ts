// JA3 and JA3S (Salesforce), and JA4 (FoxIO): names for a TLS library, from the hello that it sends.

import { hexOf } from "../../../base/bytes.ts";
import { md5, sha256 } from "../../../base/hashes.ts";
import { latin1Bytes } from "../../../define/messages.ts";
import { ALPN, SERVER_NAME, type TlsExtension } from "./extensions.ts";

interface Offer {
  version: number;
  ciphers: number[];
  extensions: TlsExtension[];
  groups?: number[];
  pointFormats?: number[];
  signatureAlgorithms?: number[];
  supportedVersions?: number[];
  alpn?: string[];
}

/** Leaves out the values that a client sends only to keep servers tolerant (RFC 8701). */
function withoutGrease(numbers: number[] = []): number[] {
  return numbers.filter((n) => (n & 0x0f0f) !== 0x0a0a || n >> 8 !== (n & 0xff));
}

function typesOf(extensions: TlsExtension[]): number[] {
  return withoutGrease(extensions.map(({ type }) => type));
}

export function ja3Text({ version, ciphers, extensions, groups, pointFormats }: Offer): string {
  const lists = [withoutGrease(ciphers), typesOf(extensions), withoutGrease(groups), pointFormats];
  return [version, ...lists.map((list) => list?.join("-"))].join();
}

export function ja3sText(
  { version, cipher, extensions }: { version: number; cipher: number; extensions: TlsExtension[] },
): string {
  return [version, cipher, typesOf(extensions).join("-")].join();
}

export function ja3Hash(text: string): string {
  return hexOf(md5(latin1Bytes(text)));
}

// deno-fmt-ignore
const JA4_VERSIONS: Record<number, string> = {
  0x0304: "13", 0x0303: "12", 0x0302: "11", 0x0301: "10", 0x0300: "s3", 0x0002: "s2",
};
const JA4_HASH_DIGITS = 12;

const countOf = ({ length }: number[]) => String(Math.min(length, 99)).padStart(2, "0");
const hexList = (numbers: number[]) => numbers.map((n) => n.toString(16).padStart(4, "0")).join();
const sorted = (numbers: number[]) => numbers.toSorted((a, b) => a - b);

function ja4Hash(text: string): string {
  if (text === "") return "0".repeat(JA4_HASH_DIGITS);
  return hexOf(sha256(latin1Bytes(text))).slice(0, JA4_HASH_DIGITS);
}

/** The two ends of the first protocol's name, or of its hex digits if they are not plain. */
function protocolMark(name: string | undefined): string {
  if (!name) return "00";
  const endsOf = (text: string) => text[0] + text.at(-1);
  return /^[0-9A-Za-z]+$/.test(endsOf(name)) ? endsOf(name) : endsOf(hexOf(latin1Bytes(name)));
}

/** `transport` is `t` for TCP and `q` for QUIC. */
export function ja4Of(offer: Offer, transport: "t" | "q"): string {
  const ciphers = withoutGrease(offer.ciphers), types = typesOf(offer.extensions);
  const newest = sorted(withoutGrease(offer.supportedVersions)).at(-1) ?? offer.version;
  const version = JA4_VERSIONS[newest] ?? "00", named = types.includes(SERVER_NAME) ? "d" : "i";
  const counts = countOf(ciphers) + countOf(types);
  const summary = transport + version + named + counts + protocolMark(offer.alpn?.[0]);
  const others = hexList(sorted(types.filter((type) => type !== SERVER_NAME && type !== ALPN)));
  const algorithms = hexList(withoutGrease(offer.signatureAlgorithms));
  const features = algorithms ? `${others}_${algorithms}` : others;
  return `${summary}_${ja4Hash(hexList(sorted(ciphers)))}_${ja4Hash(features)}`;
}
