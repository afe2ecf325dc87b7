// Requests to an interface's driver (SIOCETHTOOL, in the kernel's include/uapi/linux/ethtool.h).

import { viewOf } from "../codecs/base/bytes.ts";
import { addressOf, fromCString } from "./c.ts";
import { askInterface } from "./linux.ts";

const SIOCETHTOOL = 0x8946n;
const GDRVINFO = 0x03, GSTRINGS = 0x1b, GSTATS = 0x1d, GSSET_INFO = 0x37;
const GFEATURES = 0x3a, SFEATURES = 0x3b;
const ETH_SS_STATS = 1, ETH_SS_FEATURES = 4, STRING_SIZE = 32;
// In 32-bit words: struct ethtool_drvinfo, and the blocks of ethtool_gfeatures and _sfeatures.
const DRVINFO_WORDS = 49, GET_BLOCK_WORDS = 4, SET_BLOCK_WORDS = 2;
const AVAILABLE = 0, ACTIVE = 2;
/** Older kernels write all statistics, even if there are more than a moment ago. */
const SPARE_STATISTICS = 1 << 14;

/** Every request and answer is 32-bit words, of which the first is the command. */
function request(start: number[], moreWords: number): Uint32Array<ArrayBuffer> {
  const words = new Uint32Array(new ArrayBuffer(4 * (start.length + moreWords)));
  words.set(start);
  return words;
}

/** The kernel gets only the address of these, which would not keep them from being collected. */
const inUse = new Set<Uint32Array>();

/** Gives the error number, or 0 with the answer in `words`. */
function ask(name: string, words: Uint32Array<ArrayBuffer>): number {
  const pointer = new Uint8Array(8);
  viewOf(pointer).setBigUint64(0, BigInt(addressOf(new Uint8Array(words.buffer))), true);
  inUse.add(words);
  const code = askInterface(name, SIOCETHTOOL, pointer);
  inUse.delete(words);
  return code;
}

function sizeOfSet(name: string, set: number): number {
  const words = request([GSSET_INFO, 0, 1 << set, 0], 1);
  return ask(name, words) === 0 ? words[4] : 0;
}

/** Empty for an interface that has none, such as loopback. */
export function driverName(name: string): string {
  const words = request([GDRVINFO], DRVINFO_WORDS);
  return ask(name, words) === 0 ? fromCString(new Uint8Array(words.buffer, 4, STRING_SIZE)) : "";
}

/** Many drivers read their card's counters only every second or two, or when asked like this. */
export function refreshStatistics(name: string): void {
  const count = sizeOfSet(name, ETH_SS_STATS);
  if (count > 0) ask(name, request([GSTATS, count], 2 * (count + SPARE_STATISTICS)));
}

/** A line of `ethtool -k`. */
export interface Feature {
  on: boolean;
  fixed: boolean;
}

function featureNames(name: string): string[] {
  const count = sizeOfSet(name, ETH_SS_FEATURES);
  const words = request([GSTRINGS, ETH_SS_FEATURES, count], count * STRING_SIZE / 4);
  if (count === 0 || ask(name, words) !== 0) return [];
  const text = new Uint8Array(words.subarray(3).slice().buffer);
  return Array.from(
    { length: count },
    (_, n) => fromCString(text.subarray(n * STRING_SIZE, (n + 1) * STRING_SIZE)),
  );
}

/** By the kernel's names for them. There are none where the system cannot tell. */
export function featuresOf(name: string): Map<string, Feature> {
  const names = featureNames(name), blocks = Math.ceil(names.length / 32);
  const words = request([GFEATURES, blocks], blocks * GET_BLOCK_WORDS);
  if (ask(name, words) !== 0) return new Map();
  const has = (bit: number, word: number): boolean =>
    (words[2 + (bit >> 5) * GET_BLOCK_WORDS + word] >>> bit % 32 & 1) === 1;
  return new Map(
    names.map((feature, bit) => [feature, { on: has(bit, ACTIVE), fixed: !has(bit, AVAILABLE) }]),
  );
}

/** Gives the error number, or 0. A driver may still leave a feature as it was. */
export function setFeatures(name: string, features: readonly string[], on: boolean): number {
  const names = featureNames(name), blocks = Math.ceil(names.length / 32);
  const words = request([SFEATURES, blocks], blocks * SET_BLOCK_WORDS);
  for (const [bit, feature] of names.entries()) {
    if (!features.includes(feature)) continue;
    const valid = 2 + (bit >> 5) * SET_BLOCK_WORDS, requested = valid + 1;
    words[valid] |= 1 << bit % 32;
    if (on) words[requested] = words[valid];
  }
  return ask(name, words);
}
