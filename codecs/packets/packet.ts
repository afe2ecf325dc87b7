import { concatBytes } from "../base/bytes.ts";
import { OptionError } from "../base/errors.ts";
import { refuse } from "../define/checks.ts";
import type { AnyCodec, InputOf, ValueOf } from "../define/codec.ts";
import type { Format, Values } from "../define/format.ts";
import { jsonOf } from "../define/values.ts";
import { LINK_ETHERNET, LINK_RAW } from "../links/link_types.ts";
import * as core from "../protocols/families/core.ts";
import type { Layer } from "../protocols/frame.ts";
import * as numbers from "../protocols/numbers.ts";
import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "./batch.ts";
import { buildBytes, isLayer } from "./build.ts";
import { asLayer, carriedBy } from "./carried.ts";
import { nameChanges } from "./changes.ts";
import { CheckSequence } from "./check_sequence.ts";
import * as known from "./known_layers.ts";
import type { HeaderChanges, PacketHeaders, PacketLayer } from "./known_layers.ts";
import { LayerStack, type Stop } from "./layer_stack.ts";
import { Layout } from "./layout.ts";
import { hexdumpOf, layersText, tcpdumpText } from "./packet_text.ts";
import { Revision } from "./revision.ts";

// V8 folds a module's own constants into the code, but looks an import up at each use.
const { arpAt, ethernetAt, ipAt, payloadAt, transportAt } = known;
const { IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } = numbers;
const [ETHERNET, VLAN, ARP, IPV4, IPV6, TCP, UDP, ICMP, ICMPV6] = [
  ...[core.ethernet, core.vlan, core.arp, core.ipv4, core.ipv6],
  ...[core.tcp, core.udp, core.icmp, core.icmpv6],
].map(({ format }) => format);

/** What is known about a packet beside its bytes. */
export interface PacketInfo {
  /** The link type, as capture files number it. The default is 1, Ethernet. */
  linkType?: number;
  /** The length on the wire. The default is that of the bytes. */
  wireLength?: number;
  /** Whole seconds since 1970. */
  seconds?: number;
  /** Nanoseconds within the second. */
  nanos?: number;
  /** Its position in its source, from 1. */
  number?: number;
}

/** What a packet had in its source beside its bytes and its time. */
export interface Origin {
  readonly links: readonly Link[];
  /** An index into `links`. */
  readonly link: number;
  /** Its raw pcapng options, such as comments. */
  readonly note: Uint8Array | undefined;
}

/** Gives nothing for a packet that was built. */
export let originOf: (packet: Packet) => Origin | undefined;

/** What `with` changes: for each layer its fields, the payload, and the packet inside. */
export interface PacketChanges extends HeaderChanges {
  /** What follows the TCP, UDP, ICMP or ICMPv6 header, or else the last layer. */
  payload?: Uint8Array | string;
  /** Changes to the packet in a tunnel or a quote, or another in its place. */
  inner?: PacketChanges | Packet;
}

/** A packet as JSON. Bytes are hex digits. */
export interface PacketJson {
  /** Its position in its source, from 1. */
  number?: number;
  /** Whole seconds since 1970. */
  seconds: number;
  /** Nanoseconds within the second. */
  nanos: number;
  /** The interface's name. */
  interface?: string;
  /** The link type. */
  linkType: number;
  /** How many bytes were captured. */
  capturedLength: number;
  /** The length on the wire. */
  wireLength: number;
  /** Each layer's name, the offset of its header, and its fields. */
  layers: ({ name: string; offset: number } & Record<string, unknown>)[];
  /** Why the layers end early. */
  stopped?: Stop;
  /** The captured bytes. */
  bytes: string;
}

/** All packets share one walk, which is that of the packet with the serial number `walked`. */
const layout = new Layout();
let walked = 0, serials = 0;
const row = new Batch();

/** Tells the constructor to copy `bytes` out of the buffer on first use: a copy costs a microsecond. */
const LENT_LATER: PacketInfo = {};
let lendBytes: (this: Packet) => Uint8Array;

/** It makes an own, enumerable getter in a quarter of the time that `defineProperty` takes. */
interface Legacy {
  __defineGetter__(name: string, get: () => unknown): void;
}

/** A getter for each built-in protocol gives its first header, inside tunnels too. */
export interface Packet extends PacketHeaders {}

/** One packet. It owns its bytes, so it stays valid for as long as it is kept. */
export class Packet {
  /** The captured bytes. They may be changed in place, and the getters then see that. */
  declare readonly bytes: Uint8Array;
  /** The link type, as capture files number it. */
  declare readonly linkType: number;
  /** The length on the wire, which is more than `bytes.length` if the capture cut it. */
  declare wireLength: number;
  /** Whole seconds since 1970. */
  declare seconds: number;
  /** Nanoseconds within the second. */
  declare nanos: number;
  // Until `bytes` is asked for, they may lie among those of a few other packets.
  #buffer: Uint8Array;
  #at = 0;
  #end = 0;
  /** While it is not 0, no one else has the bytes, so a walk stays good. */
  #serial = 0;
  #number: number | undefined;
  #links: readonly Link[] | undefined;
  #link = 0;
  #note: Uint8Array | undefined;

