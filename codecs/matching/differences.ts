// Which fields differ between two copies of a packet. Their names come from the codecs.

import { FORMATS } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import { jsonOf } from "../define/values.ts";
import { sameBytes } from "../flows/pieces.ts";
import type { LayerStack, Place } from "../packets/layer_stack.ts";
import { Layout } from "../packets/layout.ts";
import type { Packet } from "../packets/packet.ts";

/** Differences that are no field of a header. */
export const PAYLOAD = "payload", FRAGMENTS = "fragments", TRAILER = "trailer";
/** The checksum of a protocol that has no codec, and the link type of a frame that has none. */
export const PAYLOAD_CHECKSUM = "payload.checksum", LINK_TYPE = "linkType";
/** What stands before the names of a tunnel's own link, IP and UDP headers, and of a quote's. */
export const OUTER = "outer", QUOTED = "quoted";
/** `--ignore` takes these too. */
const OTHER_NAMES = [PAYLOAD, PAYLOAD_CHECKSUM, FRAGMENTS, TRAILER, LINK_TYPE, OUTER, QUOTED];
/** Padding fills an Ethernet frame's payload up to this size. */
const PADDED_SIZE = 46;

/** The name of a field, or of a layer that only one of the packets has. Each is made once. */
export interface Difference {
  readonly name: string;
  /** It follows from other fields, as a checksum, a length or the number of the next protocol does. */
  readonly isDerived: boolean;
  /** The name of the raw bytes that it is parsed from, such as `tcp.options`. */
  readonly source?: string;
  /** It belongs to a message in the payload. */
  readonly isInPayload?: boolean;
}

const known = new Map<object, Map<string, Difference>>();
export const IN_FRAGMENTS: Difference = { name: FRAGMENTS, isDerived: false };
export const IN_PAYLOAD: Difference = { name: PAYLOAD, isDerived: false };
export const IN_PAYLOAD_CHECKSUM: Difference = { name: PAYLOAD_CHECKSUM, isDerived: true };
const IN_LINK_TYPE: Difference = { name: LINK_TYPE, isDerived: false };
const IN_TRAILER: Difference = { name: TRAILER, isDerived: false };

function isTransport({ name }: Format): boolean {
  return name === "tcp" || name === "udp" || name === "icmp" || name === "icmpv6";
}

function differenceOf(format: Format, slot: Slot | undefined, prefix: string): Difference {
  const key = slot ?? format;
  if (!known.has(key)) known.set(key, new Map());
  const byPrefix = known.get(key)!;
  if (!byPrefix.has(prefix)) byPrefix.set(prefix, newDifference(format, slot, prefix));
  return byPrefix.get(prefix)!;
}

function newDifference(format: Format, slot: Slot | undefined, prefix: string): Difference {
  const isShared = format.role !== undefined || isTransport(format);
  const hasPrefix = prefix === QUOTED || (prefix === OUTER && isShared);
  const named = (name: string): string => hasPrefix ? `${prefix}.${name}` : name;
  const { checksum, measures, selects, kind } = slot?.spec ?? {};
  const namesNext = selects !== undefined && !isTransport(format);
  const raw = kind === "parsed" ? format.moving.at(-1) : undefined;
  return {
    name: named(slot?.path ?? format.name),
    isDerived: checksum !== undefined || measures !== undefined || namesNext,
    source: raw && named(raw.path),
    isInPayload: prefix === PAYLOAD,
  };
}

/** Every name that a difference can have, and those of the layers. */
export function differenceNames(): string[] {
  const names = FORMATS.values().flatMap((format) =>
    [undefined, ...format.slots.values()].flatMap((slot) =>
      ["", OUTER, QUOTED].map((prefix) => newDifference(format, slot, prefix).name)
    )
  );
  return [...new Set([...OTHER_NAMES, ...names])];
}

/** A packet's layers, in the parts that are compared with each other. */
class Parts {
  layers!: LayerStack;
  /** The first layer inside all tunnels, the first of a quote or payload, and the first of a payload. */
  inner = 0;
  quote = 0;
  message = 0;
  /** The bytes behind the last header, and where they ended on the wire. */
  payloadAt = 0;
  payloadEnd = 0;
  wireEnd = 0;
  /** Whether an IP header says so. Without one, padding counts as payload. */
  isMeasured = false;
  /** Where the captured bytes end, and where the frame did. */
  end = 0;
  frameEnd = 0;
  linkType = 0;

