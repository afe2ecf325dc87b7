// Ethernet (IEEE 802.3) and its VLAN tags (IEEE 802.1Q).

import { getU16 } from "../../base/bytes.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { hexText } from "../../define/values.ts";
import { LINK_ETHERNET } from "../../links/link_types.ts";
import * as numbers from "../numbers.ts";

const { ETHER_EXPERIMENT, ETHER_LLC, MAX_ETHER_LENGTH } = numbers;
const IP_ETHERNET = 143;

export const typeOrLength = field.u16({
  selects: "etherType",
  default: (frame) => frame.inner === "llc" ? frame.length : frame.etherType ?? ETHER_EXPERIMENT,
});

/** A small type is the length of what follows, which is LLC. */
export const TYPE_OR_LENGTH = {
  step(cursor: Cursor, { type }: { type: number }): void {
    if (type > MAX_ETHER_LENGTH) return;
    cursor.limit(cursor.size + type);
    cursor.select("etherType", ETHER_LLC);
  },
  resize: ({ type }: { type: number }, growth: number) =>
    type > MAX_ETHER_LENGTH ? undefined : { type: type + growth },
};

function typeText({ type }: { type: number }): string | undefined {
  return type > MAX_ETHER_LENGTH ? hexText(type, 4) : undefined;
}

/** Ethernet. The addresses default to locally administered ones, the type to the payload's. */
export const ethernet = defineCodec({
  name: "ethernet",
  role: "link",
  linkType: [LINK_ETHERNET],
  tunnelType: [numbers.ETHER_BRIDGED],
  also: { ipProtocol: [IP_ETHERNET] },
  fields: {
    /** The destination MAC address. */
    dst: field.mac({ default: "02:00:00:00:00:02", wireshark: "eth.dst" }),
    /** The source MAC address. */
    src: field.mac({ default: "02:00:00:00:00:01", wireshark: "eth.src" }),
    /** The EtherType, or before LLC the payload's length. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
  wireshark: {
    "eth.addr": ({ dst, src }) => [dst, src],
    "eth.type": typeText,
    "eth.len": ({ type }) => type > MAX_ETHER_LENGTH ? undefined : type,
  },
});

/** An Ethernet header. */
export type Ethernet = ValueOf<typeof ethernet>;

/** Wireshark has other names for the fields of an 802.1ad tag. */
function isProviderTag({ bytes, at }: Cursor): boolean {
  return getU16(bytes, at - 2) === numbers.ETHER_PROVIDER_VLAN;
}

/** An 802.1Q tag. For 802.1ad, give the layer before it `type: 0x88a8`. */
export const vlan = defineCodec({
  name: "vlan",
  role: "link",
  etherType: numbers.VLAN_TYPES,
  fields: {
    /** The priority, 0 to 7. */
    priority: field.bits(3),
    /** The drop eligible bit, formerly CFI. */
    dropEligible: field.flag(),
    /** The VLAN's number, 0 to 4095. */
    id: field.bits(12, { default: 1 }),
    /** The EtherType of what follows the tag. */
    type: typeOrLength,
  },
  ...TYPE_OR_LENGTH,
  wireshark: {
    "vlan.id": ({ id }, cursor) => isProviderTag(cursor) ? undefined : id,
    "vlan.priority": ({ priority }, cursor) => isProviderTag(cursor) ? undefined : priority,
    "vlan.dei": ({ dropEligible }, cursor) => isProviderTag(cursor) ? undefined : dropEligible,
    "vlan.etype": (tag, cursor) => isProviderTag(cursor) ? undefined : typeText(tag),
    "ieee8021ad.id": ({ id }, cursor) => isProviderTag(cursor) ? id : undefined,
  },
});

/** A VLAN tag. */
export type Vlan = ValueOf<typeof vlan>;

export const { dst: ETHERNET_DST, src: ETHERNET_SRC, type: ETHERNET_TYPE } = ethernet.offsets;
export const ETHERNET_SIZE = ethernet.size, VLAN_TYPE = vlan.offsets.type, VLAN_SIZE = vlan.size;
