// A packet's print: a row of words, grouped by the kind of device that changes them.

import { Hash } from "./hash.ts";

/** The ends of its flow, which NAT changes. An address has two words, and IPv6's are hashed. */
export const SRC = 0, SRC_PORT = 2, DST = 3, DST_PORT = 5, PROTOCOL = 6, FLOW_WORDS = 7;
/** The payload's size, SYN, FIN, RST and ACK, an ICMP message's type, and a fragment's place. */
export const SHAPE = 7;
/** What a normaliser may change: IPv4's identification, TCP's numbers, and its window and options. */
export const ID = 8, SEQ = 9, ACK = 10, DETAIL = 11;
/** Two words. */
export const PAYLOAD = 12;
/** All words before this one are its identity. */
export const IDENTITY_WORDS = 14;
/** What forwarding changes: link header, tags, tunnels, TOS, TTL, IP options, MSS and checksums. */
export const WRAPPING = 14;
/** The bits below, its TTL above them, and in a sent packet which checksums were right. */
export const TRAITS = 15, PRINT_WORDS = 16;

export const IS_IP = 1, IS_IPV4 = 2, IS_TCP = 4, IS_SYN = 8, HAS_ACK = 16, HAS_PORTS = 32;
export const IS_FRAGMENT = 64, IS_ICMP_ERROR = 128;
/** Its payload is long enough to tell it from packets that only look like it. */
export const HAS_DATA = 256;
/** It has room for TCP's timestamps, which tell one connection from another. */
export const HAS_LONG_OPTIONS = 512;
export const TTL_SHIFT = 16, SOUNDNESS_SHIFT = 24;

/** The print at `words[at]`, with its hashes. */
export class Print {
  words: Int32Array = new Int32Array(PRINT_WORDS);
  at = 0;
  /** The two halves of the hash of its identity. */
  low = 0;
  high = 0;

  get traits(): number {
    return this.words[this.at + TRAITS];
  }

  /** Becomes a copy of another, in words of its own. Call `rehash` after changing them. */
  copy({ words, at }: Print): this {
    for (let n = 0; n < PRINT_WORDS; n++) this.words[n] = words[at + n];
    return this;
  }

  rehash(): this {
    const { low, high } = hashOfFirst(this.words, this.at, IDENTITY_WORDS);
    this.low = low;
    this.high = high;
    return this;
  }
}

const hash = new Hash();

/** The hash is borrowed until the next call. */
export function hashOfFirst(words: Int32Array, at: number, count: number): Hash {
  return hash.reset().words(words, at, at + count);
}

/** The same for the words that have a bit in `chosen`. */
export function hashOfChosen(words: Int32Array, at: number, chosen: number): Hash {
  hash.reset();
  for (let n = 0; n < IDENTITY_WORDS; n++) if (chosen >> n & 1) hash.word(words[at + n]);
  return hash;
}

/** Whether two prints agree in `count` words from `first`. */
export function agree(one: Print, other: Print, first: number, count = 1): boolean {
  for (let n = first; n < first + count; n++) {
    if (one.words[one.at + n] !== other.words[other.at + n]) return false;
  }
  return true;
}
