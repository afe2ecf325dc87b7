// The link headers of varying size, and where those other than Ethernet keep MAC addresses.

import { alignUp, getI32, getU16, getU16le } from "../base/bytes.ts";
import * as link from "./link_types.ts";

const JUNIPER_MAGIC = 0x4d4743, JUNIPER_HAS_EXTENSIONS = 0x80;

// IEEE 802.11 §9.2.4.1: the two bytes of frame control.
const WIFI_KIND_MASK = 0x4f, WIFI_DATA_WITH_BODY = 0x08, WIFI_QOS = 0x80;
const TO_DS = 1, FROM_DS = 2, BOTH_DS = 3, PROTECTED = 0x40, HT_CONTROL = 0x80;
const WIFI_SIZE = 24, WIFI_FRAGMENT_NUMBER = 22, AGGREGATE = 0x80;
const WIFI_ADDRESS_1 = 4, WIFI_ADDRESS_2 = 10, WIFI_ADDRESS_3 = 16, WIFI_ADDRESS_4 = 24;
const SNAP_START = 0xaaaa0300 | 0, SNAP_SIZE = 8;

const SLL_ADDRESS_SIZE = 5, SLL_ADDRESS = 6, SLL2_ADDRESS_SIZE = 11, SLL2_ADDRESS = 12;

/** The size of a Juniper header, or 0 if there is none at `at`. */
export function juniperSize(bytes: Uint8Array, at: number): number {
  if (getI32(bytes, at) >> 8 !== JUNIPER_MAGIC) return 0;
  return bytes[at + 3] & JUNIPER_HAS_EXTENSIONS ? 6 + getU16(bytes, at + 4) : 4;
}

function radiotapSize(bytes: Uint8Array, at: number): number {
  return getU16le(bytes, at + 2);
}

/** The size of a plain 802.11 data frame's header, up to its SNAP header; 0 for any other frame. */
export function wifiDataSize(bytes: Uint8Array, at: number, end: number): number {
  const kind = bytes[at], flags = bytes[at + 1];
  if ((kind & WIFI_KIND_MASK) !== WIFI_DATA_WITH_BODY || flags & PROTECTED) return 0;
  if (bytes[at + WIFI_FRAGMENT_NUMBER] & 15) return 0;
  let size = WIFI_SIZE + ((flags & BOTH_DS) === BOTH_DS ? 6 : 0);
  if (kind & WIFI_QOS) {
    if (bytes[at + size] & AGGREGATE) return 0;
    size += flags & HT_CONTROL ? 6 : 2;
  }
  // Some drivers pad the header to a multiple of 4.
  if (getI32(bytes, at + size) !== SNAP_START) size = alignUp(size, 4);
  return at + size + SNAP_SIZE <= end && getI32(bytes, at + size) === SNAP_START ? size : 0;
}

function wifiStart(bytes: Uint8Array, at: number, linkType: number): number {
  if (linkType === link.LINK_RADIOTAP) return at + radiotapSize(bytes, at);
  return linkType === link.LINK_IEEE802_11 ? at : -1;
}

/** Where a whole Linux cooked or 802.11 header holds the sender's MAC address, or -1. */
export function sourceMacAt(bytes: Uint8Array, at: number, linkType: number): number {
  if (linkType === link.LINK_LINUX_SLL) {
    return bytes[at + SLL_ADDRESS_SIZE] === 6 ? at + SLL_ADDRESS : -1;
  }
  if (linkType === link.LINK_LINUX_SLL2) {
    return bytes[at + SLL2_ADDRESS_SIZE] === 6 ? at + SLL2_ADDRESS : -1;
  }
  const wifi = wifiStart(bytes, at, linkType);
  if (wifi < 0) return -1;
  const path = bytes[wifi + 1] & BOTH_DS;
  return wifi +
    (path === BOTH_DS ? WIFI_ADDRESS_4 : path === FROM_DS ? WIFI_ADDRESS_3 : WIFI_ADDRESS_2);
}

/** Where a whole 802.11 header holds the final receiver's MAC address, or -1. */
export function destinationMacAt(bytes: Uint8Array, at: number, linkType: number): number {
  const wifi = wifiStart(bytes, at, linkType);
  return wifi < 0 ? -1 : wifi + (bytes[wifi + 1] & TO_DS ? WIFI_ADDRESS_3 : WIFI_ADDRESS_1);
}
