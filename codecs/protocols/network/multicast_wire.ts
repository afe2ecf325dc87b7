// Where things lie in IGMP (RFC 3376 §4) and MLD (RFC 3810 §5), for their codecs and printers.

export const IGMP = {
  type: 0,
  maxResponse: 1,
  checksum: 2,
  group: 4,
  /** The size of a message that has no sources. In a newer query, the flags follow. */
  size: 8,
  sourceCount: 10,
  sources: 12,
  addressSize: 4,
} as const;

export const MLD = {
  maxResponse: 4,
  group: 8,
  size: 24,
  interval: 25,
  sourceCount: 26,
  sources: 28,
  addressSize: 16,
} as const;

export const IGMP_QUERY = 0x11, IGMP_V1_REPORT = 0x12, IGMP_V2_REPORT = 0x16, IGMP_LEAVE = 0x17;
export const IGMP_V3_REPORT = 0x22;
/** In tenths of a second. */
export const DEFAULT_RESPONSE_TIME = 100;

/** A report of IGMPv3 or MLDv2, and each record in it. */
export const RECORD_COUNT = 6, RECORDS = 8;
export const RECORD_TYPE = 0, RECORD_SOURCE_COUNT = 2, RECORD_GROUP = 4;

/** A code with its top bit set is a float: 3 bits of exponent, then the mantissa. */
export function decodeTimeCode(code: number, mantissaBits: number): number {
  const one = 1 << mantissaBits;
  return code < 8 * one ? code : (code & one - 1 | one) << (code >> mantissaBits & 7) + 3;
}
