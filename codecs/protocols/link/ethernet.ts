// Ethernet (IEEE 802.3) and its VLAN tags (IEEE 802.1Q).

import { formatMac } from "../../base/addresses.ts";
import { getU16, setU16 } from "../../base/bytes.ts";
import { LINK_ETHERNET } from "../../links/link_types.ts";
import { addressField, checkFields, type Layer } from "../frame.ts";
import { HeaderView } from "../header_view.ts";
import { ETHER_EXPERIMENT, ETHER_VLAN } from "../numbers.ts";

export const ETHERNET_DST = 0, ETHERNET_SRC = 6, ETHERNET_TYPE = 12, ETHERNET_SIZE = 14;
export const VLAN_TYPE = 2, VLAN_SIZE = 4;
const VLAN_CONTROL = 0;

/** An Ethernet header. */
export interface Ethernet {
  /** The destination MAC address. */
  dst: string;
  /** The source MAC address. */
  src: string;
  /** The EtherType. */
  type: number;
}

/** A window on an Ethernet header. */
export class EthernetView extends HeaderView<Ethernet> {
  /** Makes a view of nothing. */
  constructor() {
    super(ETHERNET_SIZE);
  }
  /** The EtherType. */
  get type(): number {
    return getU16(this.bytes, this.at + ETHERNET_TYPE);
  }
  /** Copies the fields. */
  value(): Ethernet {
    const { bytes, at, type } = this;
    return {
      dst: formatMac(bytes, at + ETHERNET_DST),
      src: formatMac(bytes, at + ETHERNET_SRC),
      type,
    };
  }
}

/** An Ethernet layer. The addresses default to locally administered ones, the type to the payload's. */
export function ethernet(fields: Partial<Ethernet> = {}): Layer {
  checkFields("ethernet", fields, "dst src type");
  const dst = addressField("ethernet.dst", "mac", fields.dst ?? "02:00:00:00:00:02");
  const src = addressField("ethernet.src", "mac", fields.src ?? "02:00:00:00:00:01");
  return {
    name: "ethernet",
    linkType: LINK_ETHERNET,
    build(frame): void {
      frame.prepend(ETHERNET_SIZE);
      frame.bytes.set(dst, ETHERNET_DST);
      frame.bytes.set(src, ETHERNET_SRC);
      frame.u16(ETHERNET_TYPE, "type", fields.type ?? frame.etherType ?? ETHER_EXPERIMENT);
      frame.isNow({});
    },
  };
}

/** A VLAN tag. */
export interface Vlan {
  /** The VLAN's number, 0 to 4095. */
  id: number;
  /** The priority, 0 to 7. */
  priority: number;
  /** The drop eligible bit, formerly CFI. */
  dropEligible: boolean;
  /** The EtherType of what follows the tag. */
  type: number;
}

/** A window on a VLAN tag, from just after the EtherType that announces it. */
export class VlanView extends HeaderView<Vlan> {
  /** Makes a view of nothing. */
  constructor() {
    super(VLAN_SIZE);
  }
  /** The VLAN's number. */
  get id(): number {
    return getU16(this.bytes, this.at + VLAN_CONTROL) & 0xfff;
  }
  /** The EtherType of what follows. */
  get type(): number {
    return getU16(this.bytes, this.at + VLAN_TYPE);
  }
  /** Copies the fields. */
  value(): Vlan {
    const high = this.bytes[this.at + VLAN_CONTROL];
    return { id: this.id, priority: high >> 5, dropEligible: (high & 0x10) !== 0, type: this.type };
  }
}

/** An 802.1Q tag. For 802.1ad, give the layer before it `type: 0x88a8`. */
export function vlan(fields: Partial<Vlan> = {}): Layer {
  checkFields("vlan", fields, "id priority dropEligible type");
  return {
    name: "vlan",
    build(frame): void {
      frame.prepend(VLAN_SIZE);
      const control = frame.fit("priority", fields.priority ?? 0, 3) << 13 |
        (fields.dropEligible ? 0x1000 : 0) | frame.fit("id", fields.id ?? 1, 12);
      setU16(frame.bytes, VLAN_CONTROL, control);
      frame.u16(VLAN_TYPE, "type", fields.type ?? frame.etherType ?? ETHER_EXPERIMENT);
      frame.isNow({ etherType: ETHER_VLAN });
    },
  };
}
