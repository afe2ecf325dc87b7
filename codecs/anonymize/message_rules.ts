// ICMP, ICMPv6 and IGMP. Of a message that is not understood, type and code stay.

import { getU16 } from "../base/bytes.ts";
import type { Place } from "../packets/layer_stack.ts";
import { icmp, ICMP_ID, ICMP_SEQUENCE, ICMP_SIZE } from "../protocols/network/icmp_header.ts";
import { icmpv6 } from "../protocols/network/icmpv6/icmpv6_codec.ts";
import * as v6 from "../protocols/network/icmpv6/wire.ts";
import { igmp } from "../protocols/network/igmp_codec.ts";
import * as groups from "../protocols/network/multicast_wire.ts";
import type { Copy } from "./copy.ts";
import { copyDiscovery } from "./discovery.ts";
import { Rule } from "./rule.ts";

const { IGMP, MLD } = groups;
const UNREACHABLE = 3, REDIRECT = 5, PARAMETER_PROBLEM = 12, WORD = ICMP_SIZE - ICMP_ID;
/** The types whose second word holds numbers: echoes and other queries, an MTU, a pointer. */
const NUMBERED = [0, 8, 13, 14, 15, 16, 17, 18], NUMBERED_V6 = [2, 4, 128, 129];
const AUXILIARY_WORDS = 1;

function copyIcmp(copy: Copy, { at }: Place): void {
  const type = copy.bytes[at];
  if (NUMBERED.includes(type)) copy.keep(at + ICMP_ID, WORD);
  else if (type === REDIRECT) copy.ipv4(at + ICMP_ID);
  else if (type === UNREACHABLE) copy.keep(at + ICMP_SEQUENCE, 2); // The next hop's MTU.
  else if (type === PARAMETER_PROBLEM) copy.keep(at + ICMP_ID, 1);
}

/** A message about one group. A newer query goes on to list sources. */
function copyGroup(copy: Copy, { at, size }: Place, layout: typeof IGMP | typeof MLD): void {
  const { addressSize } = layout, sources = at + layout.sources;
  copy.addresses(at + layout.group, at + layout.size, addressSize);
  if (size < layout.sources) return;
  copy.keep(at + layout.size, layout.sources - layout.size);
  const end = sources + addressSize * getU16(copy.bytes, at + layout.sourceCount);
  copy.addresses(sources, Math.min(end, at + size), addressSize);
}

function copyRecords(copy: Copy, { at }: Place, addressSize: number): void {
  const { bytes } = copy;
  copy.keep(at + groups.RECORD_COUNT, 2);
  let left = getU16(bytes, at + groups.RECORD_COUNT), record = at + groups.RECORDS;
  for (; left > 0 && record + groups.RECORD_GROUP <= copy.end; left--) {
    const group = record + groups.RECORD_GROUP;
    const end = group + addressSize * (1 + getU16(bytes, record + groups.RECORD_SOURCE_COUNT));
    copy.keep(record, groups.RECORD_GROUP);
    copy.addresses(group, end, addressSize);
    record = end + 4 * bytes[record + AUXILIARY_WORDS];
  }
}

function copyIcmpv6(copy: Copy, place: Place): void {
  const { at } = place, type = copy.bytes[at];
  if (NUMBERED_V6.includes(type)) copy.keep(at + ICMP_ID, WORD);
  else if (type >= v6.ROUTER_SOLICITATION && type <= v6.REDIRECT) copyDiscovery(copy, place);
  else if (type === v6.MLD_V2_REPORT) copyRecords(copy, place, MLD.addressSize);
  else if (type >= v6.MLD_QUERY && type <= v6.MLD_DONE) {
    copy.keep(at + MLD.maxResponse, 2);
    copyGroup(copy, place, MLD);
  }
}

function copyIgmp(copy: Copy, place: Place): void {
  if (copy.bytes[place.at] === groups.IGMP_V3_REPORT) copyRecords(copy, place, IGMP.addressSize);
  else if (place.size >= IGMP.size) copyGroup(copy, place, IGMP);
}

const without = ["id", "sequence"];

export const MESSAGE_RULES: readonly Rule[] = [
  new Rule(icmp, { without, rest: copyIcmp }),
  new Rule(icmpv6, { without, rest: copyIcmpv6 }),
  new Rule(igmp, { rest: copyIgmp }),
];
