// The walker finds some layers by a port or by their first bits. A wrong guess would take a
// payload, or an address, for harmless numbers, and so each needs evidence.

import { getU16 } from "../base/bytes.ts";
import { sumBytes } from "../base/checksum.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ethernet } from "../protocols/link/ethernet.ts";
import { mpls } from "../protocols/link/shims.ts";
import { arp } from "../protocols/network/arp.ts";
import { ipv4, IPV4_CHECKSUM } from "../protocols/network/ipv4.ts";
import { udp } from "../protocols/transport/udp.ts";

/** A short packet is padded to Ethernet's least size, and may have a check sequence after that. */
const MAX_TRAILER = 28, PLAIN_IPV4 = 0x45;

function isSoundIp(bytes: Uint8Array, place: Place): boolean {
  const { at, size, end, wireEnd, format, outer, fragment, quoted } = place;
  if (at + size > end) return false;
  if (format === ipv4.format) {
    if (sumBytes(bytes, at, at + size) === 0xffff) return true;
    if (getU16(bytes, at + IPV4_CHECKSUM) !== 0 && bytes[at] !== PLAIN_IPV4) return false;
  }
  const trailer = outer!.wireEnd - wireEnd;
  return trailer <= MAX_TRAILER && (trailer >= 0 || fragment || quoted);
}

/** Whether a sound IP or ARP header is among layers `from` to `count`. */
function leadsToNetwork(bytes: Uint8Array, places: Place[], from: number, count: number): boolean {
  for (let n = from; n < count; n++) {
    if (places[n].format === arp.format) return true;
    if (places[n].format.role === "ip") return isSoundIp(bytes, places[n]);
  }
  return false;
}

/** How many of the first `count` layers can be believed. */
export function believed(bytes: Uint8Array, places: Place[], count: number): number {
  // Some Windows captures label raw IP as Ethernet, whose type is then a part of an address.
  if (count === 1 && places[0].format === ethernet.format) {
    const first = bytes[places[0].at];
    return first === PLAIN_IPV4 || first >> 4 === 6 ? 0 : 1;
  }
  for (let n = 1; n < count; n++) {
    const outer = places[n - 1].format;
    const isGuess = outer === udp.format || (outer === mpls.format && places[n].format !== outer);
    if (isGuess && !leadsToNetwork(bytes, places, n, count)) return n;
  }
  return count;
}
