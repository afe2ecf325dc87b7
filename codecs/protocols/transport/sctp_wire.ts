// Where things lie in SCTP (RFC 9260 §3), for its codec and printer.

export const CHECKSUM = 8, HEADER_SIZE = 12;
export const DATA = 0, INIT = 1, INIT_ACK = 2, SACK = 3;

/** Every chunk. Its length leaves out the zeros that pad it to a multiple of `ALIGNMENT`. */
export const CHUNK_FLAGS = 1, CHUNK_LENGTH = 2, CHUNK_HEADER_SIZE = 4, ALIGNMENT = 4;

export const TSN = 4, STREAM = 8, STREAM_SEQUENCE = 10, PAYLOAD_PROTOCOL = 12, DATA_SIZE = 16;
/** INIT and INIT ACK. A SACK has its `WINDOW` in the same place. */
export const INIT_TAG = 4, WINDOW = 8, OUT_STREAMS = 12, IN_STREAMS = 14, INIT_TSN = 16;
export const INIT_SIZE = 20;
export const GAP_COUNT = 12, DUPLICATE_COUNT = 14, SACK_SIZE = 16;
