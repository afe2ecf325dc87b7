// The TLVs of LLDP (IEEE 802.1AB §8.4), for its codec and printer.

export const END = 0, CHASSIS = 1, PORT = 2, TTL = 3, PORT_DESCRIPTION = 4;
export const SYSTEM_NAME = 5, SYSTEM_DESCRIPTION = 6;
export const CAPABILITIES = 7, MANAGEMENT_ADDRESS = 8, ORGANIZATION = 127;

/** A TLV's header is 7 bits of type, and then the length of its value. */
export const HEADER_SIZE = 2, LENGTH_BITS = 9, MAX_LENGTH = 0x1ff;

export const CHASSIS_SUBTYPES = {
  chassisComponent: 1,
  interfaceAlias: 2,
  portComponent: 3,
  mac: 4,
  address: 5,
  interfaceName: 6,
  local: 7,
};

export const PORT_SUBTYPES = {
  interfaceAlias: 1,
  portComponent: 2,
  mac: 3,
  address: 4,
  interfaceName: 5,
  circuitId: 6,
  local: 7,
};

/** IANA's address family for a MAC address. */
export const AFI_802 = 6;
