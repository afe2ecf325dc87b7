// A packet header as a row of unsigned 32-bit words, which generators draw and classifiers compare.

/** An IPv4 address, or the first word of an IPv6 one. */
export const SRC = 0, DST = 1;
export const SRC_PORT = 2, DST_PORT = 3, PROTOCOL = 4;
/** The width of a row that can only be IPv4. */
export const NARROW_ROW = 5;

/** Wide rows go on with the IP version, and the other three words of each address. */
export const VERSION = 5, SRC_REST = 6, DST_REST = 9;
export const WIDE_ROW = 12;

/** Where the words of each address are, from the most significant. */
export const SRC_WORDS: readonly number[] = [SRC, SRC_REST, SRC_REST + 1, SRC_REST + 2];
export const DST_WORDS: readonly number[] = [DST, DST_REST, DST_REST + 1, DST_REST + 2];
