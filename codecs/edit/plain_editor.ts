// The editor's short cut, for the commonest edits on the commonest packets: TCP and UDP in IP
// without options, straight in Ethernet. With every offset known, it takes a third of the time.
// A test checks its bytes against those of the long way.

import * as batches from "../packets/batch.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import * as ethernet from "../protocols/link/ethernet.ts";
import * as ipv4 from "../protocols/network/ipv4.ts";
import * as ipv6 from "../protocols/network/ipv6.ts";
import * as numbers from "../protocols/numbers.ts";
import { DST_PORT, SRC_PORT } from "../protocols/transport/ports.ts";
import * as tcp from "../protocols/transport/tcp.ts";
import * as udp from "../protocols/transport/udp.ts";
import * as addresses from "./address_map.ts";
import * as sums from "./checksums.ts";
import * as drafts from "./draft.ts";
import { tagWord } from "./ethernet_editor.ts";
import type { EditPlan } from "./plan.ts";

// As constants of this module, V8 folds these into the code.
const { SKIP } = batches, { isIpv4Multicast } = addresses, { MAX_MISSING } = drafts;
const { ETHERNET_SIZE, ETHERNET_TYPE, VLAN_SIZE } = ethernet;
const { FRAGMENT_OFFSET, IPV4_CHECKSUM, IPV4_DST, IPV4_FRAGMENT, IPV4_LENGTH } = ipv4;
const { IPV4_PROTOCOL, IPV4_SIZE, IPV4_SRC, IPV4_TTL } = ipv4, { IPV6_NEXT_HEADER } = ipv6;
const { ETHER_IPV4, ETHER_IPV6, IP_TCP, IP_UDP } = numbers;
const { TCP_CHECKSUM } = tcp, { nonZero, UDP_CHECKSUM } = udp;
const { changeOf32, patched, replace16 } = sums;

/** The EtherType, and then the version and the length of a header without options. */
const PLAIN_IPV4 = ETHER_IPV4 << 8 | 0x45;
const CHECKSUM_SIZE = 2, FCS_SIZE = 4, KEEP = -1, NO_TAG = 0;
/** With more interfaces, looking at them all for each batch would cost more than it saves. */
const MAX_LINKS = 64;

export class PlainEditor {
  /** The rows that the last `edit` left for the long way. */
  rest = new Int32Array(0);
  #editsHeaders: boolean;
  #editsIpv6: boolean;
  #sources: addresses.AddressMap[];
  #destinations: addresses.AddressMap[];
  #ttls: Uint8Array | undefined;
  #ports: Uint16Array | undefined;
  #tos: number;
  #tag: number;

  /** Gives nothing if the plan has an edit that only the long way makes, or can drop a packet. */
  static for(plan: EditPlan): PlainEditor | undefined {
    const { macs, fuzz, fixLength, cutToMtu, headers, vlan } = plan;
    const isRare = (macs ?? fuzz ?? fixLength ?? cutToMtu ?? headers?.sequenceSeed) !== undefined ||
      vlan === "del" || plan.fixHeaderLength || plan.fixChecksums || plan.dropSoftErrors;
    return isRare ? undefined : new PlainEditor(plan);
  }