  /** How many tunnels there are. */
  get depth(): number {
    return this.inner === 0 ? 0 : this.layers.places[this.inner].level;
  }

  /** The first layer inside the tunnels that it has more than the other. */
  firstSharedWith(other: Parts): number {
    const extra = this.depth - other.depth;
    let n = 0;
    while (n < this.inner && this.layers.places[n].level < extra) n++;
    return n;
  }

  /** Whether it has more than zeros from `at` on, past the first `size` bytes. */
  hasMoreThan(at: number, size: number): boolean {
    return !isZero(this.layers.bytes, at + size, this.end);
  }

  of(layers: LayerStack, start: number, end: number, frameEnd: number): void {
    this.layers = layers.finish();
    const { places, count } = layers;
    this.end = end;
    this.frameEnd = Math.max(end, frameEnd);
    this.inner = 0;
    let n = 0;
    for (; n < count && !places[n].quoted; n++) {
      if (places[n].level > places[this.inner].level) this.inner = n;
    }
    for (this.message = this.inner; this.message < count;) {
      const { format } = places[this.message++];
      if (isTransport(format) && (this.message !== n || n === count)) break;
    }
    this.quote = Math.min(n, this.message);
    const last = this.message > 0 ? places[this.message - 1] : undefined;
    const carrier = this.quote > 0 ? places[this.quote - 1] : undefined;
    this.payloadEnd = carrier?.end ?? end;
    this.payloadAt = Math.min(last ? last.at + last.size : start, this.payloadEnd);
    this.wireEnd = carrier?.wireEnd ?? this.frameEnd;
    this.isMeasured = carrier?.network !== undefined || carrier?.format.role === "ip";
    // A quote may end within TCP's header, after the ports and the sequence number.
    if (layers.failed && layers.cursor.quoted) this.payloadAt = this.payloadEnd;
  }
}

function isZero(bytes: Uint8Array, at: number, end: number): boolean {
  while (at < end && bytes[at] === 0) at++;
  return at >= end;
}

/** Make one, and reuse it. Either packet may be cut short: only what both hold is compared. */
export class Differences {
  #found: Difference[] = [];
  #layouts = [new Layout(), new Layout()];
  #before = new Parts();
  #after = new Parts();

  /** Sets the packet before (side 0) or after, which it borrows. */
  locate(side: number, bytes: Uint8Array, at: number, size: number, wire: number, link: number) {
    const { layers } = this.#layouts[side].locate(bytes, at, at + size, at + wire, link);
    const parts = side === 0 ? this.#before : this.#after;
    parts.linkType = link;
    parts.of(layers, at, at + size, at + wire);
  }

  /** The differences in the order of the layers. The list is borrowed until the next call. */
  find(): Difference[] {
    const before = this.#before, after = this.#after, found = this.#found;
    found.length = 0;
    const hasLayers = before.layers.count + after.layers.count > 0;
    if (!hasLayers && before.linkType !== after.linkType) found.push(IN_LINK_TYPE);
    // A tunnel that was added or removed is the outermost, and has no counterpart.
    const shared = before.firstSharedWith(after), otherShared = after.firstSharedWith(before);
    this.#inLayers(0, shared, 0, otherShared, OUTER);
    this.#inLayers(shared, before.inner, otherShared, after.inner, OUTER);
    this.#inLayers(before.inner, before.quote, after.inner, after.quote, "");
    this.#inLayers(before.quote, before.message, after.quote, after.message, QUOTED);
    this.#inCutQuote();
    if (this.#payloadDiffers()) {
      found.push(IN_PAYLOAD);
      const ends = [before.layers.count, after.layers.count];
      this.#inLayers(before.message, ends[0], after.message, ends[1], PAYLOAD);
    } else if (this.#trailerDiffers()) found.push(IN_TRAILER);
    return found;
  }

  #add(format: Format, slot: Slot | undefined, prefix: string): void {
    const difference = differenceOf(format, slot, prefix);
    if (!this.#found.includes(difference)) this.#found.push(difference);
  }

  /** Pairs the layers of two ranges in order, and names those that are left over. */
  #inLayers(first: number, end: number, next: number, otherEnd: number, prefix: string): void {
    const befores = this.#before.layers.places, afters = this.#after.layers.places;
    for (let n = first; n < end; n++) {
      const { format } = befores[n];
      let match = next;
      while (match < otherEnd && afters[match].format !== format) match++;
      if (match === otherEnd) {
        this.#add(format, undefined, prefix);
        continue;
      }
      for (; next < match; next++) this.#add(afters[next].format, undefined, prefix);
      this.#inLayer(befores[n], afters[next++], prefix);
    }
    for (; next < otherEnd; next++) this.#add(afters[next].format, undefined, prefix);
  }

