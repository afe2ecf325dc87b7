// IP and its transports. An option that is not understood becomes padding of the same size.

import type { Place } from "../packets/layer_stack.ts";
import * as extension from "../protocols/network/extension_headers.ts";
import * as v4 from "../protocols/network/ipv4.ts";
import { ipv6 } from "../protocols/network/ipv6.ts";
import { sctp } from "../protocols/transport/sctp_codec.ts";
import { tcp } from "../protocols/transport/tcp.ts";
import { udp } from "../protocols/transport/udp.ts";
import { type Copy, IPV4_ADDRESS_SIZE, IPV6_ADDRESS_SIZE } from "./copy.ts";
import { Rule } from "./rule.ts";

const { OPTION_END, OPTION_NOP } = v4;
/** An option's value follows its kind and length. */
const VALUE = 2;

/** Copies an option, and says whether it was understood. */
type OptionCopier = (copy: Copy, at: number, size: number) => boolean;

/** IPv4's and TCP's options have the same form. A broken one ends them. */
function copyOptions(copy: Copy, at: number, end: number, copyOption: OptionCopier): void {
  const { bytes } = copy;
  while (at < Math.min(end, copy.end) && bytes[at] !== OPTION_END) {
    const isPadding = bytes[at] === OPTION_NOP;
    if (!isPadding && at + VALUE > copy.end) return;
    const size = isPadding ? 1 : bytes[at + 1];
    if (!isPadding && (size < VALUE || at + size > end)) return;
    if (isPadding || !copyOption(copy, at, size)) copy.set(at, OPTION_NOP, size);
    at += size;
  }
}

const ROUTER_ALERT_SIZE = 4, ONLY_TIMES = 0, STAMP_SIZE = 8;

function copyIpv4Option(copy: Copy, at: number, size: number): boolean {
  const kind = copy.bytes[at], end = at + size;
  if (kind === v4.ROUTER_ALERT && size === ROUTER_ALERT_SIZE) copy.keep(at, size);
  else if (kind === v4.TIMESTAMP && size >= v4.STAMPS) {
    copy.keep(at, v4.STAMPS);
    if ((copy.bytes[at + v4.STAMP_FLAGS] & 15) === ONLY_TIMES) copy.keep(at, size);
    else {
      for (let stamp = at + v4.STAMPS; stamp + STAMP_SIZE <= end; stamp += STAMP_SIZE) {
        copy.ipv4(stamp);
        copy.keep(stamp + IPV4_ADDRESS_SIZE, STAMP_SIZE - IPV4_ADDRESS_SIZE);
      }
    }
  } else {
    const isRoute = kind === v4.RECORD_ROUTE || kind === v4.LOOSE_ROUTE || kind === v4.STRICT_ROUTE;
    if (!isRoute || size < v4.ROUTE) return false;
    copy.keep(at, v4.ROUTE);
    copy.addresses(at + v4.ROUTE, end, IPV4_ADDRESS_SIZE);
  }
  return true;
}

/** By kind: the sizes of maximum segment size, window scale, SACK permitted and timestamps. */
const TCP_OPTION_SIZES = Uint8Array.of(0, 0, 4, 3, 2, 0, 0, 0, 10), SACK = 5, SACK_BLOCK = 8;

/** Others hold addresses (Multipath TCP, proxies), or digests of them (MD5, Fast Open). */
function copyTcpOption(copy: Copy, at: number, size: number): boolean {
  const kind = copy.bytes[at];
  const isKnown = kind === SACK
    ? size % SACK_BLOCK === VALUE
    : kind < TCP_OPTION_SIZES.length && size === TCP_OPTION_SIZES[kind];
  if (isKnown) copy.keep(at, size);
  return isKnown;
}

export function copyTcpOptions(copy: Copy, at: number, size: number): void {
  copyOptions(copy, at + tcp.size, at + size, copyTcpOption);
}

const PAD_1 = 0, PAD_N = 1, HOME_ADDRESS = 201;
/** The sizes of the values of tunnel limit, router alert and jumbo payload. */
const IPV6_OPTION_SIZES = new Map([[4, 1], [5, 2], [194, 4]]);

function copyIpv6Options(copy: Copy, place: Place): void {
  const { bytes } = copy, end = place.at + place.size;
  for (let at = place.at + place.format.size; at + VALUE <= Math.min(end, copy.end);) {
    const kind = bytes[at], size = bytes[at + 1];
    if (kind === PAD_1) {
      at++;
      continue;
    }
    if (at + VALUE + size > end) return;
    copy.keep(at, VALUE);
    if (kind === HOME_ADDRESS && size === IPV6_ADDRESS_SIZE) copy.ipv6(at + VALUE);
    else if (IPV6_OPTION_SIZES.get(kind) === size) copy.keep(at + VALUE, size);
    else copy.set(at, PAD_N);
    at += VALUE + size;
  }
}

const SOURCE_ROUTE = 0, MOBILE_ROUTE = 2, SEGMENT_ROUTE = 4;
const { ipv6Routing } = extension;
const { type: ROUTE_TYPE, lastEntry: LAST_ENTRY } = ipv6Routing.offsets;

function copyRoute(copy: Copy, { at, size }: Place): void {
  const type = copy.bytes[at + ROUTE_TYPE], first = at + ipv6Routing.size;
  let end = at + size;
  if (type === SEGMENT_ROUTE) {
    copy.keep(at + LAST_ENTRY, ipv6Routing.size - LAST_ENTRY);
    end = Math.min(end, first + IPV6_ADDRESS_SIZE * (copy.bytes[at + LAST_ENTRY] + 1));
  } else if (type !== SOURCE_ROUTE && type !== MOBILE_ROUTE) return;
  copy.addresses(first, end, IPV6_ADDRESS_SIZE);
}

export const IP_RULES: readonly Rule[] = [
  new Rule(v4.ipv4, {
    rest: (copy, { at, size }) => copyOptions(copy, at + v4.IPV4_SIZE, at + size, copyIpv4Option),
  }),
  ...[ipv6, extension.ipv6Fragment, extension.ah, udp].map((codec) => new Rule(codec)),
  new Rule(extension.ipv6HopByHop, { rest: copyIpv6Options }),
  new Rule(extension.ipv6Destination, { rest: copyIpv6Options }),
  new Rule(ipv6Routing, { without: ["lastEntry", "flags", "tag"], rest: copyRoute }),
  new Rule(tcp, { rest: (copy, { at, size }) => copyTcpOptions(copy, at, size) }),
  // Its chunks are its payload.
  new Rule(sctp, { size: () => sctp.size }),
];
