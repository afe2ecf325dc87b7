// Which addresses a transport checksum covers. They are those of the IP header, unless a source
// route names the final destination (RFC 8200 §8.1) or an option a home address (RFC 6275 §6.3).

import { sumBytes } from "../base/checksum.ts";
import { extensionSize } from "../packets/layout.ts";
import {
  IPV4_DST,
  IPV4_SIZE,
  IPV4_SRC,
  LOOSE_ROUTE,
  OPTION_END,
  OPTION_NOP,
  STRICT_ROUTE,
} from "../protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_NEXT_HEADER, IPV6_SIZE, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { IP_DESTINATION_OPTIONS, IP_ROUTING } from "../protocols/numbers.ts";

/** Where an IP datagram lies, as a `Layout` says it. `end` is that of the captured bytes. */
interface Datagram {
  bytes: Uint8Array;
  network: number;
  ipVersion: number;
  ipPayload: number;
  end: number;
}

const PAD_1 = 0, HOME_ADDRESS = 201;
const ROUTE_TYPE = 2, SEGMENTS_LEFT = 3, ROUTE_ADDRESSES = 8;
const SOURCE_ROUTE = 0, MOBILE_ROUTE = 2, SEGMENT_ROUTE = 4;

/** Whether there are IPv4 options or IPv6 extension headers, and all of them were captured. */
function hasExtras({ ipVersion, network, ipPayload, end }: Datagram): boolean {
  return ipPayload - network > (ipVersion === 4 ? IPV4_SIZE : IPV6_SIZE) && ipPayload <= end;
}

/** The first IPv6 extension header of a type that lies after `from`, or -1. */
function findExtension({ bytes, network, ipPayload }: Datagram, wanted: number, from = 0): number {
  for (let at = network + IPV6_SIZE, type = bytes[network + IPV6_NEXT_HEADER]; at < ipPayload;) {
    if (type === wanted && at > from) return at;
    const size = extensionSize(bytes, at, type);
    type = bytes[at];
    at += size;
  }
  return -1;
}

function coveredSourceAt(draft: Datagram): number {
  const { bytes, network } = draft;
  if (draft.ipVersion === 4) return network + IPV4_SRC;
  for (let header = 0; (header = findExtension(draft, IP_DESTINATION_OPTIONS, header)) > 0;) {
    const end = header + extensionSize(bytes, header, IP_DESTINATION_OPTIONS);
    for (let at = header + 2; at + 18 <= end; at += bytes[at] === PAD_1 ? 1 : 2 + bytes[at + 1]) {
      if (bytes[at] === HOME_ADDRESS && bytes[at + 1] === 16) return at + 2;
    }
  }
  return network + IPV6_SRC;
}

function coveredDestinationAt(draft: Datagram): number {
  const { bytes, network, ipPayload } = draft;
  if (draft.ipVersion === 4) {
    for (let at = network + IPV4_SIZE; at < ipPayload && bytes[at] !== OPTION_END;) {
      const size = bytes[at] === OPTION_NOP ? 1 : Math.max(2, bytes[at + 1]);
      const isRoute = bytes[at] === LOOSE_ROUTE || bytes[at] === STRICT_ROUTE;
      // A pointer past the option's end means that the route is used up.
      if (isRoute && size >= 7 && bytes[at + 2] <= size && at + size <= ipPayload) {
        return at + size - 4;
      }
      at += size;
    }
    return network + IPV4_DST;
  }
  const at = findExtension(draft, IP_ROUTING);
  if (at > 0 && bytes[at + SEGMENTS_LEFT] > 0 && bytes[at + 1] >= 2) {
    const type = bytes[at + ROUTE_TYPE];
    if (type === SEGMENT_ROUTE) return at + ROUTE_ADDRESSES; // Its list runs backwards.
    if (type === SOURCE_ROUTE || type === MOBILE_ROUTE) {
      return at + extensionSize(bytes, at, IP_ROUTING) - 16;
    }
  }
  return network + IPV6_DST;
}

/** Of the changes to the IP header's two addresses, those that the transport checksum covers. */
export function coveredChange(draft: Datagram, source: number, destination: number): number {
  if (!hasExtras(draft)) return source + destination;
  const headerEnd = draft.network + (draft.ipVersion === 4 ? IPV4_SIZE : IPV6_SIZE);
  return (coveredSourceAt(draft) < headerEnd ? source : 0) +
    (coveredDestinationAt(draft) < headerEnd ? destination : 0);
}

export function pseudoAddressSum(draft: Datagram): number {
  const { bytes, network } = draft, size = draft.ipVersion === 4 ? 4 : 16;
  if (!hasExtras(draft)) {
    const at = network + (size === 4 ? IPV4_SRC : IPV6_SRC);
    return sumBytes(bytes, at, at + 2 * size);
  }
  const source = coveredSourceAt(draft), destination = coveredDestinationAt(draft);
  return sumBytes(bytes, source, source + size, sumBytes(bytes, destination, destination + size));
}
