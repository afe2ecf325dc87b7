// The learning frames of RFC 2544 §23. They tell a switch where a stream's destinations are, so
// that it does not flood.

import { build, Packet } from "../../codecs/packets/packet.ts";
import { ethernet, vlan } from "../../codecs/protocols/link/ethernet.ts";
import { type Batches, firstPackets } from "../core/pipeline/stages.ts";

/** The destinations of this many packets are taught. */
const PACKETS_READ = 16_384;
/** IEEE 802's EtherType for local experiments, which no host answers. */
const EXPERIMENTAL = 0x88b5;
const PADDING = new Uint8Array(46);

function answerTo(packet: Packet): Packet | undefined {
  const { ethernet: header, vlans, bytes } = packet;
  if (!header || bytes[0] & 1) return undefined;
  const swapped = { src: header.dst, dst: header.src };
  if (vlans.length === 0) return build(ethernet({ ...swapped, type: EXPERIMENTAL }), PADDING);
  const tags = vlans.with(-1, { ...vlans.at(-1)!, type: EXPERIMENTAL });
  return build(ethernet({ ...header, ...swapped }), ...tags.map((tag) => vlan(tag)), PADDING);
}

/** A frame from each destination MAC address of these packets, in each of its VLANs. */
export async function learningFrames(packets: Batches): Promise<Packet[]> {
  const frames = new Map<string, Packet>();
  for await (const batch of firstPackets(packets, PACKETS_READ)) {
    for (let i = 0; i < batch.count; i++) {
      const packet = Packet.from(batch, i);
      const key = `${packet.ethernet?.dst} ${packet.vlans.map(({ id }) => id)}`;
      const frame = frames.has(key) ? undefined : answerTo(packet);
      if (frame) frames.set(key, frame);
    }
  }
  return [...frames.values()];
}
