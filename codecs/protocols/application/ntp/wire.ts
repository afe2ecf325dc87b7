// The layouts of NTP (RFC 5905 §7.3) and its control messages (RFC 9327 §2), for codec and printer.

export const STRATUM = 1,
  POLL = 2,
  PRECISION = 3,
  ROOT_DELAY = 4,
  DISPERSION = 8,
  REFERENCE_ID = 12;
export const REFERENCE = 16, ORIGIN = 24, RECEIVE = 32, TRANSMIT = 40, HEADER_SIZE = 48;
export const KEY_ID_SIZE = 4, MD5_SIZE = 16, SHA1_SIZE = 20;
export const CONTROL_FLAGS = 1, CONTROL_SEQUENCE = 2, CONTROL_COUNT = 10, CONTROL_SIZE = 12;
export const MODE_MASK = 7, CONTROL_MODE = 6, PRIVATE_MODE = 7;
export const SECONDS_TO_1970 = 2_208_988_800;
