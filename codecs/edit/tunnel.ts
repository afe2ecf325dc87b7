// The headers of a tunnel, whose lengths and checksums must follow the packet inside.

import { getI32, setU16, setU32 } from "../base/bytes.ts";
import { foldSum, patchChecksum, sumBytes } from "../base/checksum.ts";
import { CRC_32 } from "../base/crc.ts";
import type { Format } from "../define/format.ts";
import { LINK_ETHERNET, LINK_RAW } from "../links/link_types.ts";
import { LayerStack, type Place } from "../packets/layer_stack.ts";
import { ABSENT } from "../packets/layout.ts";
import { mayHoldTunnel } from "../packets/tunnels.ts";
import { ethernet } from "../protocols/link/ethernet.ts";
import { ipv4 } from "../protocols/network/ipv4.ts";
import { ipv6 } from "../protocols/network/ipv6.ts";
import { DST_PORT, SRC_PORT } from "../protocols/transport/ports.ts";
import { nonZero } from "../protocols/transport/udp.ts";
import "../protocols/tunnel/erspan_codec.ts";
import { geneve } from "../protocols/tunnel/geneve_codec.ts";
import { ENHANCED, gre } from "../protocols/tunnel/gre_codec.ts";
import { gtp } from "../protocols/tunnel/gtp_codec.ts";
import { vxlan } from "../protocols/tunnel/vxlan_codec.ts";
import { Draft } from "./draft.ts";
import { endsInFcs, FCS_SIZE } from "./fcs_finder.ts";

/** The most tunnels within each other that edits enter. */
export const MAX_TUNNELS = 16;
const GTP_USER_PORT = 2152, MAX_LENGTH = 0xffff;
const TUNNEL_HEADERS: Format[] = [vxlan.format, geneve.format, gre.format];

function hasPort({ view, transport }: Draft, port: number): boolean {
  return view.getUint16(transport + SRC_PORT) === port ||
    view.getUint16(transport + DST_PORT) === port;
}

/** A link type, where there is one, takes the layout's short cuts. */
function linkTypeOf(first: Format): number | Format {
  if (first.role === "ip") return LINK_RAW;
  return first === ethernet.format ? LINK_ETHERNET : first;
}

/** One level of tunnel. Make one, and move it; `deeper` is for the next level. */
export class Tunnel {
  /** The packet inside, after `open` has found one. */
  readonly inner: Draft = new Draft();
  /** Whether `open` saw a tunnel's header, be there a packet after it or not. */
  hasHeader = false;
  #depth: number;
  #deeper: Tunnel | undefined;
  #outer: Draft = this.inner;
  /** The outer IP header, and the layers between it and the inner packet. */
  #stack = new LayerStack();
  #innerStart = 0;
  #innerEnd = 0;
  #hasFcs = false;
  /** For each layer with a checksum, the sum of all that it covers. */
  #sums: number[] = [];
  /** A tag that is added inside overwrites these last four bytes of the headers. */
  #lastWord = 0;

  constructor(depth = 1) {
    this.#depth = depth;
  }

  get deeper(): Tunnel {
    return this.#deeper ??= new Tunnel(this.#depth + 1);
  }

