// Builds packets, right and wrong, and writes them to a capture.
// deno run --allow-read=. --allow-write=. examples/build_packets.ts
// The capture is written beside its final name and then renamed, hence the whole folder.

import { build, dns, ethernet, from, ipv4, ipv6, tcp, udp, vlan, vxlan } from "../mod.ts";

const inner = build(ethernet(), ipv4({ src: "10.0.0.1", dst: "10.0.0.2" }), udp(), "inside");
const packets = [
  // Lengths, checksums, types and ports are computed…
  build(ethernet(), ipv4({ dst: "198.51.100.80" }), tcp({ dstPort: 443, flags: "S" })),
  build(ethernet(), vlan({ id: 100 }), ipv6(), udp(), dns({ questions: [{ name: "a.example" }] })),
  build(ethernet(), ipv4(), udp(), vxlan({ vni: 42 }), inner),
  // …unless they are given.
  build(ethernet(), ipv4(), tcp({ flags: "SF", checksum: 0xbad })),
];
for (const packet of packets) console.log(`${packet}`);
await from(packets).write("probes.pcap");
