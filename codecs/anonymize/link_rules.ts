// The headers before IP.

import { alignUp, getU16 } from "../base/bytes.ts";
import { juniperSize } from "../links/link_headers.ts";
import type { Place } from "../packets/layer_stack.ts";
import { ethernet, vlan } from "../protocols/link/ethernet.ts";
import * as links from "../protocols/link/link_codecs.ts";
import * as log from "../protocols/link/nflog_codec.ts";
import { llc, mpls, ppp, pppoe, pseudowire, snap } from "../protocols/link/shims.ts";
import * as tags from "../protocols/link/tag_codecs.ts";
import * as wrappers from "../protocols/link/wrapper_codecs.ts";
import { arp } from "../protocols/network/arp.ts";
import { type Copy, IPV4_ADDRESS_SIZE, MAC_SIZE } from "./copy.ts";
import { Rule, WHOLE } from "./rule.ts";

const { fddi, hdlc, ipoib, juniper, loopback, sll, sll2, tokenRing } = links;
const { enc, framePrefix, frameRelay, ipnet, mpacket, pflog, pktap, ppi, prism } = wrappers;
const { arista, ciscoMetadata, ciscoTimeTag, dsa, edsa, eTag, pbb, vnTag } = tags;

const JUNIPER_FIXED_SIZE = 4, JUNIPER_EXTENSIONS = 6;
/** NFLOG's attributes that are numbers: the hook, mark, time, interfaces, sequence and link type. */
const LOGGED_NUMBERS = [log.PACKET_HEADER, 2, 3, 4, 5, 6, 7, 12, 13, 15, 17], MAX_NUMBER_SIZE = 16;
const LOGGED_MAC = 4, ROUTE_CONTROL_SIZE = 2;

/** On a tunnel's interface, the link address is an IP address. */
function cookedRule(codec: typeof sll | typeof sll2): Rule {
  const { address } = codec.offsets, addressSize = codec.format.slots.get("addressSize")!;
  return new Rule(codec, {
    rest(copy, { at }): void {
      const size = addressSize.number(copy.bytes, at);
      if (size === MAC_SIZE) copy.mac(at + address);
      if (size === IPV4_ADDRESS_SIZE) copy.ipv4(at + address);
    },
  });
}

function copyJuniper(copy: Copy, { at, size }: Place): void {
  const ownSize = juniperSize(copy.bytes, at);
  copy.keep(at, ownSize > JUNIPER_FIXED_SIZE ? JUNIPER_EXTENSIONS : JUNIPER_FIXED_SIZE);
  copy.keep(at + ownSize, size - ownSize);
}

function copyAttributes(copy: Copy, place: Place): void {
  const { bytes } = copy, end = Math.min(copy.end, place.at + place.size);
  for (let at = place.at + log.nflog.size; at + log.ATTRIBUTE_SIZE <= end;) {
    const size = log.attributeSize(bytes, at) - log.ATTRIBUTE_SIZE, value = at + log.ATTRIBUTE_SIZE;
    if (size < 0) return;
    const type = bytes[at + (log.isBigEndian(bytes, at) ? 3 : 2)];
    copy.keep(at, log.ATTRIBUTE_SIZE);
    if (LOGGED_NUMBERS.includes(type) && size <= MAX_NUMBER_SIZE) copy.keep(value, size);
    const hasMac = size >= LOGGED_MAC + MAC_SIZE && getU16(bytes, value) === MAC_SIZE;
    if (type === log.HARDWARE_ADDRESS && hasMac) {
      copy.keep(value, 2);
      copy.mac(value + LOGGED_MAC);
    }
    at = value + alignUp(size, 4);
  }
}

/** Its addresses become zeros, but for the bit that announces a route. */
function copyRoute(copy: Copy, { at, size }: Place): void {
  if (size === tokenRing.size) return;
  copy.set(at + links.RING_SOURCE, links.ROUTED);
  copy.keep(at + tokenRing.size, ROUTE_CONTROL_SIZE);
}

// deno-fmt-ignore
const DECLARED = [
  ethernet, vlan, snap, mpls, pseudowire, pppoe, hdlc, ppi, arp, ciscoMetadata, eTag, pbb, vnTag,
  dsa, edsa, framePrefix, fddi, ipoib, ipnet, pflog,
];

export const LINK_RULES: readonly Rule[] = [
  ...DECLARED.map((codec) => new Rule(codec)),
  ...[llc, ppp, loopback, enc, frameRelay, mpacket, arista, ciscoTimeTag]
    .map((codec) => new Rule(codec, WHOLE)),
  new Rule(prism, { rest: (copy, { at }) => copy.keep(at, prism.size) }),
  new Rule(tokenRing, { rest: copyRoute }),
  cookedRule(sll),
  cookedRule(sll2),
  new Rule(pktap, { without: ["pid"] }),
  new Rule(juniper, { rest: copyJuniper }),
  new Rule(log.nflog, { rest: copyAttributes }),
];
