// Each parser, with what uses its result. A target may succeed, or throw one of pktkit's errors.

import { applyOptionFiles, OPTION_FILE_FLAGS } from "../../../commands/option_files.ts";
import { optionsOf } from "../../../commands/framework/settings.ts";
import { command as rewriteCommand } from "../../../commands/rewrite.ts";
import * as lib from "../../../mod.ts";
import { readEspSecrets, readMibModules } from "../../../tools/dump/decoder_files.ts";
import { readFilterFile } from "../../../tools/dump/option_files.ts";
import { loadCache } from "../../../tools/core/edit/cache.ts";
import { classbenchPackets } from "../../../tools/gen/classbench.ts";
import { classifyTrace } from "../../../tools/gen/classify.ts";
import { selfSimilarPackets } from "../../../tools/gen/selfsimilar.ts";
import { readSourceList } from "../../../tools/gen/source_list.ts";
import { infoText, statsText } from "../../../tools/prep/describe.ts";
import { reportText } from "../../../tools/report/text.ts";
import { readScenario } from "../../../tools/run/scenario_file.ts";
import { trialStream } from "../../../tools/run/streams.ts";
import { runWorkload } from "../../../tools/workload/client.ts";
import { planWorkload, readWorkloadConfig } from "../../../tools/workload/options.ts";
import { serveWorkload } from "../../../tools/workload/server.ts";
import { HEX_DUMPS, OTHER_CAPTURES, PACKED_CAPTURES } from "./other_captures.ts";
import { PACKET_SAMPLES, usePacket } from "./packets.ts";
import * as samples from "./samples.ts";

export interface Target {
  /** The name of the input's file. */
  file: string;
  samples: (Uint8Array | string)[];
  /** It gets this many times as many cases as others. */
  weight?: number;
  /** Runs in a folder that holds {@link COMPANIONS}. */
  use(path: string): Promise<unknown>;
}

const { example } = samples;
const NOWHERE = "/dev/null", LOOPBACK = "127.0.0.1";

/** The good files that inputs name. */
export const COMPANIONS = {
  "good.pcap": samples.PCAP,
  "good.key": samples.KEY,
  "office.filters": example("generators/office.filters"),
  "replies.cdf": example("generators/replies.cdf"),
  "rank0.json": samples.RESULTS[0].replace('"rank": 1', '"rank": 0'),
};

/** A valid input may describe work without end, so only its start is done. */
async function start(items: AsyncIterable<unknown> | Iterable<unknown>): Promise<void> {
  for await (const _ of items) break;
}

const edit = (options: object) =>
  lib.rewrite({ ...options, infile: "good.pcap", outfile: NOWHERE });
const convert = (path: string) => lib.read(path).write(NOWHERE, { format: "pcapng" });
const report = async (...paths: string[]) =>
  reportText(await lib.report(paths, { output: NOWHERE }));

async function useScenario(path: string): Promise<void> {
  for (const stream of (await readScenario(path)).scenario.streams) {
    // The dry runs before its first packet take as long as the stream does.
    if (stream.selfsimilar) stream.selfsimilar.packets = 20;
    await start(await trialStream(stream, { seed: 1, inLab: true }).packets(1));
  }
}

/** A request of the workload protocol, which is also the start of its reply. */
const header = (id: number, size: number) => [...new Uint8Array(Uint32Array.of(id, size).buffer)];

/** The server gets the bytes, and must then still serve. */
async function useRequests(path: string): Promise<void> {
  await using server = serveWorkload({ bind: LOOPBACK, port: 0 });
  using socket = await Deno.connect({ hostname: LOOPBACK, port: server.port });
  await socket.write(Deno.readFileSync(path));
  if (!(await ask(server.port)).passed) throw new Error("the server no longer answers");
}

/** The client gets the bytes for an answer. */
async function useReplies(path: string): Promise<void> {
  using listener = Deno.listen({ hostname: LOOPBACK, port: 0 });
  const asking = ask(listener.addr.port);
  using socket = await listener.accept();
  await socket.read(new Uint8Array(8));
  await socket.write(Deno.readFileSync(path));
  await socket.closeWrite();
  await asking;
}

const ask = (port: number) =>
  runWorkload({ servers: [{ host: LOOPBACK, port }], sizes: [[8, 1]], loadMbps: 0, requests: 1 });

