// Builds packets, right and wrong, and writes them to a capture.
// deno run --allow-read=. --allow-write=. examples/build_packets.ts
// The capture is written beside its final name and then renamed, hence the whole folder.

import { build, ethernet, from, ipv4, ipv6, type Layer, tcp, udp, vlan } from "../mod.ts";

const VXLAN_PORT = 4789, VXLAN_SIZE = 8, HAS_VNI = 0x08;

/** A layer of your own puts its header in front of what is inside it (RFC 7348 §5). */
function vxlan(vni: number): Layer {
  return {
    name: "vxlan",
    build(frame): void {
      frame.prepend(VXLAN_SIZE);
      frame.u8(0, "flags", HAS_VNI);
      frame.u32(4, "vni", frame.fit("vni", vni, 24) * 256);
    },
  };
}

const tunnel = [ethernet(), ipv4(), udp({ dstPort: VXLAN_PORT }), vxlan(42)];
const packets = [
  // Lengths, checksums and types are computed…
  build(ethernet(), ipv4({ dst: "198.51.100.80" }), tcp({ dstPort: 443, flags: "S" })),
  build(ethernet(), vlan({ id: 100 }), ipv6(), udp({ dstPort: 5000 }), "hello"),
  build(...tunnel, ethernet(), ipv4({ src: "10.0.0.1", dst: "10.0.0.2" }), udp(), "inside"),
  // …unless they are given.
  build(ethernet(), ipv4(), tcp({ flags: "SF", checksum: 0xbad })),
];
for (const packet of packets) console.log(`${packet}`);
await from(packets).write("probes.pcap");
