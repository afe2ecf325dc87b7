// The small languages in which edit options are written. `option` is the key to blame.

import { parseMac } from "../../../codecs/base/addresses.ts";
import { isIpv4Network, type Network, parseNetwork } from "../../../codecs/edit/networks.ts";
import type { BySide, NetworkPair } from "../../../codecs/edit/plan.ts";
import { OptionError, quote } from "../../../codecs/base/errors.ts";

const MAX_LINK_HEADER = 255;

function refuse(option: string, expected: string, text: string): never {
  throw new OptionError(option, `expected ${expected}, got ${quote(text)}`);
}

/** A decimal or `0x` number up to `max`, or NaN. */
function wholeNumber(text: string, max: number): number {
  return /^\s*(\d+|0x[\da-f]+)\s*$/i.test(text) && Number(text) <= max ? Number(text) : NaN;
}

/** `A:B`, where IPv6 stands in brackets. */
export function parseNetworkPair(option: string, text: string): [Network, Network] {
  const [, first, second] =
    /^(\[[^\]]*\][^:]*|[^:]*):(\s*\[[^\]]*\][^:]*|[^:]*)$/.exec(text.trim()) ??
      refuse(option, "two networks joined by a colon, with IPv6 in brackets", text);
  const from = parseNetwork(option, first), to = parseNetwork(option, second);
  if (isIpv4Network(from) !== isIpv4Network(to)) refuse(option, "one IP version in a pair", text);
  return [from, to];
}

export function parseNetworkMap(option: string, text: string | undefined): NetworkPair[] {
  return (text?.split(",") ?? []).map((part) => {
    const [from, to] = parseNetworkPair(option, part);
    return { from, to };
  });
}

/** The new value of each port. */
export function parsePortMap(option: string, texts: readonly string[]): Uint16Array {
  const ports = new Uint16Array(0x10000);
  for (let port = 0; port < ports.length; port++) ports[port] = port;
  for (const text of texts) {
    const fail = (): never => refuse(option, "ports as in 80:8080,8000-8999:80,25+587:2525", text);
    // Ports before a comma share the next target: 80,8080:81.
    let waiting: string[] = [];
    for (const entry of text.split(",")) {
      const [sources, target, ...extra] = entry.split(":");
      waiting.push(...sources.split("+"));
      if (target === undefined) continue;
      for (const range of waiting) {
        const ends = range.split("-").map((end) => wholeNumber(end, 0xffff));
        const [low, high = low] = ends, port = wholeNumber(target, 0xffff);
        if (!(low <= high && port >= 0) || ends.length > 2 || extra.length > 0) fail();
        ports.fill(port, low, high + 1);
      }
      waiting = [];
    }
    if (waiting.length > 0) fail();
  }
  return ports;
}

/** A 1 for each port that is listed. */
export function parsePortSet(option: string, texts: readonly string[]): Uint8Array {
  const ports = new Uint8Array(0x10000);
  for (const range of texts.flatMap((text) => text.split(","))) {
    const ends = range.split("-").map((end) => wholeNumber(end, 0xffff)), [low, high = low] = ends;
    if (!(low <= high) || ends.length > 2) refuse(option, "ports as in 53,8000-8999", range);
    ports.fill(1, low, high + 1);
  }
  return ports;
}

/** The new value of each TTL. */
export function parseTtl(option: string, text: string): Uint8Array {
  const [, sign, digits] = /^\s*([+-]?)(.*)$/s.exec(text)!, amount = wholeNumber(digits, 255);
  if (Number.isNaN(amount)) refuse(option, "N, +N or -N, with N up to 255", text);
  return Uint8Array.from({ length: 256 }, (_, ttl) => {
    if (sign === "") return amount;
    return sign === "+" ? Math.min(ttl + amount, 255) : Math.max(ttl - amount, 1);
  });
}

export function parseMacs(option: string, text: string): Uint8Array[] {
  return text.split(",").map((part) =>
    parseMac(part.trim()) ?? refuse(option, "a MAC address such as 00:00:5e:00:53:01", part)
  );
}

/** `X`, `X,Y` or `,Y`. */
export function parseMacsBySide(option: string, text?: string): BySide<Uint8Array | undefined> {
  if (text === undefined) return [undefined, undefined];
  const [first, second, ...extra] = text.split(",").map((part) =>
    part.trim() === "" ? undefined : parseMacs(option, part)[0]
  );
  if (extra.length > 0 || !(first ?? second)) refuse(option, "one or two MAC addresses", text);
  return [first, second];
}

export function parseMacPair(option: string, text: string): [Uint8Array, Uint8Array] {
  const macs = parseMacs(option, text);
  return macs.length === 2 ? [macs[0], macs[1]] : refuse(option, "two MAC addresses", text);
}

/** Hex bytes joined by commas. Empty text is a header of no bytes, as raw IP has. */
export function parseHexBytes(option: string, text: string): Uint8Array {
  const parts = text.trim() === "" ? [] : text.split(",");
  if (parts.length > MAX_LINK_HEADER || !parts.every((p) => /^\s*(0x)?[\da-f]{1,2}\s*$/i.test(p))) {
    refuse(option, `up to ${MAX_LINK_HEADER} hex bytes joined by commas`, text);
  }
  return Uint8Array.from(parts, (part) => parseInt(part, 16));
}
