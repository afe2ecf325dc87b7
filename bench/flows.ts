// `flows` beside tshark's conversations, and its time and memory under floods.

import { viewOf } from "../codecs/base/bytes.ts";
import { buildBytes } from "../codecs/packets/build.ts";
import { ethernet, ETHERNET_SIZE } from "../codecs/protocols/link/ethernet.ts";
import { ipv4, IPV4_SIZE, IPV4_SRC } from "../codecs/protocols/network/ipv4.ts";
import { tcp, TCP_SEQUENCE } from "../codecs/protocols/transport/tcp.ts";
import { udp } from "../codecs/protocols/transport/udp.ts";
import { noHigher, PKTKIT, race, type Row, speedup } from "./measure.ts";
import { memoryRows, peakMemory } from "./memory.ts";
import { cached, mixedCapture } from "./traffic.ts";

const OURS = [...PKTKIT, "flows", "--json"];
const MILLION = 1_000_000, MAX_MEGABYTES = 400;
const SOURCE = ETHERNET_SIZE + IPV4_SRC, SEQUENCE = ETHERNET_SIZE + IPV4_SIZE + TCP_SEQUENCE;

/** A packet, and how its copy number `n` differs. */
type Flood = readonly [packet: Uint8Array, change: (view: DataView, n: number) => void];

const newSource = (view: DataView, n: number): void =>
  view.setUint32(SOURCE, Math.imul(n, 0x9e3779b1));
const oneByte = buildBytes(ethernet(), ipv4(), tcp({ flags: "A" }), "x");

export const FLOODS: Readonly<Record<string, Flood>> = {
  "SYNs": [buildBytes(ethernet(), ipv4(), tcp()), newSource],
  "one-segment flows": [oneByte, newSource],
  "first fragments": [
    buildBytes(ethernet(), ipv4({ moreFragments: true }), udp(), new Uint8Array(32)),
    newSource,
  ],
  "holes in a stream": [oneByte, (view, n) => view.setUint32(SEQUENCE, 2 * n)],
  "holes in 1,000 streams": [oneByte, (view, n) => {
    newSource(view, n % 1000);
    view.setUint32(SEQUENCE, 2 * Math.floor(n / 1000));
  }],
};

export function floodCapture(dir: string, name: string, count: number): Promise<string> {
  const [packet, change] = FLOODS[name], view = viewOf(packet);
  return cached(`${dir}/flood-${name.replace(/\W+/g, "-")}-${count}.pcap`, count, () => {
    let n = 0;
    return () => {
      change(view, n++);
      return packet;
    };
  });
}

async function* floodRows(dir: string, name: string): AsyncGenerator<Row> {
  const [few, many] = [
    await floodCapture(dir, name, MILLION / 4),
    await floodCapture(dir, name, MILLION),
  ];
  const megabytes = await peakMemory([...OURS, many]), ours = `${megabytes.toFixed(0)} MB`;
  const work = `flows, a million ${name}`, target = `${MAX_MEGABYTES} MB`;
  yield { work, original: "", ours, result: ours, target, met: megabytes < MAX_MEGABYTES };
  const [short, long] = await race([[...OURS, few], [...OURS, many]], { rounds: 1 });
  yield noHigher(
    "  each, beside a quarter as many",
    4 * short,
    long,
    (seconds) => `${seconds.toFixed(1)} µs`,
  );
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir);
  const tshark = ["tshark", "-nq", "-z", "conv,tcp", "-c", "200000", "-r", file];
  const [tenth, seconds] = await race([tshark, [...OURS, file]]);
  yield speedup("flows --json, beside 10 × tshark on a tenth", 10 * tenth, seconds, 15);
  yield* memoryRows("flows", OURS, file);
  for (const name of Object.keys(FLOODS)) yield* floodRows(dir, name);
}
