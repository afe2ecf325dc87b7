// Where things lie in neighbour discovery (RFC 4861, RFC 4191, RFC 8106), for codec and printer.

export const ROUTER_SOLICITATION = 133, ROUTER_ADVERTISEMENT = 134;
export const NEIGHBOR_SOLICITATION = 135, NEIGHBOR_ADVERTISEMENT = 136, REDIRECT = 137;
export const MLD_QUERY = 130, MLD_REPORT = 131, MLD_DONE = 132, MLD_V2_REPORT = 143;

export const HOP_LIMIT = 4, ROUTER_FLAGS = 5, ROUTER_LIFETIME = 6, REACHABLE = 8, RETRANSMIT = 12;
export const NEIGHBOR_FLAGS = 4, TARGET = 8, REDIRECTED = 24;

/** Where the options start, by the type of message. */
export const OPTIONS_AT: Readonly<Record<number, number>> = {
  [ROUTER_SOLICITATION]: 8,
  [ROUTER_ADVERTISEMENT]: 16,
  [NEIGHBOR_SOLICITATION]: 24,
  [NEIGHBOR_ADVERTISEMENT]: 24,
  [REDIRECT]: 40,
};

export const SOURCE_LINK = 1, TARGET_LINK = 2, PREFIX = 3, REDIRECTED_HEADER = 4, MTU = 5;
export const INTERVAL = 7, HOME_AGENT = 8, NONCE = 14, ROUTE = 24, DNS_SERVERS = 25;
export const DNS_SEARCH = 31;

/** An option's length counts units. These offsets are from the start of an option. */
export const UNIT = 8, LENGTH = 1, VALUE = 2, PREFIX_LENGTH = 2, PREFIX_FLAGS = 3;
export const WORD = 4, BODY = 8, PREFIX_ADDRESS = 16;
