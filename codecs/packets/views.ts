// Views for stages of your own, which move them from header to header.

import type { AnyCodec, ValueOf, ViewOf } from "../define/codec.ts";
import type { Slot } from "../define/slot.ts";
import { addAccessors, type HeaderView, View } from "../define/view.ts";
import { ethernet, vlan } from "../protocols/link/ethernet.ts";
import { arp, isPlainArp } from "../protocols/network/arp.ts";
import "../protocols/network/extension_headers.ts";
import { icmp } from "../protocols/network/icmp_header.ts";
import { ipv4 } from "../protocols/network/ipv4.ts";
import { ipv6 } from "../protocols/network/ipv6.ts";
import { tcp } from "../protocols/transport/tcp.ts";
import { udp } from "../protocols/transport/udp.ts";
import { setInPlace } from "./in_place.ts";
import { LayerStack } from "./layer_stack.ts";

/** A window on a header that starts with two ports. Setting one patches the checksum. */
export interface PortsView<Value> extends HeaderView<Value> {
  /** The source port. */
  srcPort: number;
  /** The destination port. */
  dstPort: number;
}

/** What a subclass of a view may use. */
declare abstract class HeaderPlace {
  /** The buffer that holds the header. */
  protected readonly bytes: Uint8Array;
  /** Where the header starts. */
  protected readonly at: number;
  /** Where the captured bytes end. */
  protected readonly end: number;
}

class PlacedView extends View {
  protected get bytes(): Uint8Array {
    return this.$bytes;
  }

  protected get at(): number {
    return this.$at;
  }

  protected get end(): number {
    return this.$end;
  }
}

const layers = new LayerStack();

/** Such a view knows nothing of the layers around it, and needs a walk only for those inside. */
function write(view: View, slot: Slot, value: unknown): void {
  const { $format: format, $bytes: bytes, $at: at, $end: end } = view;
  const isPlain = slot.fixed && slot.isNumber &&
    typeof format.checksum?.spec.checksum !== "function";
  const place = isPlain ? undefined : layers.start(bytes, at, end, end, format).at(0);
  setInPlace(view, slot, value, layers, place);
}

/**
 * The class of a protocol's movable view. Setting a field keeps the header's own checksum right,
 * and for an IP address that of TCP or UDP too. Those of a tunnel around it need `each`.
 */
export function viewClass<C extends AnyCodec, Own = unknown>(
  { format }: C,
): new () => Omit<ViewOf<C>, keyof Own> & Own & HeaderView<ValueOf<C>> & HeaderPlace {
  class Moving extends PlacedView {
    constructor() {
      super(format, write);
    }
  }
  addAccessors(Moving.prototype, format);
  return Moving as never;
}

/** A window on an Ethernet header. */
export class EthernetView extends viewClass(ethernet) {}

/** A window on a VLAN tag, from just after the EtherType that announces it. */
export class VlanView extends viewClass(vlan) {}

/** A window on an ARP message for IPv4 over Ethernet. */
export class ArpView extends viewClass(arp) {
  /** Also false for addresses of other sizes. */
  override moveTo(bytes: Uint8Array, at: number, end: number): boolean {
    return super.moveTo(bytes, at, end) && isPlainArp(bytes, at);
  }
}

/** A window on an IPv4 header. */
export class Ipv4View extends viewClass(ipv4) {}

/** A window on an IPv6 header. */
export class Ipv6View extends viewClass(ipv6) {}

/** A window on an ICMP or ICMPv6 header. */
export class IcmpView extends viewClass(icmp) {}

/** A window on a UDP header. */
export class UdpView extends viewClass(udp) {}

/** A window on a TCP header. Its `flags` are a byte. */
export class TcpView extends viewClass<typeof tcp, { flags: number }>(tcp) {}

const FLAGS = tcp.format.slots.get("flags")!;
Object.defineProperty(TcpView.prototype, "flags", {
  get(this: View): number {
    return this.$bytes[this.$at + FLAGS.first];
  },
  set(this: View, flags: number): void {
    write(this, FLAGS, flags);
  },
});
