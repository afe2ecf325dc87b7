// The largest flows in a table of fixed size: Space-Saving (Metwally et al.) within each bucket.

import { formatIpv4, formatIpv6 } from "../../codecs/base/addresses.ts";
import { getU16 } from "../../codecs/base/bytes.ts";
import type { FlowHash } from "../../codecs/matching/flow.ts";
import { ipProtocolKeyword } from "../../codecs/protocols/network/ip_keywords.ts";
import { IPV4_SRC } from "../../codecs/protocols/network/ipv4.ts";
import { IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import type { Portion } from "./types.ts";

const BUCKET_BITS = 12, WAYS = 8, SLOTS = WAYS << BUCKET_BITS;
/** What is kept of a flow to name it. */
const VERSION = 0, PROTOCOL = 1, HAS_PORTS = 2, PORTS = 4, ADDRESSES = 8, LABEL_SIZE = 40;

export function protocolName(protocol: number): string {
  if (protocol === IP_ICMPV6) return "ICMPv6";
  return ipProtocolKeyword(protocol)?.toUpperCase() ?? `IP protocol ${protocol}`;
}

function flowName(label: Uint8Array): string {
  const protocol = label[PROTOCOL], isV4 = label[VERSION] === 4;
  const [from, to] = [0, 1].map((end) => {
    const host = isV4
      ? formatIpv4(label, ADDRESSES + 4 * end)
      : formatIpv6(label, ADDRESSES + 16 * end);
    if (!label[HAS_PORTS] || (protocol !== IP_TCP && protocol !== IP_UDP)) return host;
    return `${isV4 ? host : `[${host}]`}:${getU16(label, PORTS + 2 * end)}`;
  });
  const isIcmp = label[HAS_PORTS] && (protocol === IP_ICMP || protocol === IP_ICMPV6);
  const type = isIcmp ? ` type ${label[PORTS]}/${label[PORTS + 1]}` : "";
  return `${protocolName(protocol)} ${from} → ${to}${type}`;
}

export class TopFlows {
  #low = new Int32Array(SLOTS);
  #high = new Int32Array(SLOTS);
  /** The bytes of all flows that have had the slot: the most that its flow can have. */
  #weight = new Float64Array(SLOTS);
  #packets = new Float64Array(SLOTS);
  #bytes = new Float64Array(SLOTS);
  #labels = new Uint8Array(SLOTS * LABEL_SIZE);

  add(key: FlowHash, packet: Uint8Array, size: number): void {
    const { low, high } = key.hash, first = (low >>> 32 - BUCKET_BITS) * WAYS;
    let slot = first;
    while (slot < first + WAYS && (this.#low[slot] !== low || this.#high[slot] !== high)) slot++;
    if (slot === first + WAYS) slot = this.#admit(first, key, packet);
    this.#weight[slot] += size;
    this.#bytes[slot] += size;
    this.#packets[slot]++;
  }

  /** Gives a new flow the lightest slot of its bucket. */
  #admit(first: number, { hash, layout, hasTransport }: FlowHash, packet: Uint8Array): number {
    const weight = this.#weight, labels = this.#labels, isV4 = layout.ipVersion === 4;
    let slot = first;
    for (let way = first + 1; way < first + WAYS; way++) if (weight[way] < weight[slot]) slot = way;
    this.#low[slot] = hash.low;
    this.#high[slot] = hash.high;
    this.#packets[slot] = this.#bytes[slot] = 0;
    const at = slot * LABEL_SIZE, source = layout.network + (isV4 ? IPV4_SRC : IPV6_SRC);
    labels[at + VERSION] = layout.ipVersion;
    labels[at + PROTOCOL] = layout.protocol;
    labels[at + HAS_PORTS] = hasTransport ? 1 : 0;
    for (let i = 0; hasTransport && i < 4; i++) {
      labels[at + PORTS + i] = packet[layout.transport + i];
    }
    for (let i = 0; i < (isV4 ? 8 : 32); i++) labels[at + ADDRESSES + i] = packet[source + i];
    return slot;
  }

  largest(count: number): Portion[] {
    const bytes = this.#bytes, packets = this.#packets;
    const used = [...packets.keys()].filter((slot) => packets[slot] > 0);
    return used.sort((a, b) => bytes[b] - bytes[a]).slice(0, count).map((slot) => ({
      name: flowName(this.#labels.subarray(slot * LABEL_SIZE)),
      packets: packets[slot],
      bytes: bytes[slot],
      ...this.#weight[slot] > bytes[slot] && { atLeast: true },
    }));
  }
}
