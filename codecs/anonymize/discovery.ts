// Neighbour discovery (RFC 4861). An option that is not understood keeps its type and length.

import type { Place } from "../packets/layer_stack.ts";
import { ethernet, ETHERNET_DST } from "../protocols/link/ethernet.ts";
import * as wire from "../protocols/network/icmpv6/wire.ts";
import { IPV6_DST } from "../protocols/network/ipv6.ts";
import { type Copy, IPV6_ADDRESS_SIZE, MAC_SIZE } from "./copy.ts";
import { isSolicitedNode } from "./pseudonyms.ts";

const { BODY, PREFIX_ADDRESS, UNIT, VALUE } = wire;
const PREFIX_OPTION_SIZE = 32, PREFIX_RESERVED = 12, IS_ROUTER_ADDRESS = 0x20; // RFC 6275 §7.2
/** A solicited-node group, and its MAC, end in so many bytes of a host's address. */
const SHARED_SIZE = 3, GROUP_MAC_START = 0x3333ff;

function copyOption(copy: Copy, at: number, size: number): void {
  const { bytes } = copy, length = bytes[at + wire.PREFIX_LENGTH];
  copy.keep(at, VALUE);
  switch (bytes[at]) {
    case wire.SOURCE_LINK:
    case wire.TARGET_LINK:
      if (size === UNIT) copy.mac(at + VALUE);
      return;
    case wire.MTU:
    case wire.INTERVAL:
    case wire.HOME_AGENT:
      return copy.keep(at + wire.WORD, UNIT - wire.WORD);
    case wire.PREFIX:
      if (size !== PREFIX_OPTION_SIZE) return;
      copy.keep(at, PREFIX_RESERVED);
      if (bytes[at + wire.PREFIX_FLAGS] & IS_ROUTER_ADDRESS) return copy.ipv6(at + PREFIX_ADDRESS);
      return copy.prefix(at + PREFIX_ADDRESS, IPV6_ADDRESS_SIZE, length);
    case wire.ROUTE:
      copy.keep(at, BODY);
      return copy.prefix(at + BODY, Math.min(size - BODY, IPV6_ADDRESS_SIZE), length);
    case wire.DNS_SERVERS:
      copy.keep(at, BODY);
      return copy.addresses(at + BODY, at + size, IPV6_ADDRESS_SIZE);
  }
}

/** Sends a solicitation to the group of its target's pseudonym, if it went to its target's. */
function followTarget(copy: Copy, place: Place): void {
  const { view, out, shift } = copy, ip = place.network;
  const targetEnd = place.at + wire.TARGET + IPV6_ADDRESS_SIZE;
  if (ip?.format.name !== "ipv6" || targetEnd > copy.end) return;
  const groupEnd = ip.at + IPV6_DST + IPV6_ADDRESS_SIZE;
  const differs = (view.getInt32(groupEnd - 4) ^ view.getInt32(targetEnd - 4)) << 8 !== 0;
  if (differs || !isSolicitedNode(view, ip.at + IPV6_DST)) return;
  const tail = targetEnd + shift - SHARED_SIZE;
  out.copyWithin(groupEnd + shift - SHARED_SIZE, tail, tail + SHARED_SIZE);
  let link = ip.outer;
  while (link?.format.role === "link" && link.format !== ethernet.format) link = link.outer;
  if (link?.format !== ethernet.format) return;
  const mac = link.at + ETHERNET_DST;
  if (view.getUint32(mac) >>> 8 !== GROUP_MAC_START) return;
  out.copyWithin(mac + shift + MAC_SIZE - SHARED_SIZE, tail, tail + SHARED_SIZE);
}

export function copyDiscovery(copy: Copy, place: Place): void {
  const { bytes } = copy, { at } = place, type = bytes[at], options = at + wire.OPTIONS_AT[type];
  if (type === wire.ROUTER_ADVERTISEMENT) {
    copy.keep(at + wire.HOP_LIMIT, options - at - wire.HOP_LIMIT);
  } else copy.addresses(at + wire.TARGET, options, IPV6_ADDRESS_SIZE);
  if (type === wire.NEIGHBOR_ADVERTISEMENT) copy.keep(at + wire.NEIGHBOR_FLAGS, 1);
  if (type === wire.NEIGHBOR_SOLICITATION) followTarget(copy, place);
  const end = Math.min(copy.end, at + place.size);
  for (let option = options, size; option + VALUE <= end; option += size) {
    size = UNIT * bytes[option + wire.LENGTH];
    if (size === 0) return;
    copyOption(copy, option, size);
  }
}
