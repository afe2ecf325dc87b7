// The layout of a DNS message (RFC 1035 §4.1), and the cursors that walk one in place. They allocate
// nothing and never throw. Positions are in the borrowed buffer.

import { getU16, getU32, NO_BYTES } from "../../../base/bytes.ts";

export const DNS_PORT = 53, MDNS_PORT = 5353, LLMNR_PORT = 5355;
export const ID = 0, FLAGS = 2, COUNTS = 4, HEADER_SIZE = 12, LENGTH_PREFIX_SIZE = 2;
export const RESPONSE = 0x8000, DNSSEC_OK = 0x8000, INTERNET = 1;
export const QUESTIONS = 0, ANSWERS = 1, AUTHORITIES = 2, ADDITIONALS = 3;
/** Offsets from the end of an entry's name. */
export const CLASS = 2, TTL = 4, DATA_LENGTH = 8, QUESTION_SIZE = 4, RECORD_SIZE = 10;
/** In multicast DNS, the top bit of the class asks for a unicast reply or a flush (RFC 6762). */
export const MULTICAST_FLAG = 0x8000;
export const MAX_LABEL = 63, MAX_NAME = 255, POINTER = 0xc0, MAX_POINTER = 0x3fff, BIT_LABEL = 0x41;

/** What a function gives in place of a position when it cannot go on. */
export const STOP = -1;
/** In place of a message's position, where names may not be compressed. */
export const NO_MESSAGE = -1;

/** The types that tcpdump names too. */
// deno-fmt-ignore
export const CLASSIC_TYPES = {
  A: 1, NS: 2, MD: 3, MF: 4, CNAME: 5, SOA: 6, MB: 7, MG: 8, MR: 9, NULL: 10, WKS: 11, PTR: 12,
  HINFO: 13, MINFO: 14, MX: 15, TXT: 16, RP: 17, AFSDB: 18, X25: 19, ISDN: 20, RT: 21, NSAP: 22,
  NSAP_PTR: 23, SIG: 24, KEY: 25, PX: 26, GPOS: 27, AAAA: 28, LOC: 29, NXT: 30, EID: 31, NIMLOC: 32,
  SRV: 33, ATMA: 34, NAPTR: 35, KX: 36, CERT: 37, A6: 38, DNAME: 39, SINK: 40, OPT: 41, APL: 42,
  DS: 43, SSHFP: 44, IPSECKEY: 45, RRSIG: 46, NSEC: 47, DNSKEY: 48, SPF: 99, UINFO: 100, UID: 101,
  GID: 102, UNSPEC: 103, UNSPECA: 104, TKEY: 249, TSIG: 250, IXFR: 251, AXFR: 252, MAILB: 253,
  MAILA: 254, ANY: 255, URI: 256,
} as const;

/** What {@link Labels.next} finds. A `DANGLING` name is cut just after a label's first byte. */
export const LABEL = 0, END = 1, CUT = 2, DANGLING = 3, BAD_POINTER = 4, OTHER_KIND = 5;

/** Walks the labels of a name. Each pointer must lead further back than the last, so none loops. */
export class Labels {
  /** Where the label's content starts. It may reach past the end. */
  at = 0;
  /** Its first byte: the size, or what says that it is of another kind. */
  size = 0;
  /** How many pointers have been followed. */
  pointers = 0;
  #bytes = NO_BYTES;
  #end = 0;
  #message = 0;
  #next = 0;
  #earliest = 0;
  #afterPointer = 0;

  /** Stands before the name at `at`. Pointers count from `message`. */
  start(bytes: Uint8Array, at: number, end: number, message: number): this {
    this.#bytes = bytes;
    this.#next = this.#earliest = at;
    this.#end = end;
    this.#message = message;
    this.pointers = 0;
    return this;
  }

  /** Where what follows the name starts, once its end or a pointer has been reached. */
  get after(): number {
    return this.pointers > 0 ? this.#afterPointer : this.#next;
  }

  next(): number {
    const bytes = this.#bytes, end = this.#end;
    for (let at = this.#next; at < end;) {
      const size = this.size = bytes[at++];
      this.at = this.#next = at;
      if (size === 0) return END;
      if (at === end) return DANGLING;
      if (size <= MAX_LABEL) {
        this.#next = at + size;
        return LABEL;
      }
      if (size < POINTER) return OTHER_KIND;
      if (this.pointers++ === 0) this.#afterPointer = at + 1;
      at = this.#message + ((size << 8 | bytes[at]) & MAX_POINTER);
      if (this.#message === NO_MESSAGE || at >= this.#earliest) return BAD_POINTER;
      this.#earliest = at;
    }
    return CUT;
  }

  /** Steps over the content of a label of another kind. */
  skip(size: number): void {
    this.#next += size;
  }
}

/** The position after the name at `at`, or `STOP`. It follows no pointer. */
export function afterName(bytes: Uint8Array, at: number, end: number): number {
  while (at < end) {
    const size = bytes[at++];
    if (size === 0) return at;
    if (size >= POINTER) return at + 1;
    if (size <= MAX_LABEL) at += size;
    else if (size === BIT_LABEL && at < end) at += 1 + ((bytes[at] || 256) + 7 >> 3);
    else break;
  }
  return STOP;
}

/** Walks the questions and then the records of a message, as many as its header counts. */
export class Entries {
  /** `QUESTIONS`, `ANSWERS`, `AUTHORITIES` or `ADDITIONALS`. */
  section = QUESTIONS;
  /** Where the entry, and so its name, starts. */
  name = 0;
  /** Where its type is, or `STOP` if its name has no end. */
  fields = 0;
  /** Whether all of it before the data is there. Only then may the getters be used. */
  sound = false;
  /** Where it ends by its length, which may be past the end. For an unsound one, that end. */
  after = 0;
  #bytes = NO_BYTES;
  #message = 0;
  #end = 0;
  #left = 0;

  /** Stands before the first entry of the message in `bytes[at..end)`, whose header is there. */
  start(bytes: Uint8Array, at: number, end: number): this {
    this.#bytes = bytes;
    this.#message = at;
    this.#end = end;
    this.section = QUESTIONS;
    this.#left = this.count(QUESTIONS);
    this.after = at + HEADER_SIZE;
    return this;
  }

  /** How many entries the header gives for a section. */
  count(section: number): number {
    return getU16(this.#bytes, this.#message + COUNTS + 2 * section);
  }

  /** Moves on, unless that was the last. Stop at the first that is not `sound`. */
  next(): boolean {
    while (this.#left === 0) {
      if (this.section === ADDITIONALS) return false;
      this.#left = this.count(++this.section);
    }
    this.#left--;
    this.name = this.after;
    const fields = this.fields = afterName(this.#bytes, this.name, this.#end);
    const isQuestion = this.section === QUESTIONS;
    const data = fields + (isQuestion ? QUESTION_SIZE : RECORD_SIZE);
    this.sound = fields !== STOP && data <= this.#end;
    if (!this.sound) this.after = this.#end;
    else this.after = isQuestion ? data : data + getU16(this.#bytes, fields + DATA_LENGTH);
    return true;
  }

  get type(): number {
    return getU16(this.#bytes, this.fields);
  }

  /** With the top bit. */
  get class(): number {
    return getU16(this.#bytes, this.fields + CLASS);
  }

  get ttl(): number {
    return getU32(this.#bytes, this.fields + TTL);
  }

  /** Where a record's data starts. */
  get data(): number {
    return this.fields + RECORD_SIZE;
  }
}