  /** Says whether the datagram carries another packet, other than in an error's quote. */
  open(outer: Draft): boolean {
    this.hasHeader = false;
    if (outer.ipVersion === 0 || outer.transport === ABSENT) return false;
    if (!mayHoldTunnel(outer, outer.view, outer.dataEnd)) return false;
    const first = this.#walk(outer), { cursor } = this.#stack;
    if (first === undefined) return false;
    this.hasHeader = true;
    if (this.#depth > MAX_TUNNELS) return false;
    const { inner } = this, end = cursor.end;
    this.#outer = outer;
    inner.use(outer);
    inner.side = outer.side;
    inner.start = this.#innerStart = cursor.at;
    inner.end = end;
    inner.missing = Math.max(0, Math.min(cursor.wireEnd, outer.wireEnd) - end);
    const type = linkTypeOf(first);
    inner.locate(inner.bytes, inner.start, end, inner.wireEnd, type);
    if (outer.fragment) inner.fragment = true;
    // Switches mirror frames with their check sequences.
    this.#hasFcs = type === LINK_ETHERNET && !outer.fragment && endsInFcs(inner, inner.start);
    if (this.#hasFcs) inner.end -= FCS_SIZE;
    this.#innerEnd = inner.end;
    return true;
  }

  /** Walks up to the inner packet, and gives its first protocol. */
  #walk(outer: Draft): Format | undefined {
    const { bytes, network, end, wireEnd } = outer, stack = this.#stack;
    stack.start(bytes, network, end, wireEnd, outer.ipVersion === 4 ? ipv4.format : ipv6.format);
    while (stack.step() && stack.next !== undefined && !stack.cursor.quoted) {
      const { next } = stack;
      if (next.role === "ip" || next.role === "link") return next;
      if (next.definition.size === "rest") break;
      this.hasHeader ||= TUNNEL_HEADERS.includes(next) ||
        (next === gtp.format && hasPort(outer, GTP_USER_PORT));
    }
  }

  /** Whether the inner packet has lost bytes at its end since `open`. */
  get isCut(): boolean {
    return this.inner.end < this.#innerEnd;
  }

  /** To be called before the inner packet is changed, and `follow` after. */
  remember(): void {
    const { places, count, bytes } = this.#stack;
    this.#lastWord = getI32(bytes, this.#innerStart - 4);
    for (let n = 1; n < count; n++) {
      if (places[n].format.checksum) this.#sums[n] = coveredSum(bytes, places[n]);
    }
  }

  /**
   * Leaves each checksum as right as it was. If the inner packet now starts elsewhere, the outer
   * one moves up to it. Says whether it did, or the inner one was cut: IP's length must then follow.
   */
  follow(): boolean {
    const { inner, isCut } = this, { places, count, bytes } = this.#stack;
    const distance = inner.start - this.#innerStart;
    if (distance !== 0) this.#moveHeaders(distance);
    if (isCut) this.endAt(inner.end);
    else if (this.#hasFcs) {
      inner.view.setInt32(inner.end, CRC_32.of(bytes, inner.start, inner.end), true);
    }
    for (let n = count - 1; n > 0; n--) {
      if (places[n].format.checksum) keepSum(bytes, places[n], this.#sums[n]);
    }
    return distance !== 0 || isCut;
  }

  /** Makes the length in each header after IP's say that the tunnel's payload ends at `end`. */
  endAt(end: number): void {
    const { places, count, bytes } = this.#stack;
    for (let n = 1; n < count; n++) {
      const place = places[n];
      place.wireEnd = end;
      place.end = Math.min(this.#outer.end, end);
      if (place.at + place.size <= place.end) setLength(bytes, place);
    }
  }

  #moveHeaders(distance: number): void {
    const outer = this.#outer, { places, count, bytes } = this.#stack, start = this.#innerStart;
    bytes.copyWithin(outer.start + distance, outer.start, start - 4);
    setU32(bytes, start - 4 + distance, this.#lastWord);
    const { ipEnd } = outer;
    outer.start += distance;
    outer.shift(distance);
    outer.ipEnd = ipEnd;
    for (let n = 1; n < count; n++) {
      places[n].at += distance;
      setLength(bytes, places[n]);
    }
  }
}

/** The addresses of a pseudo-header don't change with the inner packet, but its length does. */
function coveredSum(bytes: Uint8Array, { format, at, end, wireEnd }: Place): number {
  const length = format.checksum!.spec.checksum === "pseudo" ? foldSum(wireEnd - at) : 0;
  return sumBytes(bytes, at, end, length);
}

function keepSum(bytes: Uint8Array, place: Place, before: number): void {
  const { format, at, end } = place, slot = format.checksum!, { checksum, zeroIsNone } = slot.spec;
  format.place(bytes, at, end);
  if (!slot.present || (checksum !== "pseudo" && checksum !== "packet")) return;
  const old = slot.number(bytes, at);
  if (old === 0 && zeroIsNone) return;
  const patched = patchChecksum(old, before, coveredSum(bytes, place));
  slot.setNumber(bytes, at, zeroIsNone ? nonZero(patched) : patched);
}

function setLength(bytes: Uint8Array, place: Place): void {
  const { format, at, size, end, wireEnd } = place, { length } = format;
  format.place(bytes, at, end);
  if (length?.present) {
    const value = wireEnd - at - (length.spec.measures === "payload" ? size : 0);
    if (value <= MAX_LENGTH) length.setNumber(bytes, at, value);
    else if (length.spec.zeroIsNone) length.setNumber(bytes, at, 0);
  } else if (format === gre.format) setPptpLength(bytes, place);
}

/** RFC 2637 §4.1: in GRE's version 1, the key starts with the payload's length. */
function setPptpLength(bytes: Uint8Array, { format, at, size, wireEnd }: Place): void {
  const key = format.slots.get("key")!;
  if (!key.present || format.slots.get("version")!.number(bytes, at) !== ENHANCED) return;
  setU16(bytes, at + key.first, wireEnd - at - size);
}
