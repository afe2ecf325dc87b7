// The layouts of BOOTP and DHCP (RFC 2131 §2), and of DHCPv6 (RFC 8415 §8, §9), for codec and printer.

export const HARDWARE = 1, HARDWARE_SIZE = 2, HOPS = 3, XID = 4, SECONDS = 8, FLAGS = 10;
export const ADDRESSES = 12, CLIENT_MAC = 28, SERVER_NAME = 44, FILE = 108, VENDOR = 236;
export const REQUEST = 1, REPLY = 2, ETHERNET = 1, MAC_SIZE = 6;
export const MAGIC_COOKIE = 0x63825363, COOKIE_SIZE = 4;
export const OVERLOAD = 52, MESSAGE_TYPE = 53, REQUEST_LIST = 55;

export const V6_XID = 1, V6_HEADER_SIZE = 4, V6_ADDRESS_SIZE = 16;
export const LINK_ADDRESS = 2, PEER_ADDRESS = 18, RELAY_HEADER_SIZE = 34;
export const RELAY_FORWARD = 12, RELAY_REPLY = 13;
/** Offsets in the value of an `IA_PREFIX` option. */
export const PREFIX_LENGTH = 8, PREFIX = 9;
export const IA_NA = 3, IA_TA = 4, IA_ADDRESS = 5, RELAY_MESSAGE = 9, IA_PD = 25, IA_PREFIX = 26;

/** For each DHCPv6 option that holds others: the size of the fields before them. */
export const FIELDS_SIZE: Readonly<Record<number, number>> = {
  [IA_NA]: 12,
  [IA_TA]: 4,
  [IA_ADDRESS]: 24,
  [IA_PD]: 12,
  [IA_PREFIX]: 25,
};

export function isRelayed(type: number): boolean {
  return type === RELAY_FORWARD || type === RELAY_REPLY;
}