  static {
    originOf = (packet) =>
      packet.#links && { links: packet.#links, link: packet.#link, note: packet.#note };
    lendBytes = function (): Uint8Array {
      return this.#lend();
    };
    known.addGetters(this.prototype, (packet, format) => {
      const { layers } = packet.#walk(), place = known.firstUnquoted(layers, format);
      return place && layers.value(place);
    });
  }

  /** Takes `bytes` as its own. */
  constructor(bytes: Uint8Array, info: PacketInfo = {}) {
    this.#buffer = bytes;
    if (info === LENT_LATER) {
      // `within` sets the rest.
      (this as unknown as Legacy).__defineGetter__("bytes", lendBytes);
      return;
    }
    if (!ArrayBuffer.isView(bytes)) refuse("Packet", bytes, "a Uint8Array");
    this.bytes = bytes;
    this.#end = bytes.length;
    this.#number = info.number;
    this.linkType = info.linkType ?? LINK_ETHERNET;
    this.wireLength = info.wireLength ?? bytes.length;
    this.seconds = info.seconds ?? 0;
    this.nanos = info.nanos ?? 0;
  }

  /** Copies packet `i` of a batch. */
  static from(batch: Batch, i: number): Packet {
    return new Packet(batch.bytesOf(i).slice()).#describe(batch, i);
  }

  /** @internal Packet `i` of a batch, whose bytes are at `at` in a copy that no one will change. */
  static within(copy: Uint8Array, at: number, batch: Batch, i: number): Packet {
    const packet = new Packet(copy, LENT_LATER);
    packet.#at = at;
    packet.#end = at + batch.captured[i];
    packet.#serial = ++serials;
    return packet.#describe(batch, i);
  }

  /** The time, to the millisecond. */
  get date(): Date {
    return new Date(this.seconds * 1000 + this.nanos / 1e6);
  }

  /** Its position in its source, from 1, before any filter. A built packet has none. */
  get number(): number | undefined {
    return this.#number;
  }

  /** The name of the interface that it was captured on, where that is known. */
  get interface(): string | undefined {
    return this.#links?.[this.#link].name;
  }

  /** The outermost Ethernet header. */
  get ethernet(): Readonly<core.Ethernet> | undefined {
    this.#walk();
    return this.#read(ETHERNET, ethernetAt(this.linkType, this.#at));
  }

  /** The VLAN tags of the outermost Ethernet header, from the first. */
  get vlans(): readonly Readonly<core.Vlan>[] {
    const tags: Values[] = [], { layers } = this.#walk();
    if (this.linkType !== LINK_ETHERNET) return [];
    for (let n = 1; layers.at(n)?.format === VLAN; n++) tags.push(layers.value(layers.places[n]));
    return tags as core.Vlan[];
  }

  /** The ARP message. */
  get arp(): Readonly<core.Arp> | undefined {
    return this.#read(ARP, arpAt(this.#walk(), this.#buffer));
  }

  /** The first IP header, if it is IPv4. */
  get ipv4(): Readonly<core.Ipv4> | undefined {
    return this.#read(IPV4, ipAt(this.#walk(), 4));
  }

  /** The first IP header, if it is IPv6. */
  get ipv6(): Readonly<core.Ipv6> | undefined {
    return this.#read(IPV6, ipAt(this.#walk(), 6));
  }

  /** The TCP header behind the first IP header. */
  get tcp(): Readonly<core.Tcp> | undefined {
    return this.#read(TCP, transportAt(this.#walk(), IP_TCP));
  }

  /** The UDP header behind the first IP header. */
  get udp(): Readonly<core.Udp> | undefined {
    return this.#read(UDP, transportAt(this.#walk(), IP_UDP));
  }

  /** The ICMP header behind the first IP header. */
  get icmp(): Readonly<core.Icmp> | undefined {
    return this.#readMessage(ICMP, IP_ICMP);
  }

  /** The ICMPv6 header behind the first IP header. */
  get icmpv6(): Readonly<ValueOf<typeof core.icmpv6>> | undefined {
    return this.#readMessage(ICMPV6, IP_ICMPV6);
  }

