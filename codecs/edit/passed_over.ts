// Counts the packets that edits of IP could not work on, so that none is left as it was in silence.

import { getU16, getU16le } from "../base/bytes.ts";
import { isWifiData, wifiDataSize } from "../links/link_headers.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import { ABSENT } from "../packets/layout.ts";
import { wifi } from "../protocols/link/link_codecs.ts";
import { mpls, ppp } from "../protocols/link/shims.ts";
import { IPV4_LENGTH, IPV4_SIZE } from "../protocols/network/ipv4.ts";
import { IPV6_PAYLOAD_LENGTH, IPV6_SIZE } from "../protocols/network/ipv6.ts";
import { ETHER_IPV4, ETHER_IPV6 } from "../protocols/numbers.ts";
import type { Draft } from "./draft.ts";

const MAX_TYPES_NAMED = 4, RADIOTAP_LENGTH = 2, RADIOTAP_SIZE = 8, FIRST_PPP_CONTROL = 0x8000;

/** The EtherTypes of protocols that are known to carry no IP. */
// deno-fmt-ignore
const WITHOUT_IP = new Set([
  0x0806, 0x0842, 0x2000, 0x2004, 0x22f0, 0x22f4, 0x6001, 0x6002, 0x6003, 0x6004, 0x8035, 0x809b,
  0x80f3, 0x8137, 0x8808, 0x8809, 0x8863, 0x888e, 0x8892, 0x8899, 0x88a2, 0x88a4, 0x88b8, 0x88ba,
  0x88cc, 0x88d9, 0x88e1, 0x88e3, 0x88f5, 0x88f7, 0x8902, 0x8906, 0x8914, 0x893a, 0x9000, 0xfefe,
]);

const mislabelled = (kind: string, name: string): string =>
  `labelled Ethernet but like ${kind} (use \`inputDlt: "${name}"\`)`;

const REASONS = {
  rawIp: mislabelled("raw IP", "raw"),
  wifi: mislabelled("802.11", "ieee802_11"),
  radiotap: mislabelled("radiotap", "ieee802_11_radio"),
  cut: "cut short before the end of the IP header",
  malformed: "with a malformed header",
  hidden: "of encrypted, aggregated or fragmented 802.11",
  labels: "with an unknown payload behind MPLS",
  compressed: "of compressed, encrypted or unknown PPP",
  preempted: "continuing a preempted frame",
  hollow: "of a tunnel with no inner header, such as later fragments and keepalives",
  linkType: "of a link type that cannot be edited",
  otherTypes: "of other unknown EtherTypes",
};

function looksLikeIp(bytes: Uint8Array, start: number, end: number, wireEnd: number): boolean {
  const version = bytes[start] >> 4, size = wireEnd - start;
  if (start + IPV4_SIZE > end) return false;
  if (version === 6) return IPV6_SIZE + getU16(bytes, start + IPV6_PAYLOAD_LENGTH) === size;
  return version === 4 && getU16(bytes, start + IPV4_LENGTH) === size;
}

/** Some drivers of Windows call every link Ethernet. Says what such a frame looks like instead. */
export function otherLinkOf(
  bytes: Uint8Array,
  start: number,
  end: number,
  wireEnd: number,
): string | undefined {
  if (looksLikeIp(bytes, start, end, wireEnd)) return REASONS.rawIp;
  if (wifiDataSize(bytes, start, end) > 0) return REASONS.wifi;
  const size = getU16le(bytes, start + RADIOTAP_LENGTH);
  const mayBeRadiotap = getU16(bytes, start) === 0 && size >= RADIOTAP_SIZE;
  return mayBeRadiotap && wifiDataSize(bytes, start + size, end) > 0 ? REASONS.radiotap : undefined;
}

/** Why a packet may hold IP that was not found: a text, or an EtherType. Nothing if it holds none. */
function reasonOf(draft: Draft): string | number | undefined {
  const { etherType, network, bytes, layers } = draft, { cursor } = layers;
  if (etherType === ETHER_IPV4 || etherType === ETHER_IPV6) {
    const size = etherType === ETHER_IPV4 ? IPV4_SIZE : IPV6_SIZE;
    return network + size > draft.end ? REASONS.cut : REASONS.malformed;
  }
  if (WITHOUT_IP.has(etherType)) return undefined;
  if (layers.failed) return cursor.reason === "malformed" ? REASONS.malformed : REASONS.cut;
  const last = layers.count > 0 ? layers.places[layers.count - 1] : undefined;
  if (last === undefined) return draft.start === draft.end ? REASONS.cut : REASONS.malformed;
  if (last.format === mpls.format) return REASONS.labels;
  if (last.format === ppp.format) {
    return cursor.selector >= FIRST_PPP_CONTROL ? undefined : REASONS.compressed;
  }
  if (last.format === wifi.format) return isWifiData(bytes, last.at) ? REASONS.hidden : undefined;
  if (etherType !== 0) return etherType;
  if (cursor.reason === "fragment") return REASONS.preempted;
  return network === ABSENT && draft.missing > 0 ? REASONS.cut : undefined;
}

function textOf(reason: string | number): string {
  if (typeof reason === "string") return reason;
  return `of the unknown EtherType 0x${reason.toString(16).padStart(4, "0")}`;
}

const packets = (count: number): string => `${count} packet${count === 1 ? "" : "s"}`;

export class PassedOver {
  /** Whether any packet had a header to work on. */
  foundAny = false;
  #counts = new Map<string | number, number>();
  #types = 0;
  #withoutIp = 0;

  /** Counts a packet that has no whole IP header. */
  add(draft: Draft, linkType: number): void {
    const { bytes, start, end, wireEnd } = draft;
    const mislabel = linkType === LINK_ETHERNET
      ? otherLinkOf(bytes, start, end, wireEnd)
      : undefined;
    const reason = mislabel ?? reasonOf(draft);
    if (reason === undefined) return void this.#withoutIp++;
    const isNewType = typeof reason === "number" && !this.#counts.has(reason);
    this.#count(isNewType && ++this.#types > MAX_TYPES_NAMED ? REASONS.otherTypes : reason);
  }

  addFor(reason: "hollow" | "linkType"): void {
    this.#count(REASONS[reason]);
  }

  /** Gives the warning, if one is due, and starts afresh. */
  take(): string | undefined {
    const counts = [...this.#counts].sort(([, a], [, b]) => b - a), { foundAny } = this;
    if (!foundAny && this.#withoutIp > 0) {
      counts.push(["of protocols other than IP", this.#withoutIp]);
    }
    this.#counts.clear();
    this.#types = this.#withoutIp = 0;
    this.foundAny = false;
    if (counts.length === 0) return undefined;
    const total = packets(counts.reduce((sum, [, count]) => sum + count, 0));
    const reasons = counts.map(([reason, count]) => `${count} ${textOf(reason)}`).join("; ");
    const outcome = foundAny ? `passed over ${total}` : `found no IP header in ${total}`;
    return `the IP edits ${outcome}: ${reasons}`;
  }

  #count(reason: string | number): void {
    this.#counts.set(reason, (this.#counts.get(reason) ?? 0) + 1);
  }
}
