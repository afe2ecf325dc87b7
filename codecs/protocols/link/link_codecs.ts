// The links other than Ethernet and PPP on which packets can be read and edited.

import { OptionError } from "../../base/errors.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { juniperSize, wifiDataSize } from "../../links/link_headers.ts";
import * as link from "../../links/link_types.ts";
import { ETHER_EXPERIMENT, ETHER_IPV4, ETHER_IPV6 } from "../numbers.ts";
import { selectIp } from "./shims.ts";

const FAMILY_IPV4 = 2, FAMILY_IPV6 = 24, FAMILIES_IPV6 = [10, FAMILY_IPV6, 28, 30];
const HARDWARE_ETHERNET = 1, MAC_SIZE = 6, STAND_IN_ADDRESS = Uint8Array.of(2, 0, 0, 0, 0, 1);
const JUNIPER_NO_LINK_HEADER = 2, JUNIPER_PROTOCOL_SIZE = 4;
const FDDI_CLASS = 0x70, FDDI_LLC = 0x50, RING_LLC = 1, ROUTE_SIZE = 0x1f;
/** The first bit of Token Ring's source address says that a route follows. */
export const RING_SOURCE = 8, ROUTED = 0x80;

const etherType = field.u16({ selects: "etherType", default: ETHER_EXPERIMENT });
const hardwareType = field.u16({ default: HARDWARE_ETHERNET, wireshark: "sll.hatype" });
const address = field.bytes({ length: 8, default: STAND_IN_ADDRESS });

/** The Linux cooked header, which a capture on `any` has. */
export const sll = defineCodec({
  name: "sll",
  role: "link",
  linkType: [link.LINK_LINUX_SLL],
  fields: {
    /** 0 for this host, 1 broadcast, 2 multicast, 3 for another host, 4 outgoing. */
    packetType: field.u16({ wireshark: "sll.pkttype" }),
    /** The kind of interface, as ARP numbers it. */
    hardwareType,
    /** How much of `address` counts. */
    addressSize: field.u16({ default: MAC_SIZE, wireshark: "sll.halen" }),
    /** The sender's address, padded to 8 bytes. */
    address,
    /** The EtherType. */
    type: etherType,
  },
});

/** A Linux cooked header. */
export type Sll = ValueOf<typeof sll>;

/** The second version of the Linux cooked header. */
export const sll2 = defineCodec({
  name: "sll2",
  role: "link",
  linkType: [link.LINK_LINUX_SLL2],
  fields: {
    /** The EtherType. */
    type: etherType,
    /** The interface's index. */
    interfaceIndex: field.u32({ at: 4, default: 1, wireshark: "sll.ifindex" }),
    /** The kind of interface, as ARP numbers it. */
    hardwareType,
    /** 0 for this host, 1 broadcast, 2 multicast, 3 for another host, 4 outgoing. */
    packetType: field.u8({ wireshark: "sll.pkttype" }),
    /** How much of `address` counts. */
    addressSize: field.u8({ default: MAC_SIZE, wireshark: "sll.halen" }),
    /** The sender's address, padded to 8 bytes. */
    address,
  },
});

/** A Linux cooked header of the second version. */
export type Sll2 = ValueOf<typeof sll2>;

defineCodec({
  name: "raw",
  role: "link",
  linkType: [link.LINK_RAW, link.LINK_IPV4, link.LINK_IPV6],
  fields: {},
  step: selectIp,
});

/** The header of a BSD or macOS loopback interface. */
export const loopback = defineCodec({
  name: "loopback",
  role: "link",
  linkType: [link.LINK_NULL, link.LINK_LOOP],
  fields: {
    /** The address family. It is read in either byte order, and built little-endian. */
    family: field.custom<number>(4, {
      fromBytes: (bytes, at) => bytes[at] | bytes[at + 3],
      toBytes(family, path): Uint8Array {
        if (family === (family & 0xff)) return Uint8Array.of(family);
        throw new OptionError(path, `expected a whole number from 0 to 255, got ${family}`);
      },
    }, { default: (frame) => frame.inner === "ipv6" ? FAMILY_IPV6 : FAMILY_IPV4 }),
  },
  step(cursor, { family }): void {
    const other = FAMILIES_IPV6.includes(family) ? ETHER_IPV6 : 0;
    cursor.select("etherType", family === FAMILY_IPV4 ? ETHER_IPV4 : other);
  },
});

