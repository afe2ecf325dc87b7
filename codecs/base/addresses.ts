// Addresses as text, for options and values. Printers use the sink's own, faster writers.

import { getU16, setU16 } from "./bytes.ts";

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

export function formatIpv4(bytes: Uint8Array, at = 0): string {
  return `${bytes[at]}.${bytes[at + 1]}.${bytes[at + 2]}.${bytes[at + 3]}`;
}

export function formatIpv6(bytes: Uint8Array, at = 0): string {
  const groups = Array.from({ length: 8 }, (_, i) => getU16(bytes, at + 2 * i).toString(16));
  return canonicalIpv6(groups.join(":"))!;
}

export function formatMac(bytes: Uint8Array, at = 0): string {
  return Array.from({ length: 6 }, (_, i) => bytes[at + i].toString(16).padStart(2, "0")).join(":");
}
