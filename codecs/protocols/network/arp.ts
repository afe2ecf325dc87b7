// ARP (RFC 826).

import { formatIpv4, formatMac } from "../../base/addresses.ts";
import { getU16 } from "../../base/bytes.ts";
import { addressField, checkFields, type Layer } from "../frame.ts";
import { HeaderView } from "../header_view.ts";
import { ETHER_ARP } from "../numbers.ts";

export const ARP_HARDWARE = 0, ARP_PROTOCOL = 2, ARP_HARDWARE_SIZE = 4, ARP_PROTOCOL_SIZE = 5;
export const ARP_OPERATION = 6, ARP_ADDRESSES = 8;
export const ARP_REQUEST = 1, ARP_REPLY = 2;

// For IPv4 over Ethernet.
const SENDER_MAC = 8, SENDER_IP = 14, TARGET_MAC = 18, TARGET_IP = 24, ETHERNET_IPV4_SIZE = 28;
const ETHERNET_IPV4 = [0, 1, 8, 0, 6, 4];

/** An ARP message for IPv4 over Ethernet. */
export interface Arp {
  /** 1 for a request, 2 for a reply. */
  operation: number;
  /** The sender's MAC address. */
  senderMac: string;
  /** The sender's IPv4 address. */
  senderIp: string;
  /** The target's MAC address. */
  targetMac: string;
  /** The target's IPv4 address. */
  targetIp: string;
}

/** A window on an ARP message for IPv4 over Ethernet. */
export class ArpView extends HeaderView<Arp> {
  /** Makes a view of nothing. */
  constructor() {
    super(ETHERNET_IPV4_SIZE);
  }
  /** Also false for addresses of other sizes. */
  override moveTo(bytes: Uint8Array, at: number, end: number): boolean {
    return super.moveTo(bytes, at, end) && bytes[at + ARP_HARDWARE_SIZE] === 6 &&
      bytes[at + ARP_PROTOCOL_SIZE] === 4;
  }
  /** Copies the fields. */
  value(): Arp {
    const { bytes, at } = this;
    return {
      operation: getU16(bytes, at + ARP_OPERATION),
      senderMac: formatMac(bytes, at + SENDER_MAC),
      senderIp: formatIpv4(bytes, at + SENDER_IP),
      targetMac: formatMac(bytes, at + TARGET_MAC),
      targetIp: formatIpv4(bytes, at + TARGET_IP),
    };
  }
}

/** An ARP layer, by default a request from 192.0.2.1 for 192.0.2.2. */
export function arp(fields: Partial<Arp> = {}): Layer {
  checkFields("arp", fields, "operation senderMac senderIp targetMac targetIp");
  const addresses: [number, Uint8Array][] = [
    [SENDER_MAC, addressField("arp.senderMac", "mac", fields.senderMac ?? "02:00:00:00:00:01")],
    [SENDER_IP, addressField("arp.senderIp", "ipv4", fields.senderIp ?? "192.0.2.1")],
    [TARGET_MAC, addressField("arp.targetMac", "mac", fields.targetMac ?? "00:00:00:00:00:00")],
    [TARGET_IP, addressField("arp.targetIp", "ipv4", fields.targetIp ?? "192.0.2.2")],
  ];
  return {
    name: "arp",
    build(frame): void {
      frame.prepend(ETHERNET_IPV4_SIZE);
      frame.bytes.set(ETHERNET_IPV4);
      frame.u16(ARP_OPERATION, "operation", fields.operation ?? ARP_REQUEST);
      for (const [offset, address] of addresses) frame.bytes.set(address, offset);
      frame.isNow({ etherType: ETHER_ARP });
    },
  };
}
