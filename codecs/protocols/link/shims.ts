// The headers between a link and IP: LLC and SNAP, MPLS, PPPoE and PPP.

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { hexText } from "../../define/values.ts";
import * as link from "../../links/link_types.ts";
import * as numbers from "../numbers.ts";

const ETHER_JUMBO_LLC = 0x8870, ETHER_PPPOE_DISCOVERY = 0x8863, PPP_MPLS = 0x281;
const SAP_SNAP = 0xaa, UNNUMBERED = 3, INFORMATION = 3;
const OUI_ETHERNET = 0, OUI_CISCO_BRIDGED = 0xf8, OUI_APPLE = 0x080007, OUI_BRIDGED = 0x80c2;
const BRIDGED_ETHERNET = [1, 7], BRIDGED_PADDING = 2;
const PSEUDOWIRE_SIZE = 18, PPP_ADDRESS = 0xff, PPP_CONTROL = 3, HDLC_UNICAST = 0x0f;

/** Says that IP follows, of the version in its first byte. */
export function selectIp(cursor: Cursor): void {
  const version = cursor.has(cursor.size, 1) ? cursor.u8(cursor.size) >> 4 : 0;
  const type = version === 4 ? numbers.ETHER_IPV4 : version === 6 ? numbers.ETHER_IPV6 : 0;
  cursor.select("etherType", type);
}

/** Logical link control (IEEE 802.2). The access points default to the payload's. */
export const llc = defineCodec({
  name: "llc",
  role: "link",
  etherType: [numbers.ETHER_LLC, ETHER_JUMBO_LLC],
  also: { linkType: [link.LINK_ATM_LLC, link.LINK_ATM_CLIP] },
  between: { outer: ["ethernet", "vlan", "sll", "sll2"], inner: ["snap"] },
  fields: {
    /** The destination's service access point. */
    dsap: field.u8({ selects: "llcSap", hex: true, wireshark: "llc.dsap" }),
    /** The source's. */
    ssap: field.u8({ selects: "llcSap", hex: true, wireshark: "llc.ssap" }),
    /** The first control byte. A numbered frame has a second. */
    control: field.u8({ default: INFORMATION }),
  },
  step(cursor, { dsap, ssap, control }): void {
    if ((control & UNNUMBERED) !== UNNUMBERED) cursor.size++;
    if (control === INFORMATION && dsap >> 1 === ssap >> 1) cursor.select("llcSap", dsap & ~1);
    else cursor.follow(undefined);
  },
});

/** An LLC header. */
export type Llc = ValueOf<typeof llc>;

/** SNAP (RFC 1042). `build` puts LLC before it, where that is left out. */
export const snap = defineCodec({
  name: "snap",
  role: "link",
  llcSap: [SAP_SNAP],
  fields: {
    /** The organization that gives `type` its meaning. With 0, that is an EtherType. */
    oui: field.u24({ wireshark: "llc.oui" }),
    /** What follows. */
    type: field.u16({ selects: "etherType", default: numbers.ETHER_EXPERIMENT }),
  },
  step(cursor, { oui, type }): void {
    const isEtherType = oui === OUI_ETHERNET || oui === OUI_CISCO_BRIDGED || oui === OUI_APPLE;
    if (isEtherType && type > numbers.MAX_ETHER_LENGTH) return;
    const isBridged = oui === OUI_BRIDGED && BRIDGED_ETHERNET.includes(type); // RFC 2684 §5.2
    if (isBridged && cursor.outer !== "frameRelay") cursor.size += BRIDGED_PADDING;
    cursor.follow(isBridged ? "ethernet" : undefined);
  },
});

/** A SNAP header. */
export type Snap = ValueOf<typeof snap>;

/** One MPLS label (RFC 3032). A stack is several layers. */
export const mpls = defineCodec({
  name: "mpls",
  role: "link",
  etherType: [numbers.ETHER_MPLS, numbers.ETHER_MPLS_MULTICAST],
  pppProtocol: [PPP_MPLS, PPP_MPLS + 2],
  ipProtocol: [137],
  udpPort: [6635],
  fields: {
    /** The label, 20 bits. */
    label: field.bits(20, { default: 16, wireshark: "mpls.label" }),
    /** The traffic class, 0 to 7. */
    trafficClass: field.bits(3, { wireshark: "mpls.exp" }),
    /** Whether this is the last label. */
    bottom: field.flag({ default: (frame) => frame.inner !== "mpls", wireshark: "mpls.bottom" }),
    /** The time to live. */
    ttl: field.u8({ default: 64, wireshark: "mpls.ttl" }),
  },
  step(cursor, { bottom }): void {
    if (!bottom) return cursor.follow("mpls");
    const hasControlWord = cursor.has(cursor.size, PSEUDOWIRE_SIZE) && cursor.u8(cursor.size) < 16;
    if (hasControlWord) cursor.follow("pseudowire");
    else selectIp(cursor);
  },
});

