// The walker finds some layers by a port or by their first bits. A wrong guess would take a
// payload, or an address, for harmless numbers, and so each needs evidence.

import { getU16 } from "../base/bytes.ts";
import { sumBytes } from "../base/checksum.ts";
import { otherLinkOf } from "../edit/passed_over.ts";
import type { LayerStack, Place } from "../packets/layer_stack.ts";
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

/** Some Windows captures label raw IP or Wi-Fi as Ethernet, whose fields are then parts of addresses. */
function isMislabelled(
  bytes: Uint8Array,
  places: Place[],
  count: number,
  end: number,
  wireEnd: number,
): boolean {
  const { format, at } = places[0];
  if (format !== ethernet.format || leadsToNetwork(bytes, places, 1, count)) return false;
  const startsLikeIp = bytes[at] === PLAIN_IPV4 || bytes[at] >> 4 === 6;
  return (count === 1 && startsLikeIp) || otherLinkOf(bytes, at, end, wireEnd) !== undefined;
}

/** How many of the first `count` layers can be believed, in a packet that was captured up to `end`. */
export function believed(
  { bytes, places }: LayerStack,
  count: number,
  end: number,
  wireEnd: number,
): number {
  if (count === 0 || isMislabelled(bytes, places, count, end, wireEnd)) return 0;
  for (let n = 1; n < count; n++) {
    const outer = places[n - 1].format;
    const isGuess = outer === udp.format || (outer === mpls.format && places[n].format !== outer);
    if (isGuess && !leadsToNetwork(bytes, places, n, count)) return n;
  }
  return count;
}
