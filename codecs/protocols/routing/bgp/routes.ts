// BGP's lists of prefixes: plain, with labels (RFC 8277), in VPNs (RFC 4364), with path
// identifiers (RFC 7911).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printNsap } from "../../common/osi_names.ts";
import { IPV4_ADDRESS_SIZE, prefixSize, printPrefix, readPrefix } from "../../common/prefixes.ts";
import { DISTINGUISHER_SIZE, printRouteDistinguisher } from "../../common/vpn.ts";

/** What a route's printer gives in place of a size when the prefix length is impossible. */
export const ILLEGAL = -1;
/** In place of an address size: an OSI address, which has up to 19 bytes. */
export const NSAP = 19;
const LABEL_SIZE = 3, PATH_ID_SIZE = 4, BOTTOM_OF_STACK = 1;

export interface RouteFormat {
  /** Prints the route at the start of `list` and gives its size, or prints nothing. */
  print(list: Reader, out: Sink): number;
  /** The longest prefix, in a family whose routes may have path identifiers. */
  maxBits?: number;
}

export function prefixRoutes(addressSize: number, kind: "plain" | "labeled" | "vpn"): RouteFormat {
  const skipped = kind === "plain" ? 0 : LABEL_SIZE + (kind === "vpn" ? DISTINGUISHER_SIZE : 0);
  // tcpdump looks for a plain OSI prefix where a labeled one would be.
  const prefixAt = 1 + (addressSize === NSAP ? skipped || LABEL_SIZE : skipped);
  return {
    maxBits: kind === "plain" && addressSize !== NSAP ? 8 * addressSize : undefined,
    print(list, out) {
      const bits = list.u8(0) - 8 * skipped;
      if (bits < 0 || bits > 8 * addressSize) return ILLEGAL;
      const address = readPrefix(list, prefixAt, bits);
      if (kind === "vpn") printRouteDistinguisher(list, out, "RD: ", 1 + LABEL_SIZE).text(", ");
      if (addressSize === NSAP) printNsap(out, address, 0, prefixSize(bits)).text("/").dec(bits);
      else printPrefix(out, address, addressSize, bits);
      if (skipped > 0) printLabel(out, list.u24(1));
      return 1 + skipped + prefixSize(bits);
    },
  };
}

export const IPV4_ROUTES: RouteFormat = prefixRoutes(IPV4_ADDRESS_SIZE, "plain");

function printLabel(out: Sink, entry: number): void {
  out.text(", label:").dec(entry >> 4);
  out.text(entry & BOTTOM_OF_STACK ? " (bottom)" : " (BOGUS: Bottom of Stack NOT set!)");
}

/** Prints each route in `list` after `indent`. */
export function printRoutes(list: Reader, out: Sink, format: RouteFormat, indent: string): void {
  const idSize = format.maxBits && hasPathIds(list, format.maxBits) ? PATH_ID_SIZE : 0;
  while (list.wireLength > 0) {
    const pathId = list.uint(0, idSize), lineStart = out.length;
    let size = ILLEGAL;
    try {
      size = format.print(list.skip(idSize), out.text(indent));
    } finally {
      // A route is printed whole or not at all.
      if (size === ILLEGAL) out.length = lineStart;
    }
    if (size === ILLEGAL) return void out.text("\n\t    (illegal prefix length)");
    if (idSize > 0) out.text("   Path Id: ").dec(pathId);
    list.skip(size);
  }
}

/**
 * Only the session's Open messages tell whether routes have path identifiers. The guess is that
 * they do when the list reads well with them and badly without.
 */
function hasPathIds(list: Reader, maxBits: number): boolean {
  return list.wireLength > PATH_ID_SIZE && readsWell(list, PATH_ID_SIZE, 0, maxBits) &&
    !readsWell(list, 0, 1, maxBits);
}

function readsWell(list: Reader, idSize: number, minBits: number, maxBits: number): boolean {
  let at = 0;
  while (at < list.wireLength) {
    if (!list.has(at += idSize, 1)) break;
    const bits = list.u8(at);
    if (bits < minBits || bits > maxBits) return false;
    at += 1 + prefixSize(bits);
  }
  return at <= list.wireLength;
}
