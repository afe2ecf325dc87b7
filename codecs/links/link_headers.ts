// The link headers of varying size, and where those other than Ethernet keep MAC addresses.

import { alignUp, getI32, getU16 } from "../base/bytes.ts";

const JUNIPER_MAGIC = 0x4d4743, JUNIPER_HAS_EXTENSIONS = 0x80;

// IEEE 802.11 §9.2.4.1: the two bytes of frame control.
const WIFI_KIND_MASK = 0x4f, WIFI_DATA_WITH_BODY = 0x08, WIFI_QOS = 0x80;
const TO_DS = 1, FROM_DS = 2, BOTH_DS = 3, HT_CONTROL = 0x80;
const WIFI_SIZE = 24, WIFI_FRAGMENT_NUMBER = 22, AGGREGATE = 0x80;
const WIFI_ADDRESS_1 = 4, WIFI_ADDRESS_2 = 10, WIFI_ADDRESS_3 = 16, WIFI_ADDRESS_4 = 24;
const SNAP_START = 0xaaaa0300 | 0, SNAP_SIZE = 8;

const SLL_ADDRESS_SIZE = 5, SLL_ADDRESS = 6, SLL2_ADDRESS_SIZE = 11, SLL2_ADDRESS = 12;

/** The size of a Juniper header, or 0 if there is none at `at`. */
export function juniperSize(bytes: Uint8Array, at: number): number {
  if (getI32(bytes, at) >> 8 !== JUNIPER_MAGIC) return 0;
  return bytes[at + 3] & JUNIPER_HAS_EXTENSIONS ? 6 + getU16(bytes, at + 4) : 4;
}

function wifiDataHeaderSize(bytes: Uint8Array, at: number): number {
  const flags = bytes[at + 1], size = WIFI_SIZE + ((flags & BOTH_DS) === BOTH_DS ? 6 : 0);
  return bytes[at] & WIFI_QOS ? size + (flags & HT_CONTROL ? 6 : 2) : size;
}

/** Whether this is an 802.11 data frame with a body, be it readable or not. */
export function isWifiData(bytes: Uint8Array, at: number): boolean {
  return (bytes[at] & WIFI_KIND_MASK) === WIFI_DATA_WITH_BODY;
}

/** Where a driver that pads headers to a multiple of 4 has put two bytes into a data frame, or -1. */
export function wifiPaddingAt(bytes: Uint8Array, at: number): number {
  const size = wifiDataHeaderSize(bytes, at);
  return isWifiData(bytes, at) && size % 4 !== 0 ? at + size : -1;
}

/** The size of a plain 802.11 data frame's header, up to its SNAP header; 0 for any other frame. */
export function wifiDataSize(bytes: Uint8Array, at: number, end: number): number {
  if (!isWifiData(bytes, at) || bytes[at + WIFI_FRAGMENT_NUMBER] & 15) return 0;
  let size = wifiDataHeaderSize(bytes, at);
  const qos = at + size - (bytes[at + 1] & HT_CONTROL ? 6 : 2);
  if (bytes[at] & WIFI_QOS && bytes[qos] & AGGREGATE) return 0;
  // Windows decrypts a frame and leaves it marked as protected, so only SNAP tells.
  // Some drivers pad the header to a multiple of 4.
  if (getI32(bytes, at + size) !== SNAP_START) size = alignUp(size, 4);
  return at + size + SNAP_SIZE <= end && getI32(bytes, at + size) === SNAP_START ? size : 0;
}

/** Where a whole Linux cooked header holds the sender's MAC address, or -1. */
export function cookedSourceAt(bytes: Uint8Array, at: number, isVersion2: boolean): number {
  const size = bytes[at + (isVersion2 ? SLL2_ADDRESS_SIZE : SLL_ADDRESS_SIZE)];
  return size === 6 ? at + (isVersion2 ? SLL2_ADDRESS : SLL_ADDRESS) : -1;
}

/** Where a whole 802.11 header holds the first sender's MAC address. */
export function wifiSourceAt(bytes: Uint8Array, at: number): number {
  const path = bytes[at + 1] & BOTH_DS;
  return at +
    (path === BOTH_DS ? WIFI_ADDRESS_4 : path === FROM_DS ? WIFI_ADDRESS_3 : WIFI_ADDRESS_2);
}

/** Where it holds the final receiver's. */
export function wifiDestinationAt(bytes: Uint8Array, at: number): number {
  return at + (bytes[at + 1] & TO_DS ? WIFI_ADDRESS_3 : WIFI_ADDRESS_1);
}
