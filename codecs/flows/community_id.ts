// Community ID, version 1 with seed 0: a hash of a flow's ends that Zeek and Suricata log too.

import { setU16 } from "../base/bytes.ts";
import { SHA1_SIZE, shortSha1 } from "../base/sha1.ts";
import { type FlowKey, isIcmp } from "./key.ts";
import { IP_SCTP, IP_TCP, IP_UDP } from "../protocols/numbers.ts";

const SEED_SIZE = 2, PORTS_SIZE = 4;
/** The seed, the addresses, the protocol, a zero, and any ports. */
const input = new Uint8Array(SEED_SIZE + 2 * 16 + 2 + PORTS_SIZE);
const digest = new Uint8Array(SHA1_SIZE);

/** Writes the addresses from this side's on, and gives the size of one. */
function writeAddresses(key: FlowKey, side: number): number {
  const size = key.copyAddress(side, input, SEED_SIZE);
  return key.copyAddress(1 - side, input, SEED_SIZE + size);
}

export function communityId(key: FlowKey): string | undefined {
  const { protocol, srcPort, dstPort } = key, size = writeAddresses(key, 0);
  const usesPorts = protocol === IP_TCP || protocol === IP_UDP || protocol === IP_SCTP ||
    isIcmp(protocol);
  if (usesPorts && !key.hasPorts) return undefined;
  let order = 0;
  for (let at = SEED_SIZE; order === 0 && at < SEED_SIZE + size; at++) {
    order = input[at] - input[at + size];
  }
  const isSwapped = (order || srcPort - dstPort) > 0 && !key.isOneWay;
  if (isSwapped) writeAddresses(key, 1);
  const at = SEED_SIZE + 2 * size;
  setU16(input, at, protocol << 8);
  setU16(input, at + 2, isSwapped ? dstPort : srcPort);
  setU16(input, at + 4, isSwapped ? srcPort : dstPort);
  shortSha1(input, at + 2 + (usesPorts ? PORTS_SIZE : 0), digest);
  return `1:${digest.toBase64()}`;
}