export const TARGETS: Target[] = [
  {
    file: "capture",
    samples: samples.CAPTURES,
    async use(path) {
      await lib.rewrite({ infile: path, outfile: NOWHERE, fixcsum: true });
      await lib.rewrite({ infile: path, outfile: NOWHERE, anonymize: "good.key" });
      await lib.prep({ pcap: path, cachefile: NOWHERE, auto: "first" });
      await report(path);
      await lib.read(path).write(NOWHERE);
    },
  },
  {
    file: "packet",
    samples: PACKET_SAMPLES,
    weight: 25,
    use: async (path) => usePacket(await Deno.readFile(path)),
  },
  {
    file: "flows.pcap",
    samples: samples.FLOW_CAPTURES,
    async use(read) {
      await lib.flows({ read, top: 3, write: NOWHERE, maxFlows: 4, onFlow: JSON.stringify });
      await lib.read(read).defragment().write(NOWHERE);
      for await (const { toServer } of lib.read(read).tcpStreams()) await Array.fromAsync(toServer);
    },
  },
  { file: "packed-capture", samples: PACKED_CAPTURES, use: convert },
  { file: "other-capture", samples: OTHER_CAPTURES, use: convert },
  { file: "hex-dump", samples: HEX_DUMPS, use: convert },
  {
    file: "web.payload",
    samples: samples.WEB_PAYLOADS,
    async use(path) {
      const bytes = await Deno.readFile(path);
      lib.parseHttpHead(bytes);
      lib.parseClientHello(bytes);
      lib.parseQuicClientHello(lib.quicCryptoFragments(bytes) ?? []);
      JSON.stringify(lib.build(lib.ipv4(), lib.udp(), bytes));
      const packet = lib.build(lib.ipv4(), lib.tcp(), bytes);
      JSON.stringify(packet);
      if (packet.http) packet.with({ http: { host: "b" } });
      if (packet.tls?.clientHello) packet.with({ tls: { clientHello: { serverName: "b" } } });
    },
  },
  {
    file: "service.payload",
    samples: samples.SERVICE_PAYLOADS,
    async use(path) {
      const bytes = await Deno.readFile(path);
      JSON.stringify(lib.build(lib.ipv4(), lib.tcp({ dstPort: 53 }), bytes));
      for (const dstPort of [53, 67, 123, 547]) {
        const packet = lib.build(lib.ipv4(), lib.udp({ dstPort }), bytes);
        if (packet.toJSON().stopped) continue;
        if (packet.dns) packet.with({ dns: { questions: [{ name: "b" }] } });
        if (packet.dhcp) packet.with({ dhcp: { options: { ...packet.dhcp.options, mtu: 9 } } });
        if (packet.dhcpv6) packet.with({ dhcpv6: { options: {} } });
        if (packet.ntp) packet.with({ ntp: { keyId: 1 } });
      }
    },
  },
  {
    file: "cache",
    samples: [samples.CACHE],
    async use(path) {
      const cache = await loadCache(path);
      Array.of(...infoText(cache), ...statsText(cache));
      await edit({ cachefile: path, endpoints: "192.0.2.1:192.0.2.2" });
    },
  },
  {
    file: "filter-set",
    samples: [COMPANIONS["office.filters"]],
    async use(filters) {
      const packets = classbenchPackets({ filters, seed: 1, count: 20 });
      for await (const batch of packets) packets.firstMatch(batch.number[0]);
    },
  },
  {
    file: "header-trace",
    samples: [samples.HEADER_TRACE],
    use: (trace) => classifyTrace({ trace, filters: "office.filters", output: NOWHERE }),
  },
  {
    file: "distribution",
    samples: ["64 0\n64 0.5\n576 0.75\n1500 1\n", "size;share\n100;10%\n1e3;100%\n"],
    use: (sizes) => start(selfSimilarPackets({ sizes, seed: 1, packets: 20, sources: 2 })),
  },
  {
    file: "sources.toml",
    samples: [example("generators/sources.toml")],
    use: async (path) =>
      start(selfSimilarPackets({ sources: await readSourceList(path), seed: 1, packets: 20 })),
  },
  {
    file: "workload.conf",
    samples: [example("generators/incast.conf")],
    use: async (path) => start(await planWorkload({ ...await readWorkloadConfig(path), seed: 1 })),
  },
  {
    file: "scenario.toml",
    samples: [samples.SCENARIO, example("scenarios/firewall.toml")],
    use: useScenario,
  },
  { file: "scenario.yaml", samples: [example("scenarios/shaped.yaml")], use: useScenario },
  {
    file: "scenario.json",
    samples: [example("scenarios/classifier.json").replaceAll("../generators/", "")],
    use: useScenario,
  },
  { file: "result.json", samples: samples.RESULTS, use: (path) => report("rank0.json", path) },
  { file: "timed-trace", samples: [samples.TIMED_TRACE], use: (path) => report(path) },
  {
    file: "options",
    samples: [samples.OPTIONS],
    async use(text) {
      const flag = OPTION_FILE_FLAGS.find(({ long }) => long === "load-opts")!;
      const settings = await applyOptionFiles([{ flag, text }], rewriteCommand, "tcprewrite");
      await edit(optionsOf(rewriteCommand, settings!));
    },
  },
  {
    file: "moment",
    samples: ["2023-11-14T22:13:21.5+01:00", "20231114t2213", "+1h 30min", "1700000000.25"],
    use: (path) => edit({ from: Deno.readTextFileSync(path) }),
  },
  {
    file: "span",
    samples: ["1h 30min", "+2.5ms"],
    use(path) {
      const text = Deno.readTextFileSync(path);
      return edit({ timeShift: text, dedup: true, dedupWindow: text });
    },
  },
  { file: "key", samples: [samples.KEY], use: (anonymize) => edit({ anonymize }) },
  { file: "fragroute", samples: [samples.FRAGROUTE], use: (fragroute) => edit({ fragroute }) },
  {
    file: "filter",
    samples: [samples.FILTER],
    use: async (path) => edit({ filter: await readFilterFile(path) }),
  },
  {
    file: "services",
    samples: [samples.SERVICES],
    use: (services) => lib.prep({ pcap: "good.pcap", cachefile: NOWHERE, port: true, services }),
  },
  { file: "secrets", samples: [samples.SECRETS], use: (path) => readEspSecrets(`file ${path}`) },
  { file: "mib", samples: [samples.MIB], use: (path) => readMibModules([path]) },
  {
    file: "requests",
    samples: [Uint8Array.of(...header(0, 0), ...header(1, 20), ...header(2, 20_000))],
    use: useRequests,
  },
  { file: "replies", samples: [Uint8Array.of(...header(0, 8), ...header(0, 0))], use: useReplies },
];
