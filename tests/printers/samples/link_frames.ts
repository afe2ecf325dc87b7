// Frames written in hex, for the samples of the link layers.

import { build, Packet } from "../../../codecs/packets/packet.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { udp } from "../../../codecs/protocols/transport/udp.ts";
import { ethernet } from "../../../codecs/protocols/link/ethernet.ts";
import { hex } from "../../support/packets.ts";

export const MAC_A = "020000000001", MAC_B = "020000000002", MAC_C = "020000000003";
export const MACS = MAC_B + MAC_A;
export const IP = build(ipv4(), udp({ srcPort: 40000, dstPort: 40001 })).bytes.toHex();
export const IP6 = `60000000 0000 3b40 ${"20010db8".padEnd(31, "0")}1 ${
  "20010db8".padEnd(31, "0")
}2`;
export const ETHER_IP = `${MACS} 0800 ${IP}`, SNAP_IP = `aaaa03 000000 0800 ${IP}`;

export const ascii = (text) => new TextEncoder().encode(text).toHex();
/** A number as `size` bytes. */
export const uint = (value, size) => value.toString(16).padStart(2 * size, "0");
/** A length field of `size` bytes that counts `body` and `extra` bytes more, and then `body`. */
export const sized = (size, body, extra = 0) => uint(hex(body).length + extra, size) + body;

export const onLink = (linkType, ...frames) =>
  frames.map((frame) => new Packet(hex(frame), { linkType }));
export const onEthernet = (type, ...payloads) =>
  onLink(1, ...payloads.map((payload) => MACS + type + payload));
export const on8023 = (header, ...payloads) =>
  onLink(1, ...payloads.map((payload) => MACS + sized(2, header + payload)));
export const onIp = (protocol, ...payloads) =>
  payloads.map((payload) => build(ethernet(), ipv4({ protocol }), hex(payload)));
export const onUdp = (dstPort, ...payloads) =>
  payloads.map((payload) =>
    build(ethernet(), ipv4(), udp({ srcPort: 40000, dstPort }), hex(payload))
  );
