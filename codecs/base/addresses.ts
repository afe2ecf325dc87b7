// Addresses as text, for options and values. Printers use the sink's own, faster writers.

import { getI32, getU16, setU16 } from "./bytes.ts";

/** The 4 bytes of a dotted quad, or `undefined`. */
export function parseIpv4(text: string): Uint8Array | undefined {
  if (!/^\d{1,3}(\.\d{1,3}){3}$/.test(text)) return undefined;
  const parts = text.split(".").map(Number);
  return parts.every((part) => part <= 255) ? Uint8Array.from(parts) : undefined;
}

/** The platform's URL parser checks an IPv6 address and gives its RFC 5952 form. */
function canonicalIpv6(text: string): string | undefined {
  if (!/^[\da-f:.]+$/i.test(text)) return undefined;
  return URL.parse(`http://[${text}]`)?.hostname.slice(1, -1);
}

/** The 16 bytes of an IPv6 address, or `undefined`. */
export function parseIpv6(text: string): Uint8Array | undefined {
  const halves = canonicalIpv6(text)?.split("::").map((half) => half ? half.split(":") : []);
  if (!halves) return undefined;
  const [head, tail = []] = halves;
  const bytes = new Uint8Array(16);
  head.forEach((group, i) => setU16(bytes, 2 * i, parseInt(group, 16)));
  tail.forEach((group, i) => setU16(bytes, 16 - 2 * (tail.length - i), parseInt(group, 16)));
  return bytes;
}

/** The 4 or 16 bytes of an address of either version, or `undefined`. */
export function parseIp(text: string): Uint8Array | undefined {
  return parseIpv4(text) ?? parseIpv6(text);
}

/** The 6 bytes of a MAC address joined by colons or hyphens, or `undefined`. */
export function parseMac(text: string): Uint8Array | undefined {
  if (!/^[\da-f]{1,2}([:-][\da-f]{1,2}){5}$/i.test(text)) return undefined;
  return Uint8Array.from(text.split(/[:-]/), (part) => parseInt(part, 16));
}

/** The texts of recent addresses, of `words` 32-bit words each. A new one evicts its slot's. */
class Recent {
  readonly keys: Int32Array;
  readonly texts: (string | undefined)[];

  constructor(bits: number, words: number) {
    this.keys = new Int32Array(words << bits);
    this.texts = new Array(1 << bits).fill(undefined);
  }
}

const GOLDEN = 0x9e3779b1 | 0, IPV4_BITS = 17, IPV6_BITS = 14;
/** The first addresses go uncached, so that a short run never pays for the tables. */
let uncached = 1000;
let recentIpv4: Recent | undefined, recentIpv6: Recent | undefined;

export function dottedQuad(bytes: Uint8Array, at: number): string {
  return `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`;
}

export function formatIpv4(bytes: Uint8Array, at = 0): string {
  if (recentIpv4 === undefined && uncached-- > 0) return dottedQuad(bytes, at);
  const { keys, texts } = recentIpv4 ??= new Recent(IPV4_BITS, 1);
  const key = getI32(bytes, at), slot = Math.imul(key, GOLDEN) >>> 32 - IPV4_BITS;
  if (keys[slot] === key) return texts[slot] ??= dottedQuad(bytes, at);
  keys[slot] = key;
  return texts[slot] = dottedQuad(bytes, at);
}

/** RFC 5952: the first of the longest runs of two or more zero groups is left out. */
export function colonHex(bytes: Uint8Array, at: number): string {
  const groups: string[] = [];
  let runEnd = 0, longest = 1;
  for (let n = 0, run = 0; n < 8; n++) {
    const group = getU16(bytes, at + 2 * n);
    groups.push(group.toString(16));
    run = group === 0 ? run + 1 : 0;
    if (run <= longest) continue;
    longest = run;
    runEnd = n + 1;
  }
  if (runEnd === 0) return groups.join(":");
  return `${groups.slice(0, runEnd - longest).join(":")}::${groups.slice(runEnd).join(":")}`;
}

export function formatIpv6(bytes: Uint8Array, at = 0): string {
  if (recentIpv6 === undefined && uncached-- > 0) return colonHex(bytes, at);
  const { keys, texts } = recentIpv6 ??= new Recent(IPV6_BITS, 4);
  let hash = 0;
  for (let n = 0; n < 16; n += 4) hash = Math.imul(hash ^ getI32(bytes, at + n), GOLDEN);
  const slot = hash >>> 32 - IPV6_BITS;
  for (let n = 0; n < 4; n++) {
    const word = getI32(bytes, at + 4 * n);
    if (keys[4 * slot + n] !== word) texts[slot] = undefined;
    keys[4 * slot + n] = word;
  }
  return texts[slot] ??= colonHex(bytes, at);
}

let hexPairs: string[] | undefined;

export function formatMac(bytes: Uint8Array, at = 0): string {
  const pairs = hexPairs ??= Array.from({ length: 256 }, (_, n) => n.toString(16).padStart(2, "0"));
  let text = pairs[bytes[at]];
  for (let n = 1; n < 6; n++) text += `:${pairs[bytes[at + n]]}`;
  return text;
}