  /** Borrows what follows the TCP, UDP, ICMP or ICMPv6 header, without the link's padding. */
  get payload(): Uint8Array | undefined {
    const { bytes } = this, at = payloadAt(this.#walk(), bytes, bytes.length);
    return at < 0 ? undefined : bytes.subarray(at, layout.ipEnd);
  }

  /** Every layer, from the outermost, into tunnels and quotes. */
  get layers(): PacketLayer[] {
    const layers = this.#walk().layers.finish();
    return layers.found().map((place) => {
      return { name: place.format.name, ...layers.value(place) } as PacketLayer;
    });
  }

  /** The first header of a protocol at any depth, or the one after `skip` others. */
  layer<C extends AnyCodec>(codec: C, skip = 0): Readonly<ValueOf<C>> | undefined {
    const { layers } = this.#walk(), place = layers.find(known.formatOf(codec), skip);
    return place && layers.value(place) as ValueOf<C>;
  }

  /** A copy of the packet that this one carries in a tunnel, or quotes in an ICMP error. */
  get inner(): Packet | undefined {
    const first = this.#walk().layers.finish().found().find(({ level }) => level > 0);
    if (!first) return undefined;
    const { format, at, outer, quoted } = first, { end } = outer!;
    const wireEnd = quoted ? Math.max(first.wireEnd, end) : outer!.wireEnd;
    const linkType = format.definition.linkType?.[0] ?? LINK_RAW;
    return this.#relative(this.#copy(at, end), wireEnd - at, linkType);
  }

  /** Why the layers end early, if a header is cut short or malformed. */
  get stopped(): Stop | undefined {
    return this.#walk().layers.stop();
  }

  /**
   * A new packet, in which the first layer of each name has these fields. Lengths and checksums
   * follow, outer ones too, unless they are given, and so does a frame check sequence. All other
   * bytes, the time and the interface stay.
   */
  with(changes: PacketChanges): Packet;
  /** The same for one layer of any protocol: the first, or the one after `skip` others. */
  with<C extends AnyCodec>(codec: C, fields: InputOf<C>, skip?: number): Packet;
  with(changes: PacketChanges | AnyCodec, fields?: Values, skip = 0): Packet {
    const fcs = CheckSequence.of(this.#asRow(), 0), fcsSize = fcs?.size ?? 0;
    const whole = this.#captured(), wireSize = this.wireLength - fcsSize;
    const bytes = new Uint8Array(fcs ? whole.subarray(0, -fcsSize) : whole);
    const layers = new LayerStack().start(bytes, 0, bytes.length, wireSize, this.linkType);
    const revision = new Revision(layers);
    if (typeof changes === "function") {
      const format = known.formatOf(changes), place = layers.find(format, skip);
      if (!place) throw new OptionError(format.name, "the packet has no such layer");
      revision.change(place, fields!);
    } else nameChanges(revision, layers.found(), changes as Values);
    revision.finish();
    const size = revision.bytes.length, isCut = wireSize > bytes.length;
    const wireLength = isCut ? Math.max(size, wireSize + revision.growth) : size;
    if (!fcs) return this.#relative(revision.bytes, wireLength, this.linkType);
    const sealed = concatBytes([revision.bytes, new Uint8Array(fcsSize)]);
    const packet = this.#relative(sealed, sealed.length, this.linkType);
    fcs.write(packet.#asRow(), 0);
    return packet;
  }

  /** The text that `tcpdump -n -t -S` prints for it. With the codecs alone, its layers' names. */
  toString(): string {
    return tcpdumpText.of?.(batchOf([this])) ?? this.layers.map(({ name }) => name).join(" / ");
  }

  /** Gives text with a line for each field of each layer. */
  show(): string {
    const { stopped } = this, fault = stopped ? [`${stopped.reason}: ${stopped.message}`] : [];
    return [...layersText(this.layers), ...fault].join("\n");
  }

  /** Gives its bytes as lines of hex digits and characters. */
  hexdump(): string {
    return hexdumpOf(this.#captured());
  }

  /** What `JSON.stringify` writes for it. */
  toJSON(): PacketJson {
    const { number, seconds, nanos, linkType, wireLength, stopped } = this;
    const stack = this.#walk().layers.finish();
    const layers = stack.found().map((place) => {
      return { name: place.format.name, offset: place.at - this.#at, ...stack.value(place) };
    });
    const bytes = this.#captured(), capturedLength = bytes.length;
    const time = { number, seconds, nanos, interface: this.interface };
    const lengths = { linkType, capturedLength, wireLength };
    return jsonOf({ ...time, ...lengths, layers, stopped, bytes }) as PacketJson;
  }

  /** @internal What `console.log` shows, in Deno and in Node. */
  [Symbol.for("nodejs.util.inspect.custom")](
    _depth: number,
    options: object,
    inspect: (value: unknown, options: object) => string,
  ): string {
    const { number, wireLength, layers, stopped } = this;
    const time = this.seconds === 0 && this.nanos === 0 ? undefined : this.date;
    const all = { number, time, interface: this.interface, wireLength, layers, stopped };
    const shown = Object.entries(all).filter(([, value]) => value !== undefined);
    return `Packet ${inspect(Object.fromEntries(shown), { ...options, depth: null })}`;
  }

  /** @internal What a notebook shows. */
  [Symbol.for("Jupyter.display")](): Record<string, string> {
    return { "text/plain": this.show() };
  }

  #describe(batch: Batch, i: number): this {
    (this as { linkType: number }).linkType = batch.linkType(i);
    this.wireLength = batch.wire[i];
    this.seconds = batch.seconds[i];
    this.nanos = batch.nanos[i];
    this.#number = batch.number[i];
    this.#links = batch.links;
    this.#link = batch.link[i];
    if (batch.note[i] !== 0) this.#note = batch.notes[batch.note[i] - 1].slice();
    return this;
  }

  /** A packet with these bytes, from the same time and place. */
  #relative(bytes: Uint8Array, wireLength: number, linkType: number): Packet {
    const { seconds, nanos, number } = this;
    const packet = new Packet(bytes, { linkType, wireLength, seconds, nanos, number });
    packet.#links = this.#links;
    packet.#link = this.#link;
    packet.#note = this.#note;
    return packet;
  }

  /** Lends its bytes to a batch that all packets share, as its only row. */
  #asRow(): Batch {
    const bytes = this.#captured(), source = this.#links?.[this.#link], type = this.linkType;
    row.borrow(bytes);
    row.links = [source?.type === type ? source : { type, snapLength: 0, digits: 9 }];
    row.point(0, bytes.length, this.wireLength, 0, 0);
    if (this.#note && source?.type === type) row.note[0] = row.notes.push(this.#note);
    return row;
  }

  /** Borrows its bytes, without making the copy that `bytes` may need. */
  #captured(): Uint8Array {
    return this.#serial === 0 ? this.bytes : this.#buffer.subarray(this.#at, this.#end);
  }

  /** Node's `Buffer` has a `slice` that does not copy. */
  #copy(at: number, end: number): Uint8Array {
    return new Uint8Array(this.#buffer.subarray(at, end));
  }

  #lend(): Uint8Array {
    if (this.#serial === 0) return this.#buffer;
    this.#buffer = this.#buffer.slice(this.#at, this.#end);
    this.#end -= this.#at;
    this.#at = this.#serial = 0;
    return this.#buffer;
  }

  /** A script that is not type-checked may have put other bytes in their place. */
  #follow(): void {
    this.#buffer = this.bytes;
    this.#end = this.#buffer.length;
  }

  #walk(): Layout {
    if (this.#serial === walked && walked !== 0) return layout;
    walked = this.#serial;
    if (walked === 0) this.#follow();
    const at = this.#at;
    return layout.locate(this.#buffer, at, this.#end, at + this.wireLength, this.linkType);
  }

  #read<Value>(format: Format, at: number): Value | undefined {
    if (at < 0 || at + format.size > this.#end) return undefined;
    return format.readAt(this.#buffer, at, this.#end) as Value;
  }

  /** For a header whose body goes on to the end of its datagram, but not into the link's padding. */
  #readMessage<Value>(format: Format, protocol: number): Value | undefined {
    const at = transportAt(this.#walk(), protocol);
    if (at < 0 || at + format.size > this.#end) return undefined;
    const end = Math.max(at + format.size, Math.min(this.#end, layout.ipEnd));
    return format.readAt(this.#buffer, at, end) as Value;
  }
}

/** A layer, a whole packet to carry, or a payload: bytes, or text in UTF-8. */
export type Part = Layer | Packet | Uint8Array | string;

/** Builds a packet from its layers, outermost first, and then any payload. */
export function build(...parts: Part[]): Packet {
  const pieces = parts.map((part, n) => {
    if (!(part instanceof Packet)) return part;
    const outer = parts[n - 1] as Layer | undefined;
    return asLayer(outer?.declared && !outer.namesPayload ? carriedBy(outer.name, part) : part);
  });
  const linkType = pieces.length > 0 && isLayer(pieces[0]) ? pieces[0]?.linkType : undefined;
  return new Packet(buildBytes(...pieces), { linkType });
}

/** Copies packets into a new batch. `links` gains an entry for each new link type. */
export function batchOf(packets: Iterable<Packet>, links: Link[] = [], firstNumber = 1): Batch {
  const batch = new Batch(links);
  for (const { bytes, linkType: type, wireLength, seconds, nanos } of packets) {
    const i = batch.add(bytes.length, seconds, nanos);
    let link = links.findIndex((known) => known.type === type);
    if (link < 0) link = links.push({ type, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 }) - 1;
    batch.bytes.set(bytes, batch.offset[i]);
    batch.wire[i] = wireLength;
    batch.number[i] = firstNumber + i;
    batch.link[i] = link;
  }
  return batch;
}