/** An MPLS label. */
export type Mpls = ValueOf<typeof mpls>;

/** The control word between MPLS and Ethernet (RFC 4448), which `build` adds where it is left out. */
export const pseudowire = defineCodec({
  name: "pseudowire",
  role: "link",
  between: { outer: ["mpls"], inner: ["ethernet"] },
  fields: {
    /** The sequence number, or 0 for none. */
    sequence: field.u16({ at: 2 }),
  },
  next: { name: "ethernet" },
});

/** PPP over Ethernet (RFC 2516). For discovery, give Ethernet `type: 0x8863` and this a `code`. */
export const pppoe = defineCodec({
  name: "pppoe",
  role: "link",
  etherType: [numbers.ETHER_PPPOE_SESSION, ETHER_PPPOE_DISCOVERY],
  also: { linkType: [link.LINK_PPPOE] },
  fields: {
    /** The version. */
    version: field.bits(4, { default: 1, wireshark: "pppoe.version" }).hidden(),
    /** The type, which is always 1. */
    type: field.bits(4, { default: 1, wireshark: "pppoe.type" }).hidden(),
    /** 0 in a session, and otherwise the step of discovery. */
    code: field.u8({ hex: true, wireshark: "pppoe.code" }),
    /** The session's number. */
    session: field.u16({ hex: true, wireshark: "pppoe.session_id" }),
    /** The size of what follows. */
    length: field.u16({ measures: "payload", zeroIsNone: true, wireshark: "pppoe.payload_length" }),
  },
  step: (cursor, { code }) => cursor.follow(code === 0 ? "ppp" : undefined),
});

/** A PPPoE header. */
export type Pppoe = ValueOf<typeof pppoe>;

/** Where the protocol number starts, after the address and control bytes if they are there. */
function pppProtocolAt(cursor: Cursor): number {
  return cursor.has(0, 2) && cursor.u16(0) === numbers.PPP_ADDRESS_CONTROL ? 2 : 0;
}

/** An odd first byte is a protocol number without its leading zero (RFC 1661 §6.5). */
function pppProtocol(cursor: Cursor): number {
  const at = pppProtocolAt(cursor);
  return cursor.u8(at) & 1 ? cursor.u8(at) : cursor.u16(at);
}

/** PPP (RFC 1661). `build` adds it between PPPoE and IP, where it is left out. */
export const ppp = defineCodec({
  name: "ppp",
  role: "link",
  linkType: [link.LINK_PPP, link.LINK_PPP_SERIAL],
  tunnelType: [numbers.ETHER_PPP],
  between: { outer: ["pppoe"], inner: ["ipv4", "ipv6", "mpls"] },
  fields: {
    /** What follows. */
    protocol: field.parsed<number>(),
  },
  step(cursor): void {
    // A serial line may carry Cisco's framing instead (RFC 1547 §4.3.1).
    if (cursor.outer === "" && (cursor.u8(0) & 0x7f) === HDLC_UNICAST) return cursor.follow("hdlc");
    const at = pppProtocolAt(cursor);
    cursor.size = at + (cursor.u8(at) & 1 ? 1 : 2);
    cursor.select("pppProtocol", pppProtocol(cursor));
  },
  parse: (value, cursor) => void (value.protocol = pppProtocol(cursor)),
  emit({ protocol }, frame): Uint8Array {
    const number = frame.fit("protocol", protocol ?? frame.numberIn("pppProtocol") ?? 0, 16);
    const framing = frame.outer === "" ? [PPP_ADDRESS, PPP_CONTROL] : [];
    return Uint8Array.of(...framing, number >> 8, number);
  },
  wireshark: { "ppp.protocol": ({ protocol }) => hexText(protocol, 4) },
});

/** A PPP header. */
export type Ppp = ValueOf<typeof ppp>;
