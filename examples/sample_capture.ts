// Builds sample.pcap, which the recipes in docs/from-scapy.md read.
// deno run --allow-read=. --allow-write=. examples/sample_capture.ts

import { arp, build, dns, ethernet, from, http, icmp, ipv4, tcp, tls, udp, vxlan } from "../mod.ts";
import type { Packet, Part } from "../mod.ts";

const CLIENT = "10.0.0.5", RESOLVER = "198.51.100.53", WEB = "198.51.100.80";
const TIME_EXCEEDED = 11, START = 1_700_000_000;

function between(src: string, dst: string, ...parts: Part[]): Packet {
  return build(ethernet(), ipv4({ src, dst }), ...parts);
}

function lookup(name: string, id: number): Packet[] {
  const questions = [{ name }], answers = [{ name, type: "A" as const, data: WEB }];
  return [
    between(CLIENT, RESOLVER, udp({ srcPort: 40000 }), dns({ id, questions })),
    between(
      RESOLVER,
      CLIENT,
      udp({ srcPort: 53, dstPort: 40000 }),
      dns({ id, questions, answers }),
    ),
  ];
}

/** The handshake, and the client's first message. */
function connection(srcPort: number, dstPort: number, message: Part): Packet[] {
  const out = { srcPort, dstPort }, back = { srcPort: dstPort, dstPort: srcPort };
  return [
    between(CLIENT, WEB, tcp({ ...out, flags: "S", mss: 1460 })),
    between(WEB, CLIENT, tcp({ ...back, flags: "SA", ack: 1, mss: 1400 })),
    between(CLIENT, WEB, tcp({ ...out, flags: "PA", seq: 1, ack: 1 }), message),
  ];
}

const probe = build(ipv4({ src: CLIENT, dst: WEB, ttl: 1 }), udp({ dstPort: 33434 }));
const ping = between("172.16.0.1", "172.16.0.2", icmp());
const packets = [
  build(ethernet({ dst: "ff:ff:ff:ff:ff:ff" }), arp({ senderIp: CLIENT, targetIp: "10.0.0.1" })),
  ...lookup("www.example.com", 1),
  ...connection(40001, 80, http({ target: "/index.html", host: "www.example.com" })),
  ...lookup("shop.example.com", 2),
  ...connection(40002, 443, tls({ clientHello: { serverName: "shop.example.com" } })),
  between("10.0.0.1", CLIENT, icmp({ type: TIME_EXCEEDED }), probe),
  between("192.0.2.1", "192.0.2.2", udp(), vxlan({ vni: 42 }), ping),
];
for (const [n, packet] of packets.entries()) packet.seconds = START + n;
await from(packets).write("sample.pcap");
