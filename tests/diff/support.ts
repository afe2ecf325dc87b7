// Traffic, and devices written as functions, so that what became of each packet is known.

import { build, ethernet, from, ipv4, Packet, tcp, udp } from "../../mod.ts";
import { timed } from "../support/packets.ts";

export const HOST = "10.0.0.1", SERVER = "198.51.100.7", PUBLIC = "203.0.113.1";

export const segment = (fields: object, payload = "", ip: object = {}) =>
  build(ethernet(), ipv4({ src: HOST, dst: SERVER, ...ip }), tcp(fields), payload);

export const datagram = (fields: object, payload: string | Uint8Array = "", ip: object = {}) =>
  build(ethernet(), ipv4({ src: HOST, dst: SERVER, ...ip }), udp(fields), payload);

/** One direction of a connection. All of them are alike but for their ports, and their text. */
export function connection(srcPort: number, dstPort = 80, text = "GET /") {
  const ports = { srcPort, dstPort }, end = 101 + text.length;
  return [
    segment({ ...ports, seq: 100, flags: "S", mss: 1460 }),
    segment({ ...ports, seq: 101, ack: 901, flags: "A" }),
    segment({ ...ports, seq: 101, ack: 901, flags: "PA" }, text),
    segment({ ...ports, seq: end, ack: 950, flags: "A" }),
    segment({ ...ports, seq: end, ack: 990, flags: "A" }),
    segment({ ...ports, seq: end, ack: 990, flags: "FA" }),
  ];
}

export const interleaved = (...flows: Packet[][]) =>
  timed(flows[0].flatMap((_, n) => flows.map((flow) => flow[n])));

export function masqueraded(packet: Packet, portOf = (port: number) => port) {
  const layer = packet.tcp ? "tcp" : "udp";
  return packet.with({
    ipv4: { src: PUBLIC, ttl: 63 },
    [layer]: { srcPort: portOf(packet[layer]!.srcPort) },
  });
}

export const scrambled = (packet: Packet) => masqueraded(packet, (port) => 65535 - port * 7 % 9973);

export function later(packet: Packet, nanos: number) {
  const sum = packet.nanos + nanos, seconds = packet.seconds + Math.floor(sum / 1e9);
  return new Packet(packet.bytes, { ...packet, seconds, nanos: (sum % 1e9 + 1e9) % 1e9 });
}

/** An untagged IPv4 packet in fragments with `size` bytes of data (RFC 791 §3.2). */
export function fragmented(packet: Packet, size: number) {
  const { src, dst, id, ttl, protocol } = packet.ipv4!, data = packet.bytes.subarray(34);
  return Array.from({ length: Math.ceil(data.length / size) }, (_, n) => {
    const place = { fragmentOffset: n * size, moreFragments: (n + 1) * size < data.length };
    const header = ipv4({ src, dst, id, ttl, protocol, ...place });
    return build(ethernet(), header, data.slice(n * size, (n + 1) * size));
  });
}

export function flipped(packet: Packet, at: number) {
  const bytes = packet.bytes.slice();
  bytes[at < 0 ? bytes.length + at : at] ^= 1;
  return new Packet(bytes, packet);
}

export const edited = (packets: Packet[], edits: object) => from(packets).edit(edits).toArray();