/** Cisco's HDLC framing. */
export const hdlc = defineCodec({
  name: "hdlc",
  role: "link",
  linkType: [link.LINK_CISCO_HDLC, link.LINK_NETBSD_HDLC],
  fields: {
    /** 0x0f for unicast, 0x8f for broadcast. */
    address: field.u8({ default: 0x0f, hex: true, wireshark: "chdlc.address" }),
    /** The control byte. */
    control: field.u8(),
    /** The EtherType. */
    type: etherType,
  },
});

/** The header that Juniper routers put before a captured Ethernet frame. Read only. */
export const juniper = defineCodec({
  name: "juniper",
  role: "link",
  linkType: [link.LINK_JUNIPER_ETHERNET],
  readOnly: true,
  fields: {
    /** Its flags. The lowest is set in a packet that came in. */
    flags: field.u8({ at: 3 }),
  },
  step(cursor, { flags }): void {
    cursor.size = juniperSize(cursor.bytes, cursor.at) ||
      cursor.malformed("it has no magic number");
    if (!(flags & JUNIPER_NO_LINK_HEADER)) return cursor.follow("ethernet");
    cursor.size += JUNIPER_PROTOCOL_SIZE;
    selectIp(cursor);
  },
});

/** The radiotap header before a captured 802.11 frame. Read only. */
export const radiotap = defineCodec({
  name: "radiotap",
  role: "link",
  linkType: [link.LINK_RADIOTAP],
  readOnly: true,
  fields: {
    /** The header's size. */
    length: field.u16({
      at: 2,
      littleEndian: true,
      measures: "header",
      wireshark: "radiotap.length",
    }),
  },
  next: { name: "wifi" },
});

/** The start of an IEEE 802.11 frame. Layers follow only in plain data frames. Read only. */
export const wifi = defineCodec({
  name: "wifi",
  role: "link",
  linkType: [link.LINK_IEEE802_11],
  readOnly: true,
  fields: {
    /** The kind within the type. */
    subtype: field.bits(4, { wireshark: "wlan.fc.subtype" }),
    /** 0 for management, 1 for control, 2 for data. */
    type: field.bits(2, { wireshark: "wlan.fc.type" }),
    /** The second byte of frame control. */
    flags: field.u8({ at: 1, hex: true, wireshark: "wlan.flags" }),
    /** The receiver's address. */
    receiver: field.mac({ at: 4, wireshark: "wlan.ra" }),
  },
  step(cursor): void {
    const size = wifiDataSize(cursor.bytes, cursor.at, cursor.end);
    cursor.size = size || cursor.length;
    if (size > 0) cursor.follow("llc");
  },
});

/** FDDI (RFC 1188). Read only. */
export const fddi = defineCodec({
  name: "fddi",
  role: "link",
  linkType: [link.LINK_FDDI],
  readOnly: true,
  size: 13,
  fields: {
    /** The frame control byte. */
    control: field.u8({ hex: true, wireshark: "fddi.fc" }),
  },
  step: (cursor, { control }) =>
    cursor.follow((control & FDDI_CLASS) === FDDI_LLC ? "llc" : undefined),
});

/** Token Ring (IEEE 802.5), with any source route. Read only. */
export const tokenRing = defineCodec({
  name: "tokenRing",
  role: "link",
  linkType: [link.LINK_TOKEN_RING],
  readOnly: true,
  size: 14,
  fields: {
    /** The frame control byte. */
    control: field.u8({ at: 1, hex: true, wireshark: "tr.fc" }),
  },
  step(cursor, { control }): void {
    if (cursor.u8(RING_SOURCE) & ROUTED) cursor.size += cursor.u8(cursor.size) & ROUTE_SIZE;
    cursor.follow(control >> 6 === RING_LLC ? "llc" : undefined);
  },
});

/** IP over InfiniBand (RFC 4391), as Linux captures it. Read only. */
export const ipoib = defineCodec({
  name: "ipoib",
  role: "link",
  linkType: [link.LINK_IPOIB],
  readOnly: true,
  size: 44,
  fields: {
    /** The EtherType. */
    type: field.u16({ at: 40, selects: "etherType" }),
  },
});
