// What stands for each address. Those that name no host stay: groups, broadcast and all zeros.

import { Aes128 } from "../base/aes.ts";
import { hmacSha256 } from "../base/hashes.ts";
import { CryptoPan } from "./crypto_pan.ts";
import { Memo } from "./memo.ts";

const GROUP_BIT = 0x0100, LOCAL_BIT = 0x0200, LOW_24 = 0xffffff;
/** The first bytes of a solicited-node group's MAC (RFC 2464 §7), and of a Windows NLB cluster's. */
const IPV6_GROUP_MAC = 0x3333, CLUSTER_MAC = 0x03bf;
const LINK_SCOPE_GROUP = 0xff020000 | 0, PREFIX_BASED = 0x00200000;
/** These keep apart what the one cipher gives for each purpose. */
const MAC_HIGH = 1, MAC_LOW = 2, SOLICITED = 3;

/** Whether the address is a group that holds the last 24 bits of a host's (RFC 4291 §2.7.1). */
export function isSolicitedNode(view: DataView, at: number): boolean {
  return view.getInt32(at) === LINK_SCOPE_GROUP && view.getInt32(at + 4) === 0 &&
    view.getInt32(at + 8) === 1 && view.getUint8(at + 12) === 0xff;
}

/** Each method reads an address at `at` in `from`, and writes its pseudonym at `place` in `to`. */
export class Pseudonyms {
  #words = new Int32Array(4);
  #block = new Int32Array(4);
  #cipher: Aes128;
  #ipv4: Memo;
  #ipv6: Memo;
  #macs: Memo;

  constructor(key: Uint8Array) {
    const pan = new CryptoPan(key);
    this.#cipher = new Aes128(hmacSha256(key, new TextEncoder().encode("pktkit link addresses")));
    this.#ipv4 = new Memo(1, 21, (words) => pan.map(words, 1));
    this.#ipv6 = new Memo(4, 19, (words) => pan.map(words, 4));
    this.#macs = new Memo(2, 15, (words) => {
      const high = this.#keyed(MAC_HIGH, words[0], words[1]) & 0xffff;
      words[1] = this.#keyed(MAC_LOW, words[0], words[1]);
      words[0] = high & ~GROUP_BIT | LOCAL_BIT;
    });
  }

  ipv4Number(address: number): number {
    if (address >>> 28 === 0xe || address === -1) return address;
    const words = this.#words;
    words[0] = address;
    this.#ipv4.map(words);
    return words[0];
  }

  ipv6(from: DataView, at: number, to: DataView, place: number): void {
    const words = this.#words;
    for (let n = 0; n < 4; n++) words[n] = from.getInt32(at + 4 * n);
    if (words[0] >>> 24 !== 0xff) this.#ipv6.map(words);
    else if (isSolicitedNode(from, at)) words[3] = this.#solicited(words[3]);
    else if (words[0] & PREFIX_BASED) this.#mapGroupPrefix(words);
    for (let n = 0; n < 4; n++) to.setInt32(place + 4 * n, words[n]);
  }

  /** With `isHost`, the group bit is taken for a flag, as in an 802.11 transmitter's address. */
  mac(from: DataView, at: number, to: DataView, place: number, isHost = false): void {
    const words = this.#words, high = from.getUint16(at), low = from.getInt32(at + 2);
    words[0] = isHost ? high & ~GROUP_BIT : high;
    words[1] = low;
    if (!(words[0] & GROUP_BIT)) this.#macs.map(words);
    else if (high === IPV6_GROUP_MAC && low >>> 24 === 0xff) words[1] = this.#solicited(low);
    else if (high === CLUSTER_MAC) {
      words[1] = this.ipv4Number(low);
      words[0] = high;
    }
    to.setUint16(place, words[0] | high & GROUP_BIT);
    to.setInt32(place + 2, words[1]);
  }

  /** The last word of a solicited-node group, for a host whose other bits are not known. */
  #solicited(word: number): number {
    return this.#keyed(SOLICITED, 0, word) | ~LOW_24;
  }

  /** Such a group holds its owner's network (RFC 3306 §4), or an interface's 64 bits (RFC 4489). */
  #mapGroupPrefix(words: Int32Array): void {
    const head = words[0], group = words[3], length = Math.min(head & 0xff, 64);
    if (length === 0) return;
    words[0] = words[1];
    words[1] = words[2];
    words[2] = words[3] = 0;
    this.#ipv6.map(words);
    words[2] = words[1] & leadingBits(length - 32);
    words[1] = words[0] & leadingBits(length);
    words[0] = head;
    words[3] = group;
  }

  #keyed(purpose: number, high: number, low: number): number {
    const block = this.#block;
    block[0] = purpose;
    block[1] = high;
    block[2] = low;
    return this.#cipher.firstWord(block);
  }
}

/** A word whose first `count` bits are set. */
export function leadingBits(count: number): number {
  return count <= 0 ? 0 : count >= 32 ? -1 : -1 << 32 - count;
}
