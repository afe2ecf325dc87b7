// What the pcapng decoder and encoder share (draft-ietf-opsawg-pcapng).

export const SECTION_HEADER = 0x0a0d0d0a;
export const INTERFACE_DESCRIPTION = 1;
export const OBSOLETE_PACKET = 2;
export const SIMPLE_PACKET = 3;
export const NAME_RESOLUTION = 4;
export const INTERFACE_STATISTICS = 5;
export const ENHANCED_PACKET = 6;
export const DECRYPTION_SECRETS = 10;
/** A custom block that tools must not copy to another file. */
export const UNCOPIED_CUSTOM = 0x40000bad;

export const BYTE_ORDER_MAGIC = 0x1a2b3c4d;

/** Type and length before the body, and the length again after it. */
export const BLOCK_LENGTH = 4, BLOCK_BODY = 8, BLOCK_TRAILER_SIZE = 4, BLOCK_OVERHEAD = 12;

// Fields of a section header, and of an interface description.
export const SECTION_VERSION = 12, SECTION_LENGTH = 16, SECTION_OPTIONS = 24;
export const LINK_TYPE = 8, LINK_SNAP_LENGTH = 12, LINK_OPTIONS = 16;

// Fields of an enhanced or obsolete packet block.
export const PACKET_LINK = 8, PACKET_TIME_HIGH = 12, PACKET_TIME_LOW = 16;
export const PACKET_CAPTURED = 20, PACKET_WIRE = 24, PACKET_DATA = 28;

export const OPTION_END = 0, IF_NAME = 2, IF_TSRESOL = 9, IF_FCSLEN = 13, IF_TSOFFSET = 14;
export const COMMENT = 1, EPB_FLAGS = 2;
/** A code and a length come before an option's value. */
export const OPTION_HEADER_SIZE = 4;
