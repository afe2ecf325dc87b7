// The captures that the benchmarks read.

import { Batch, DEFAULT_SNAP_LENGTH } from "../codecs/packets/batch.ts";
import { formatIpv4, formatIpv6 } from "../codecs/base/addresses.ts";
import { LINK_ETHERNET } from "../codecs/links/link_types.ts";
import { buildBytes, type Piece as Part } from "../codecs/packets/build.ts";
import type { Layer } from "../codecs/protocols/frame.ts";
import { ethernet, ETHERNET_SIZE } from "../codecs/protocols/link/ethernet.ts";
import { icmp } from "../codecs/protocols/network/icmp_header.ts";
import { icmpv6 } from "../codecs/protocols/network/icmpv6/icmpv6_codec.ts";
import { ipv4, IPV4_SRC } from "../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../codecs/protocols/network/ipv6.ts";
import { tcp } from "../codecs/protocols/transport/tcp.ts";
import { udp } from "../codecs/protocols/transport/udp.ts";
import { writeCapture } from "../tools/core/files/capture_writer.ts";

let state = 1;

function random(bound: number): number {
  state = Math.imul(state, 1664525) + 1013904223 | 0;
  return Math.floor((state >>> 0) / 2 ** 32 * bound);
}

const randomBytes = (size: number): Uint8Array =>
  Uint8Array.from({ length: size }, () => random(256));

/** Frame sizes of the simple IMIX: seven small, four medium and one large. */
const IMIX = [66, 66, 66, 66, 66, 66, 66, 590, 590, 590, 590, 1514];
const FILLER = randomBytes(1514);
const TIMESTAMP_OPTION = [1, 1, 8, 10];
const TCP_SERVICES = [443, 443, 80, 5201];
const DNS_QUERY = Uint8Array.fromHex(
  "12340100000100000000000003777777076578616d706c6503636f6d0000010001",
);

interface Flow {
  kind: "tcp" | "udp" | "dns" | "icmp";
  v6: boolean;
  addresses: [string, string];
  ports: [number, number];
  sequences: [number, number];
  packets: number;
}

/** Half of the IPv4 clients are in 10.0.0.0/8. All else is spread over the whole space. */
function newFlow(): Flow {
  const v6 = random(10) === 0, share = random(100);
  const kind = share < 80 ? "tcp" : share < 93 ? "udp" : share < 98 ? "dns" : "icmp";
  const address = (first: number): string =>
    v6
      ? formatIpv6(Uint8Array.of(0x20, ...randomBytes(15)))
      : formatIpv4(Uint8Array.of(first, ...randomBytes(3)));
  const service = kind === "dns" ? 53 : kind === "tcp" ? TCP_SERVICES[random(4)] : 443;
  return {
    kind,
    v6,
    addresses: [address(random(2) ? 10 : 11 + random(210)), address(11 + random(210))],
    ports: [32768 + random(16000), service],
    sequences: [random(2 ** 31), random(2 ** 31)],
    packets: 0,
  };
}

function transport(flow: Flow, side: number, room: number): Part[] {
  const ports = { srcPort: flow.ports[side], dstPort: flow.ports[1 - side] };
  if (flow.kind === "dns") return [udp(ports), DNS_QUERY];
  if (flow.kind === "icmp") {
    return [(flow.v6 ? icmpv6 : icmp)({ sequence: flow.packets & 0xffff }), FILLER.subarray(0, 56)];
  }
  if (flow.kind === "udp") return [udp(ports), FILLER.subarray(0, Math.max(0, room - 8))];
  const opening = flow.packets < 2, size = opening ? 0 : Math.max(0, room - 32);
  const flags = opening ? ["S", "SA"][side] : size > 0 ? "PA" : "A";
  const [seq, ack] = [flow.sequences[side], flags === "S" ? 0 : flow.sequences[1 - side]];
  flow.sequences[side] += opening ? 1 : size;
  const options = Uint8Array.of(...TIMESTAMP_OPTION, ...randomBytes(8));
  return [
    tcp({ ...ports, seq, ack, flags, options, window: 500 + random(60000) }),
    FILLER.subarray(0, size),
  ];
}

function nextPacket(flow: Flow): Uint8Array {
  const side = flow.kind === "dns" ? 0 : flow.packets < 2 ? flow.packets : random(2);
  const ends = { src: flow.addresses[side], dst: flow.addresses[1 - side] };
  const ip: Layer = flow.v6 ? ipv6(ends) : ipv4({ ...ends, id: random(65536), dontFragment: true });
  const bytes = buildBytes(
    ethernet(),
    ip,
    ...transport(flow, side, IMIX[random(12)] - (flow.v6 ? 54 : 34)),
  );
  flow.packets++;
  return bytes;
}

function* batches(count: number, packet: () => Uint8Array): Generator<Batch> {
  const batch = new Batch([{ type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 6 }]);
  for (let n = 0; n < count;) {
    for (batch.clear(); n < count && batch.count < 4096; n++) {
      const bytes = packet(),
        i = batch.add(bytes.length, 1_700_000_000 + Math.floor(n / 1e5), n % 1e5 * 1e4);
      batch.bytes.set(bytes, batch.offset[i]);
    }
    yield batch;
  }
}

export async function cached(
  path: string,
  count: number,
  packet: () => () => Uint8Array,
): Promise<string> {
  state = 1;
  if (!await Deno.stat(path).catch(() => false)) await writeCapture(batches(count, packet()), path);
  return path;
}

/** IMIX sizes over `flowCount` conversations: TCP, UDP, DNS and ICMP, a tenth of them IPv6. */
export function mixedCapture(dir: string, count = 2_000_000, flowCount = 20_000): Promise<string> {
  return cached(`${dir}/mixed-${count}-${flowCount}.pcap`, count, () => {
    const flows = Array.from({ length: flowCount }, newFlow);
    return () => nextPacket(flows[random(flows.length)]);
  });
}

/** The same sizes over `flowCount` TCP conversations, with a timestamp option in every segment. */
export function tcpCapture(dir: string, count: number, flowCount: number): Promise<string> {
  return cached(`${dir}/tcp-${count}-${flowCount}.pcap`, count, () => {
    const flows = Array.from({ length: flowCount }, (): Flow => ({ ...newFlow(), kind: "tcp" }));
    for (const { ports } of flows) ports[1] = TCP_SERVICES[random(TCP_SERVICES.length)];
    return () => nextPacket(flows[random(flows.length)]);
  });
}

/** 60-byte UDP frames, each between two random addresses. */
export function smallFrameCapture(dir: string, count: number): Promise<string> {
  return cached(`${dir}/small-${count}.pcap`, count, () => () => {
    const [src, dst] = [10, 11 + random(210)].map((first) =>
      formatIpv4(Uint8Array.of(first, ...randomBytes(3)))
    );
    return buildBytes(ethernet(), ipv4({ src, dst }), udp(), FILLER.subarray(0, 18));
  });
}

/** TCP acknowledgments, each between one of `addressCount / 2` pairs of random addresses in turn. */
export function ackCapture(dir: string, count: number, addressCount: number): Promise<string> {
  return cached(`${dir}/acks-${count}-${addressCount}.pcap`, count, () => {
    const pairs = randomBytes(addressCount * 4), addressesAt = ETHERNET_SIZE + IPV4_SRC;
    const bytes = buildBytes(ethernet(), ipv4(), tcp({ dstPort: 443, flags: "A", ack: 1 }));
    let next = 0;
    return () => {
      bytes.set(pairs.subarray(next, next + 8), addressesAt);
      next = (next + 8) % pairs.length;
      return bytes;
    };
  });
}
