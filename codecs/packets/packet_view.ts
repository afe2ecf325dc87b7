// A packet where it lies in a batch, for reading and changing millions with no copy.

import { NO_BYTES } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import type { AnyCodec, ViewOf } from "../define/codec.ts";
import type { Format } from "../define/format.ts";
import { frozen, newView, type View, type Writer } from "../define/view.ts";
import * as core from "../protocols/families/core.ts";
import * as numbers from "../protocols/numbers.ts";
import { Batch } from "./batch.ts";
import { CheckSequence } from "./check_sequence.ts";
import { setInPlace } from "./in_place.ts";
import * as known from "./known_layers.ts";
import type { HeaderViews, PacketLayer } from "./known_layers.ts";
import type { Place, Stop } from "./layer_stack.ts";
import { Layout } from "./layout.ts";
import { Packet, type PacketJson } from "./packet.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { arpAt, ethernetAt, ipAt, payloadAt, transportAt } = known;
const { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers;

/** A getter for each built-in protocol gives a view of its first header, as a packet's does. */
export interface PacketView extends HeaderViews {}

/**
 * A borrowed packet: it and its headers are valid only until the function returns. Setting a field
 * changes the packet, and keeps its checksums right, those of tunnels around it too.
 */
export class PacketView {
  #layout = new Layout();
  #batch = new Batch();
  #bytes = NO_BYTES;
  #i = 0;
  #end = 0;
  #located = false;
  #write: Writer = (view, slot, value) => {
    const { layers, ipVersion, ipEnd } = this.#walk();
    const hasTrailer = ipVersion === 0 || ipEnd !== this.#end;
    const fcs = hasTrailer ? CheckSequence.of(this.#batch, this.#i) : undefined;
    let place = layers.at(0);
    for (let n = 1; place && (place.at < view.$at || place.format !== view.$format); n++) {
      place = layers.at(n);
    }
    setInPlace(view, slot, value, layers, place?.at === view.$at ? place : undefined);
    fcs?.write(this.#batch, this.#i);
    // A port or a type may now lead elsewhere.
    this.#located = false;
  };
  #ethernet = newView(core.ethernet.format, this.#write);
  #arp = newView(core.arp.format, this.#write);
  #ipv4 = newView(core.ipv4.format, this.#write);
  #ipv6 = newView(core.ipv6.format, this.#write);
  #tcp = newView(core.tcp.format, this.#write);
  #udp = newView(core.udp.format, this.#write);
  /** For each other protocol, a view for each of its headers in a packet. */
  #views = new Map<Format, View[]>();

  static {
    known.addGetters(this.prototype, (packet, format) => {
      return packet.#viewOf(known.firstUnquoted(packet.#walk().layers, format), 0);
    });
  }

  /** @internal Moves to packet `i`. */
  moveTo(batch: Batch, i: number): this {
    if (batch !== this.#batch) this.#batch = batch;
    if (batch.bytes !== this.#bytes) this.#bytes = batch.bytes;
    this.#i = i;
    this.#end = batch.offset[i] + batch.captured[i];
    this.#located = false;
    return this;
  }

  /** Its position in its source, from 1, before any filter. */
  get number(): number {
    return this.#batch.number[this.#i];
  }

  /** The name of the interface that it was captured on, where that is known. */
  get interface(): string | undefined {
    return this.#batch.links[this.#batch.link[this.#i]].name;
  }

  /** The link type, as capture files number it. */
  get linkType(): number {
    return this.#batch.linkType(this.#i);
  }

  /** The length on the wire. */
  get wireLength(): number {
    return this.#batch.wire[this.#i];
  }

  /** Whole seconds since 1970. */
  get seconds(): number {
    return this.#batch.seconds[this.#i];
  }

  /** Nanoseconds within the second. */
  get nanos(): number {
    return this.#batch.nanos[this.#i];
  }

  /** Borrows the captured bytes. No checksum follows a change to them. */
  get bytes(): Uint8Array {
    this.#located = false;
    return this.#batch.bytesOf(this.#i);
  }

  /** Borrows what follows the TCP, UDP, ICMP or ICMPv6 header, without the link's padding. */
  get payload(): Uint8Array | undefined {
    const layout = this.#walk(), at = payloadAt(layout, this.#bytes, this.#end);
    return at < 0 ? undefined : this.#bytes.subarray(at, Math.min(this.#end, layout.ipEnd));
  }

  /** The outermost Ethernet header. */
  get ethernet(): HeaderViews["ethernet"] {
    return this.#moved(this.#ethernet, ethernetAt(this.linkType, this.#batch.offset[this.#i]));
  }

  /** The ARP message. */
  get arp(): HeaderViews["arp"] {
    return this.#moved(this.#arp, arpAt(this.#walk(), this.#bytes));
  }

  /** The first IP header, if it is IPv4. */
  get ipv4(): HeaderViews["ipv4"] {
    return this.#moved(this.#ipv4, ipAt(this.#walk(), 4));
  }

  /** The first IP header, if it is IPv6. */
  get ipv6(): HeaderViews["ipv6"] {
    return this.#moved(this.#ipv6, ipAt(this.#walk(), 6));
  }

  /** The TCP header behind the first IP header. */
  get tcp(): HeaderViews["tcp"] {
    return this.#moved(this.#tcp, transportAt(this.#walk(), IP_TCP));
  }

  /** The UDP header behind the first IP header. */
  get udp(): HeaderViews["udp"] {
    return this.#moved(this.#udp, transportAt(this.#walk(), IP_UDP));
  }

  /** The ICMP header behind the first IP header. */
  get icmp(): HeaderViews["icmp"] {
    return transportAt(this.#walk(), IP_ICMP) < 0 ? undefined : this.layer(core.icmp);
  }

  /** The ICMPv6 header behind the first IP header. */
  get icmpv6(): HeaderViews["icmpv6"] {
    return transportAt(this.#walk(), IP_ICMPV6) < 0 ? undefined : this.layer(core.icmpv6);
  }

  /** The first header of a protocol at any depth, or the one after `skip` others. */
  layer<C extends AnyCodec>(codec: C, skip = 0): ViewOf<C> | undefined {
    return this.#viewOf(this.#walk().layers.find(known.formatOf(codec), skip), skip) as never;
  }

  /** A copy of every layer, from the outermost. */
  get layers(): readonly PacketLayer[] {
    return frozen(this.copy().layers);
  }

  /** A copy of the VLAN tags of the outermost Ethernet header. */
  get vlans(): Packet["vlans"] {
    return frozen(this.copy().vlans);
  }

  /** A copy of the packet in a tunnel or a quote. To change it in place, use `layer`. */
  get inner(): Packet | undefined {
    return this.copy().inner;
  }

  /** Why the layers end early, if a header is cut short or malformed. */
  get stopped(): Stop | undefined {
    return this.copy().stopped;
  }

  /** The time, to the millisecond. */
  get date(): Date {
    return new Date(this.seconds * 1000 + this.nanos / 1e6);
  }

  /** A copy that may be kept. */
  copy(): Packet {
    return Packet.from(this.#batch, this.#i);
  }

  /** The text of its {@link PacketView.copy}. */
  toString(): string {
    return this.copy().toString();
  }

  /** The JSON of its {@link PacketView.copy}. */
  toJSON(): PacketJson {
    return this.copy().toJSON();
  }

  /** @internal What `console.log` shows. */
  [Symbol.for("nodejs.util.inspect.custom")](): Packet {
    return this.copy();
  }

  #walk(): Layout {
    if (this.#located) return this.#layout;
    this.#located = true;
    return this.#layout.of(this.#batch, this.#i);
  }

  #moved<Header>(view: View, at: number): Header | undefined {
    if (at < 0 || at + view.$format.size > this.#end) return undefined;
    if (view.$bytes !== this.#bytes) view.$bytes = this.#bytes;
    view.$at = at;
    view.$end = this.#end;
    return view as Header;
  }

  #viewOf(place: Place | undefined, occurrence: number): View | undefined {
    if (!place) return undefined;
    const { format } = place;
    if (!this.#views.has(format)) this.#views.set(format, []);
    const view = this.#views.get(format)![occurrence] ??= newView(format, this.#write);
    view.$bytes = this.#bytes;
    view.$at = place.at;
    view.$end = place.end;
    return view;
  }
}

/** A stage that calls `visit` for each packet, and drops those for which it returns false. */
export function eachStage(visit: (packet: PacketView) => unknown): (batch: Batch) => Batch {
  const view = new PacketView();
  return (batch) => {
    const { count } = batch;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      const verdict = visit(view.moveTo(batch, i));
      if (verdict === false) continue;
      if (verdict instanceof Promise) throw new OptionError("each", "cannot be async");
      batch.move(i, kept++);
    }
    batch.count = kept;
    return batch;
  };
}