  private constructor({ headers, vlan }: EditPlan) {
    const { ttls, ports, tos = KEEP, trafficClass, flowLabel } = headers ?? {};
    [this.#sources, this.#destinations] = addresses.mapsBySide(headers?.addresses);
    this.#editsHeaders = headers !== undefined;
    this.#editsIpv6 = (ttls ?? ports ?? trafficClass ?? flowLabel) !== undefined ||
      [...this.#sources, ...this.#destinations].some((map) => map.mapsIpv6);
    this.#ttls = ttls;
    this.#ports = ports;
    this.#tos = tos;
    this.#tag = typeof vlan === "object" ? tagWord(vlan, 0) : NO_TAG;
  }

  suits({ links }: batches.Batch): boolean {
    return links.length <= MAX_LINKS && links.every(({ type }) => type === LINK_ETHERNET);
  }

  /** Edits what it can, and gives the number of rows in `rest`. A tag needs room before each frame. */
  edit({ count, view, offset, captured, wire, direction }: batches.Batch): number {
    if (this.rest.length < count) this.rest = new Int32Array(offset.length);
    const { rest } = this, tag = this.#tag, editsHeaders = this.#editsHeaders === true;
    let left = 0;
    for (let i = 0; i < count; i++) {
      const start = offset[i], size = captured[i], side = direction[i];
      if (side >= SKIP) continue;
      const done = size >= ETHERNET_SIZE + IPV4_SIZE &&
        (editsHeaders ? this.#editHeaders(view, start, size, wire[i], side) : holdsIp(view, start));
      if (!done) rest[left++] = i;
      else if (tag !== NO_TAG) {
        pushFirstTag(view, start, tag);
        offset[i] = start - VLAN_SIZE;
        captured[i] = size + VLAN_SIZE;
        wire[i] = Math.min(wire[i], size + MAX_MISSING) + VLAN_SIZE;
      }
    }
    return left;
  }

  /** False, with nothing changed, if the packet is not plain. */
  #editHeaders(view: DataView, start: number, size: number, wire: number, side: number): boolean {
    const opening = view.getInt32(start + ETHERNET_TYPE), ip = start + ETHERNET_SIZE;
    if (opening >>> 8 !== PLAIN_IPV4) {
      return opening >>> 16 === ETHER_IPV6 && this.#editsIpv6 === false &&
        checksumOffset(view.getUint8(ip + IPV6_NEXT_HEADER)) !== 0;
    }
    const offset = checksumOffset(view.getUint8(ip + IPV4_PROTOCOL));
    const length = view.getUint16(ip + IPV4_LENGTH), known = Math.min(size - ETHERNET_SIZE, length);
    const hasTrailer = +(size - ETHERNET_SIZE !== length) & +(size >= wire);
    // Other than padding, that may be a check sequence.
    if ((hasTrailer & +(view.getInt32(start + size - FCS_SIZE) !== 0)) !== 0) return false;
    if (offset === 0 || IPV4_SIZE + offset + CHECKSUM_SIZE > known) return false;
    if ((view.getUint16(ip + IPV4_FRAGMENT) & FRAGMENT_OFFSET) !== 0) return false;

    let change = 0;
    if (this.#sources.length > 0) {
      const source = view.getInt32(ip + IPV4_SRC), destination = view.getInt32(ip + IPV4_DST);
      const newSource = this.#sources[side].ipv4(source);
      const newDestination = this.#destinations[side].ipv4(destination);
      if (isIpv4Multicast(newDestination)) return false; // Its MAC address must follow.
      view.setInt32(ip + IPV4_SRC, newSource);
      view.setInt32(ip + IPV4_DST, newDestination);
      change = changeOf32(source, newSource) + changeOf32(destination, newDestination);
    }
    const inHeader = change + this.#setFields(view, ip);
    view.setUint16(ip + IPV4_CHECKSUM, patched(view.getUint16(ip + IPV4_CHECKSUM), inHeader));

    if (this.#ports !== undefined) change += mapPorts(view, ip + IPV4_SIZE, this.#ports);
    const at = ip + IPV4_SIZE + offset, old = view.getUint16(at), sum = patched(old, change);
    if (old !== 0 && sum !== 0 || offset === TCP_CHECKSUM) view.setUint16(at, sum);
    else if (old !== 0) view.setUint16(at, nonZero(sum));
    return true;
  }

  #setFields(view: DataView, ip: number): number {
    let change = 0;
    if (this.#tos !== KEEP) change = replace16(view, ip, view.getUint8(ip) << 8 | this.#tos);
    if (this.#ttls === undefined) return change;
    const word = view.getUint16(ip + IPV4_TTL);
    return change + replace16(view, ip + IPV4_TTL, this.#ttls[word >> 8] << 8 | word & 0xff);
  }
}

// These two take no branch on the kind of packet, which no processor can guess.

/** Where TCP or UDP has its checksum; 0 for other protocols. */
function checksumOffset(protocol: number): number {
  return +(protocol === IP_TCP) * TCP_CHECKSUM + +(protocol === IP_UDP) * UDP_CHECKSUM;
}

function holdsIp(view: DataView, start: number): boolean {
  const type = view.getUint16(start + ETHERNET_TYPE);
  return (+(type === ETHER_IPV4) | +(type === ETHER_IPV6)) !== 0;
}

/** Moves the two addresses into the room before them, and puts the tag behind. */
function pushFirstTag(view: DataView, start: number, tag: number): void {
  view.setInt32(start - 4, view.getInt32(start, true), true);
  view.setInt32(start, view.getInt32(start + 4, true), true);
  view.setInt32(start + 4, view.getInt32(start + 8, true), true);
  view.setInt32(start + 8, tag);
}

function mapPorts(view: DataView, transport: number, ports: Uint16Array): number {
  return replace16(view, transport + SRC_PORT, ports[view.getUint16(transport + SRC_PORT)]) +
    replace16(view, transport + DST_PORT, ports[view.getUint16(transport + DST_PORT)]);
}
