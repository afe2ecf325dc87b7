import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "./batch.ts";
import { getU16 } from "../base/bytes.ts";
import { ABSENT, Layout } from "./layout.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import { buildBytes, isLayer, type Part } from "../protocols/frame.ts";
import type { HeaderView } from "../protocols/header_view.ts";
import * as eth from "../protocols/link/ethernet.ts";
import { type Arp, ArpView } from "../protocols/network/arp.ts";
import { type Icmp, ICMP_SIZE, IcmpView } from "../protocols/network/icmp_header.ts";
import { type Ipv4, Ipv4View } from "../protocols/network/ipv4.ts";
import { type Ipv6, Ipv6View } from "../protocols/network/ipv6.ts";
import { ETHER_ARP, IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP, isVlanType } from "../protocols/numbers.ts";
import { type Tcp, TcpView } from "../protocols/transport/tcp.ts";
import { type Udp, UDP_SIZE, UdpView } from "../protocols/transport/udp.ts";
import { PacketPrinter } from "../protocols/packet_printer.ts";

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

let linePrinter: PacketPrinter | undefined;

/** One packet. It owns its bytes, so it stays valid for as long as it is kept. */
export class Packet {
  /** The link type, as capture files number it. */
  readonly linkType: number;
  /** The length on the wire, which is more than `bytes.length` if the capture cut it. */
  wireLength: number;
  /** Whole seconds since 1970. */
  seconds: number;
  /** Nanoseconds within the second. */
  nanos: number;
  #origin: Origin | undefined;

  static {
    originOf = (packet) => packet.#origin;
  }

  /** Takes `bytes` as its own. The fields below read them anew each time. */
  constructor(readonly bytes: Uint8Array, info: PacketInfo = {}) {
    this.linkType = info.linkType ?? LINK_ETHERNET;
    this.wireLength = info.wireLength ?? bytes.length;
    this.seconds = info.seconds ?? 0;
    this.nanos = info.nanos ?? 0;
  }

  /** Copies packet `i` of a batch. */
  static from(batch: Batch, i: number): Packet {
    const packet = new Packet(batch.bytesOf(i).slice(), {
      linkType: batch.linkType(i),
      wireLength: batch.wire[i],
      seconds: batch.seconds[i],
      nanos: batch.nanos[i],
    });
    const note = batch.note[i] === 0 ? undefined : batch.notes[batch.note[i] - 1].slice();
    packet.#origin = { links: batch.links, link: batch.link[i], note };
    return packet;
  }

  /** The time, to the millisecond. */
  get date(): Date {
    return new Date(this.seconds * 1000 + this.nanos / 1e6);
  }

  /** The outermost Ethernet header. */
  get ethernet(): Readonly<eth.Ethernet> | undefined {
    return this.linkType === LINK_ETHERNET ? this.#read(new eth.EthernetView(), 0) : undefined;
  }

  /** The VLAN tags, from the outermost. */
  get vlans(): readonly Readonly<eth.Vlan>[] {
    const tags: eth.Vlan[] = [], view = new eth.VlanView(), { bytes } = this;
    if (this.linkType !== LINK_ETHERNET) return tags;
    for (let at = eth.ETHERNET_SIZE; view.moveTo(bytes, at, bytes.length); at += eth.VLAN_SIZE) {
      if (!isVlanType(getU16(bytes, at - 2))) break;
      tags.push(view.value());
    }
    return tags;
  }

  /** The ARP message. */
  get arp(): Readonly<Arp> | undefined {
    const { etherType, network } = this.#layout();
    return etherType === ETHER_ARP ? this.#read(new ArpView(), network) : undefined;
  }

  /** The first IP header, if it is IPv4. */
  get ipv4(): Readonly<Ipv4> | undefined {
    const { ipVersion, network } = this.#layout();
    return ipVersion === 4 ? this.#read(new Ipv4View(), network) : undefined;
  }

  /** The first IP header, if it is IPv6. */
  get ipv6(): Readonly<Ipv6> | undefined {
    const { ipVersion, network } = this.#layout();
    return ipVersion === 6 ? this.#read(new Ipv6View(), network) : undefined;
  }

  /** The TCP header. */
  get tcp(): Readonly<Tcp> | undefined {
    return this.#read(new TcpView(), this.#transport(IP_TCP));
  }

  /** The UDP header. */
  get udp(): Readonly<Udp> | undefined {
    return this.#read(new UdpView(), this.#transport(IP_UDP));
  }

  /** The ICMP header. */
  get icmp(): Readonly<Icmp> | undefined {
    return this.#read(new IcmpView(), this.#transport(IP_ICMP));
  }

  /** The ICMPv6 header. */
  get icmpv6(): Readonly<Icmp> | undefined {
    return this.#read(new IcmpView(), this.#transport(IP_ICMPV6));
  }

  /** Borrows what follows the TCP, UDP, ICMP or ICMPv6 header, without the link's padding. */
  get payload(): Uint8Array | undefined {
    const { ipVersion, protocol, transport, ipEnd } = this.#layout(), tcp = new TcpView();
    if (ipVersion === 0 || transport === ABSENT) return undefined;
    let size;
    if (protocol === IP_UDP) size = UDP_SIZE;
    else if (protocol === IP_ICMP || protocol === IP_ICMPV6) size = ICMP_SIZE;
    else if (protocol === IP_TCP && tcp.moveTo(this.bytes, transport, this.bytes.length)) {
      size = tcp.headerSize;
    }
    return size === undefined ? undefined : this.bytes.subarray(transport + size, ipEnd);
  }

  /** The text that `tcpdump -n -t -S` prints for it. */
  toString(): string {
    const printer = linePrinter ??= new PacketPrinter({ timeStyle: 1, absoluteSequence: true });
    if (printer.tryPrint(batchOf([this]), 0)) return `[${this.wireLength} bytes]`;
    return new TextDecoder().decode(printer.take()).trimEnd();
  }

  #layout(): Layout {
    return new Layout().locate(this.bytes, 0, this.bytes.length, this.wireLength, this.linkType);
  }

  #transport(protocol: number): number {
    const layout = this.#layout();
    return layout.ipVersion !== 0 && layout.protocol === protocol ? layout.transport : ABSENT;
  }

  #read<Value>(view: HeaderView<Value>, at: number): Value | undefined {
    return view.moveTo(this.bytes, at, this.bytes.length) ? view.value() : undefined;
  }
}

/** Builds a packet from its layers, outermost first, and then any payload. */
export function build(...parts: Part[]): Packet {
  const linkType = parts.length > 0 && isLayer(parts[0]) ? parts[0]?.linkType : undefined;
  return new Packet(buildBytes(...parts), { linkType });
}

/** Copies packets into a new batch. `links` gains an entry for each new link type. */
export function batchOf(packets: Iterable<Packet>, links: Link[] = [], firstNumber = 1): Batch {
  const batch = new Batch(links);
  for (const { bytes, linkType: type, wireLength, seconds, nanos } of packets) {
    const i = batch.add(bytes.length, seconds, nanos),
      link = links.findIndex((l) => l.type === type);
    batch.bytes.set(bytes, batch.offset[i]);
    batch.wire[i] = wireLength;
    batch.number[i] = firstNumber + i;
    batch.link[i] = link >= 0
      ? link
      : links.push({ type, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 }) - 1;
  }
  return batch;
}