  #inLayer(before: Place, after: Place, prefix: string): void {
    const a = this.#before.layers.bytes, b = this.#after.layers.bytes, { format } = before;
    const size = Math.min(before.size, before.end - before.at, after.size, after.end - after.at);
    const hasSameSize = before.size === after.size;
    if (hasSameSize && sameBytes(a, before.at, b, after.at, size)) return;
    const count = this.#found.length;
    this.#inFixedFields(format, before.at, after.at, size, prefix);
    const rest = size - format.size;
    if (!hasSameSize || !sameBytes(a, before.at + format.size, b, after.at + format.size, rest)) {
      this.#inValues(before, after, prefix);
    }
    // Bytes that belong to no field.
    if (this.#found.length === count) this.#add(format, undefined, prefix);
  }

  #inFixedFields(format: Format, at: number, other: number, size: number, prefix: string): void {
    const a = this.#before.layers.bytes, b = this.#after.layers.bytes, { stored } = format;
    for (let n = 0; n < stored.length; n++) {
      const slot = stored[n], { first, past } = slot;
      if (!slot.fixed || past > size) continue;
      if (sameBytes(a, at + first, b, other + first, past - first)) continue;
      if (slot.isNumber && slot.number(a, at) === slot.number(b, other)) continue;
      this.#add(format, slot, prefix);
    }
  }

  #inValues(before: Place, after: Place, prefix: string): void {
    const one = this.#before.layers.value(before), other = this.#after.layers.value(after);
    const textOf = (value: unknown): string => JSON.stringify(jsonOf(value));
    for (const slot of before.format.slots.values()) {
      if (slot.fixed || textOf(one[slot.name]) === textOf(other[slot.name])) continue;
      this.#add(before.format, slot, prefix);
    }
  }

  #inCutQuote(): void {
    const { failed, cursor } = this.#before.layers, other = this.#after.layers;
    if (!failed || failed !== other.failed || !cursor.quoted) return;
    const size = Math.min(cursor.end - cursor.at, other.cursor.end - other.cursor.at);
    this.#inFixedFields(failed, cursor.at, other.cursor.at, size, QUOTED);
  }

  #payloadDiffers(): boolean {
    const before = this.#before, after = this.#after;
    const size = Math.min(before.payloadEnd - before.payloadAt, after.payloadEnd - after.payloadAt);
    const a = before.layers.bytes, b = after.layers.bytes;
    if (!sameBytes(a, before.payloadAt, b, after.payloadAt, size)) return true;
    if (before.quote < before.message) return false;
    const length = before.wireEnd - before.payloadAt, otherLength = after.wireEnd - after.payloadAt;
    const isCut = before.payloadAt === before.end || after.payloadAt === after.end;
    if (length === otherLength) return false;
    if (before.isMeasured && after.isMeasured) return !isCut;
    return Math.max(length, otherLength) > PADDED_SIZE ||
      before.hasMoreThan(before.payloadAt, otherLength) ||
      after.hasMoreThan(after.payloadAt, length);
  }

  /** Zeros behind the datagram are padding, which ports add and routers drop. */
  #trailerDiffers(): boolean {
    const before = this.#before, after = this.#after;
    const size = Math.min(before.end - before.payloadEnd, after.end - after.payloadEnd);
    const a = before.layers.bytes, b = after.layers.bytes;
    return !sameBytes(a, before.payloadEnd, b, after.payloadEnd, size) ||
      before.hasMoreThan(before.payloadEnd, after.frameEnd - after.payloadEnd) ||
      after.hasMoreThan(after.payloadEnd, before.frameEnd - before.payloadEnd);
  }
}

const reused = new Differences();

/** Names such as `ipv4.ttl`, `vlan` and `payload`. */
export function changedFields(before: Packet, after: Packet): string[] {
  for (const [side, { bytes, wireLength, linkType }] of [before, after].entries()) {
    reused.locate(side, bytes, 0, bytes.length, wireLength, linkType);
  }
  return reused.find().map(({ name }) => name);
}
