// Building and reading fixtures.

import { concatBytes } from "../../codecs/base/bytes.ts";
import { PcapEncoder } from "../../codecs/files/pcap.ts";
import { PcapngEncoder } from "../../codecs/files/pcapng_encoder.ts";
import { batchOf, Packet } from "../../codecs/packets/packet.ts";
import { readBatches } from "../../tools/core/files/capture_file.ts";

/** Bytes from hex digits, with any white space between them. */
export function hex(digits: string): Uint8Array {
  return Uint8Array.fromHex(digits.replace(/\s+/g, ""));
}

/** The packets, a millisecond apart from a fixed time. */
export function timed(packets: Packet[], stepNanos = 1e6): Packet[] {
  return packets.map(({ bytes, linkType, wireLength }, i) => {
    const seconds = 1_700_000_000 + Math.floor(i * stepNanos / 1e9);
    return new Packet(bytes, { linkType, wireLength, seconds, nanos: i * stepNanos % 1e9 });
  });
}

/** The packet as a capture with a snapshot length of `size` would hold it. */
export function snapped(packet: Packet, size: number): Packet {
  return new Packet(packet.bytes.slice(0, size), packet);
}

export function captureBytes(packets: Packet[], format: "pcap" | "nano" | "pcapng" = "pcap") {
  const encoder = format === "pcapng"
    ? new PcapngEncoder()
    : new PcapEncoder({ digits: format === "nano" ? 9 : 6 });
  const parts: Uint8Array[] = [];
  const emit = (bytes: Uint8Array) => parts.push(bytes.slice());
  encoder.encode(batchOf(packets), emit);
  encoder.finish(emit);
  return concatBytes(parts);
}

export async function readPackets(path: string): Promise<Packet[]> {
  const packets: Packet[] = [];
  for await (const batch of readBatches(path)) {
    for (let i = 0; i < batch.count; i++) packets.push(Packet.from(batch, i));
  }
  return packets;
}

/** Whole numbers below a bound, the same on every run (xorshift32). */
export function seededRandom(seed: number): (bound: number) => number {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return (bound) => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor((state >>> 0) / 2 ** 32 * bound);
  };
}
