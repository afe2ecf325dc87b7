// MAC addresses and VLAN tags. All of it works on the innermost Ethernet header.

import { setU16, setU32 } from "../base/bytes.ts";
import { ABSENT } from "../packets/layout.ts";
import { ETHERNET_SIZE, ETHERNET_SRC, ETHERNET_TYPE } from "../protocols/link/ethernet.ts";
import { VLAN_SIZE } from "../protocols/link/ethernet.ts";
import { IPV4_DST } from "../protocols/network/ipv4.ts";
import { IPV6_DST } from "../protocols/network/ipv6.ts";
import { isVlanType } from "../protocols/numbers.ts";
import { isIpv4Multicast, isIpv6Multicast } from "./address_map.ts";
import type { Draft } from "./draft.ts";
import type { MacPlan, NewTag } from "./plan.ts";
import { mix, SeededDraws } from "./seeded.ts";

export const MAC_SIZE = 6;
const GROUP_BIT = 1;

export function copyMac(from: Uint8Array, start: number, to: Uint8Array, at: number): void {
  for (let n = 0; n < MAC_SIZE; n++) to[at + n] = from[start + n];
}

export function isSameMac(mac: Uint8Array, bytes: Uint8Array, at: number): boolean {
  for (let n = MAC_SIZE - 1; n >= 0; n--) if (mac[n] !== bytes[at + n]) return false;
  return true;
}

export class MacEditor {
  #plan: MacPlan;
  #mask: Uint8Array | undefined;

  constructor(plan: MacPlan) {
    this.#plan = plan;
    if (plan.seed === undefined) return;
    const draws = new SeededDraws(plan.seed), distinct = new Set<number>();
    while (distinct.size < MAC_SIZE) distinct.add(draws.draw() & 0xff);
    this.#mask = Uint8Array.from(distinct);
  }

  /** Says whether an option chose the destination address. */
  edit({ bytes, ethernet, side }: Draft): boolean {
    this.editOne(bytes, ethernet + ETHERNET_SRC, this.#plan.source[side]);
    return this.editOne(bytes, ethernet, this.#plan.destination[side]);
  }

  /** Edits the address at `at`, for which an option has `given` another. */
  editOne(bytes: Uint8Array, at: number, given: Uint8Array | undefined): boolean {
    const { skipGroups, substitutions, keepBytes } = this.#plan, mask = this.#mask;
    let chosen = given !== undefined && !(skipGroups && bytes[at] & GROUP_BIT);
    if (chosen) copyMac(given!, 0, bytes, at);
    for (let n = 0; n < substitutions.length; n++) {
      if (!isSameMac(substitutions[n][0], bytes, at)) continue;
      copyMac(substitutions[n][1], 0, bytes, at);
      chosen = true;
    }
    if (mask !== undefined && !(bytes[at] & GROUP_BIT)) {
      for (let n = keepBytes; n < MAC_SIZE; n++) bytes[at + n] = mix(bytes[at + n], mask[n]);
      bytes[at] &= ~GROUP_BIT;
    }
    return chosen;
  }
}

export function goesToGroup({ bytes, network, ipVersion }: Draft): boolean {
  return ipVersion === 4
    ? isIpv4Multicast(bytes[network + IPV4_DST] << 24)
    : isIpv6Multicast(bytes[network + IPV6_DST]);
}

/** Gives the frame the address of the group that it goes to (RFC 1112, RFC 2464). */
export function followGroup(draft: Draft): void {
  const { bytes, view, network, ipVersion, etherType, customer } = draft;
  const ethernet = customer === ABSENT ? draft.ethernet : customer;
  // Behind labels or PPPoE, a unicast frame goes to the next hop, whatever it carries.
  if (view.getUint16(network - 2) !== etherType && !(bytes[ethernet] & GROUP_BIT)) return;
  if (ipVersion === 4) {
    setU16(bytes, ethernet, 0x0100);
    setU32(bytes, ethernet + 2, 0x5e000000 | view.getInt32(network + IPV4_DST) & 0x7fffff);
  } else {
    setU16(bytes, ethernet, 0x3333);
    setU32(bytes, ethernet + 2, view.getInt32(network + IPV6_DST + 12));
  }
}

function hasTag({ view, ethernet, end }: Draft): boolean {
  return ethernet + ETHERNET_SIZE + VLAN_SIZE <= end &&
    isVlanType(view.getUint16(ethernet + ETHERNET_TYPE));
}

/** The four bytes of a tag. What the plan leaves open comes from the `former` tag's control field. */
export function tagWord({ etherType, priority, cfi, id }: NewTag, former: number): number {
  return etherType << 16 | (priority ?? former >> 13) << 13 | (cfi ?? former >> 12 & 1) << 12 | id;
}

/** Adds an outermost tag. The packet grows into the four bytes before it, which must be free. */
export function pushTag(draft: Draft, tag: NewTag): void {
  const { bytes, view } = draft, type = draft.ethernet + ETHERNET_TYPE;
  const former = hasTag(draft) ? view.getUint16(type + 2) : 0;
  let at = draft.start;
  for (; at + 4 <= type; at += 4) view.setInt32(at - VLAN_SIZE, view.getInt32(at));
  for (; at < type; at++) bytes[at - VLAN_SIZE] = bytes[at];
  view.setInt32(type - VLAN_SIZE, tagWord(tag, former));
  draft.start -= VLAN_SIZE;
  draft.ethernet -= VLAN_SIZE;
}

/** Removes the outermost tag, if there is one. */
export function popTag(draft: Draft): void {
  if (!hasTag(draft)) return;
  const { bytes, start } = draft;
  for (let at = draft.ethernet + ETHERNET_TYPE - 1; at >= start; at--) {
    bytes[at + VLAN_SIZE] = bytes[at];
  }
  draft.start += VLAN_SIZE;
  draft.ethernet += VLAN_SIZE;
}
