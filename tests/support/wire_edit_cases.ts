// A case on the wire for each flag of tunnels, times, duplicates and fragments.

import { arp, build, ethernet, gre, ipv4, type Packet, udp, vxlan } from "../../mod.ts";
import { MAC_A, MAC_B, PLAIN } from "./edit_cases.ts";
import { filler, frame } from "./editing.ts";
import { snapped } from "./packets.ts";

export const DATAGRAM = frame(ipv4({ id: 9 }), udp(), filler(72));

/** The two fragments of an IPv4 packet in a plain frame. */
export function fragmentsOf(packet: Packet, size = 48) {
  const { src, dst, id, protocol } = packet.ipv4!, data = packet.bytes.subarray(34);
  const fields = { src, dst, id, protocol };
  return [
    frame(ipv4({ ...fields, moreFragments: true }), data.subarray(0, size)),
    frame(ipv4({ ...fields, fragmentOffset: size }), data.subarray(size)),
  ];
}

const hop = (ttl: number) => frame(ipv4({ ttl }), udp(), "data");
const ends = { src: "198.51.100.1", dst: "198.51.100.2", id: 1 };
const asking = (senderMac: string) => build(ethernet({ src: senderMac }), arp({ senderMac }));

// deno-fmt-ignore
export const WIRE_CASES = [
  [{ decap: true }, [frame(ipv4(), udp(), vxlan(), PLAIN.bytes)], [PLAIN]],
  [
    { encap: "gre", encapId: 7, encapEndpoints: `${ends.src}:${ends.dst}`, encapMacs: `${MAC_A},${MAC_B}` },
    [PLAIN],
    [build(ethernet({ src: MAC_A, dst: MAC_B }), ipv4(ends), gre({ key: 7, protocol: 0x6558 }), PLAIN.bytes)],
  ],
  // The source port is a hash, so the frames are cut before it.
  [
    { encap: "vxlan", encapPort: 8472, snaplen: 34 },
    [PLAIN],
    [snapped(frame(ipv4({ id: 1 }), udp(), vxlan(), PLAIN.bytes), 34)],
  ],
  [{ deep: true, enetSubsmac: `${MAC_A},${MAC_B}` }, [asking(MAC_A)], [asking(MAC_B)]],
  [{ dedup: true, dedupWindow: 9, dedupRouted: true }, [hop(9), hop(8), DATAGRAM], [hop(9), DATAGRAM]],
  [{ defragment: true }, fragmentsOf(DATAGRAM), [DATAGRAM]],
  [{ from: "+0s", until: "+1h" }, [PLAIN], [PLAIN]],
].map(([options, inputs, outputs]) => ({ options, inputs, outputs, side: 0 }));
