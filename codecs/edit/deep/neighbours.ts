// The addresses in ARP (RFC 826) and neighbour discovery (RFC 4861).

import * as arp from "../../protocols/network/arp.ts";
import * as nd from "../../protocols/network/icmpv6/wire.ts";
import { IPV6_DST, IPV6_SRC } from "../../protocols/network/ipv6.ts";
import { ETHER_IPV4 } from "../../protocols/numbers.ts";
import { patchTransportChecksum, replace32 } from "../checksums.ts";
import type { Draft } from "../draft.ts";
import { MAC_SIZE } from "../ethernet_editor.ts";
import { GIVEN, type Hosts, isZero, NAMED, RECEIVER, SENDER } from "./hosts.ts";
import { IPV4_ADDRESS_SIZE, IPV6_ADDRESS_SIZE } from "./hosts.ts";

/** A prefix option with this flag holds the router's whole address (RFC 6275 §7.2). */
const ROUTER_ADDRESS = 0x20;
/** ff02::1:ff00:0/104 (RFC 4291 §2.7.1). */
const SOLICITED_NODE = Int32Array.of(0xff020000, 0, 1, 0xff000000), LAST_WORD = 12;

/** Says whether the message is one for IPv4 over Ethernet. */
export function mapArp(hosts: Hosts, { bytes, view, network, end }: Draft): boolean {
  if (network + arp.ARP_ADDRESSES > end || !arp.isPlainArp(bytes, network)) return false;
  if (view.getUint16(network + arp.ARP_PROTOCOL) !== ETHER_IPV4) return false;
  for (let role = SENDER; role <= RECEIVER; role++) {
    const at = network + arp.ARP_ADDRESSES + role * (MAC_SIZE + IPV4_ADDRESS_SIZE);
    hosts.mac(at, role);
    hosts.ip(at + MAC_SIZE, IPV4_ADDRESS_SIZE, role);
  }
  return true;
}

export function isDiscovery(type: number): boolean {
  return type >= nd.ROUTER_SOLICITATION && type <= nd.REDIRECT;
}

/** `mapQuote` gets the bounds of the packet in a redirect. Says whether the message was whole. */
export function mapDiscovery(
  hosts: Hosts,
  { bytes, network, transport, dataEnd: end }: Draft,
  mapQuote: (start: number, end: number) => void,
): boolean {
  const type = bytes[transport], target = transport + nd.TARGET;
  if (type === nd.NEIGHBOR_SOLICITATION) {
    // A host without an address asks whether its own is taken (RFC 4862 §5.4.2).
    const isProbe = isZero(bytes, network + IPV6_SRC, IPV6_ADDRESS_SIZE);
    hosts.ip(target, IPV6_ADDRESS_SIZE, isProbe ? SENDER : RECEIVER);
  } else if (type === nd.NEIGHBOR_ADVERTISEMENT) hosts.ip(target, IPV6_ADDRESS_SIZE, SENDER);
  else if (type === nd.REDIRECT) {
    hosts.ip(target, IPV6_ADDRESS_SIZE, NAMED);
    hosts.ip(transport + nd.REDIRECTED, IPV6_ADDRESS_SIZE, NAMED);
  }
  let at = transport + nd.OPTIONS_AT[type];
  while (at + nd.BODY <= end && bytes[at + nd.LENGTH] > 0) {
    const after = at + nd.UNIT * bytes[at + nd.LENGTH];
    if (bytes[at] === nd.REDIRECTED_HEADER) mapQuote(at + nd.BODY, Math.min(after, end));
    else mapOption(hosts, at, after, type);
    at = after;
  }
  return at === end;
}

function mapOption(hosts: Hosts, at: number, after: number, message: number): void {
  const { bytes } = hosts, type = bytes[at], bits = bytes[at + nd.PREFIX_LENGTH];
  if ((type === nd.SOURCE_LINK || type === nd.TARGET_LINK) && after - at === nd.UNIT) {
    const isOthers = type === nd.TARGET_LINK && message === nd.REDIRECT;
    hosts.mac(at + nd.VALUE, isOthers ? NAMED : SENDER);
  } else if (type === nd.PREFIX && at + nd.PREFIX_ADDRESS + IPV6_ADDRESS_SIZE <= after) {
    const isWhole = bytes[at + nd.PREFIX_FLAGS] & ROUTER_ADDRESS;
    if (isWhole) hosts.ip(at + nd.PREFIX_ADDRESS, IPV6_ADDRESS_SIZE, SENDER);
    else hosts.prefix(at + nd.PREFIX_ADDRESS, IPV6_ADDRESS_SIZE, bits, GIVEN);
  } else if (type === nd.ROUTE && bits <= 8 * (after - at - nd.BODY)) {
    hosts.prefix(at + nd.BODY, IPV6_ADDRESS_SIZE, bits, NAMED);
  } else if (type === nd.DNS_SERVERS) hosts.ips(at + nd.BODY, after, IPV6_ADDRESS_SIZE, NAMED);
}

function solicitedWord({ view, transport }: Draft, at: number): number {
  const own = at === LAST_WORD ? view.getInt32(transport + nd.TARGET + LAST_WORD) : 0;
  return SOLICITED_NODE[at >> 2] | own;
}

/** Whether a message is a solicitation that goes to the solicited-node group of its target. */
export function goesToTargetsGroup(draft: Draft): boolean {
  const { bytes, view, network, transport } = draft;
  if (bytes[transport] !== nd.NEIGHBOR_SOLICITATION) return false;
  if (transport + nd.TARGET + IPV6_ADDRESS_SIZE > draft.dataEnd) return false;
  for (let at = 0; at < IPV6_ADDRESS_SIZE; at += 4) {
    if (view.getInt32(network + IPV6_DST + at) !== solicitedWord(draft, at)) return false;
  }
  return true;
}

/** Makes that so, and says whether it is a change. */
export function sendToTargetsGroup(draft: Draft): boolean {
  let change = 0;
  for (let at = 0; at < IPV6_ADDRESS_SIZE; at += 4) {
    change += replace32(draft.view, draft.network + IPV6_DST + at, solicitedWord(draft, at));
  }
  patchTransportChecksum(draft, change);
  return change !== 0;
}
