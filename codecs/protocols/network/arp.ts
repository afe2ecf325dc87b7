// ARP (RFC 826).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { ETHER_ARP, ETHER_IPV4 } from "../numbers.ts";

export const ARP_REQUEST = 1, ARP_REPLY = 2;
const ETHER_REVERSE_ARP = 0x8035, MAC_SIZE = 6, IPV4_SIZE = 4;

/** ARP for IPv4 over Ethernet, by default a request from 192.0.2.1 for 192.0.2.2. */
export const arp = defineCodec({
  name: "arp",
  etherType: [ETHER_ARP, ETHER_REVERSE_ARP],
  fields: {
    /** The kind of link: 1 is Ethernet. */
    hardwareType: field.u16({ default: 1, wireshark: "arp.hw.type" }).hidden(),
    /** The EtherType of the addresses asked about. */
    protocolType: field.u16({ default: ETHER_IPV4, hex: true, wireshark: "arp.proto.type" })
      .hidden(),
    /** The size of a link address. */
    hardwareSize: field.u8({ default: MAC_SIZE, wireshark: "arp.hw.size" }).hidden(),
    /** The size of a network address. */
    protocolSize: field.u8({ default: IPV4_SIZE, wireshark: "arp.proto.size" }).hidden(),
    /** 1 for a request, 2 for a reply. */
    operation: field.u16({ default: ARP_REQUEST, wireshark: "arp.opcode" }),
    /** The sender's MAC address. */
    senderMac: field.mac({ default: "02:00:00:00:00:01", wireshark: "arp.src.hw_mac" }),
    /** The sender's IPv4 address. */
    senderIp: field.ipv4({ default: "192.0.2.1", wireshark: "arp.src.proto_ipv4" }),
    /** The target's MAC address. */
    targetMac: field.mac({ wireshark: "arp.dst.hw_mac" }),
    /** The target's IPv4 address. */
    targetIp: field.ipv4({ default: "192.0.2.2", wireshark: "arp.dst.proto_ipv4" }),
  },
  recognize: ({ bytes, at, length }): boolean => length < ARP_OPERATION || isPlainArp(bytes, at),
});

/** An ARP message for IPv4 over Ethernet. */
export type Arp = ValueOf<typeof arp>;

export const {
  hardwareType: ARP_HARDWARE,
  protocolType: ARP_PROTOCOL,
  hardwareSize: ARP_HARDWARE_SIZE,
  protocolSize: ARP_PROTOCOL_SIZE,
  operation: ARP_OPERATION,
  senderMac: ARP_ADDRESSES,
} = arp.offsets;

/** Whether the message's addresses have the sizes of MAC and IPv4 addresses. */
export function isPlainArp(bytes: Uint8Array, at: number): boolean {
  return bytes[at + ARP_HARDWARE_SIZE] === MAC_SIZE && bytes[at + ARP_PROTOCOL_SIZE] === IPV4_SIZE;
}
