import { writeCapture } from "../tools/core/files/capture_writer.ts";
import { checkOutputs, isStandardOutput } from "../tools/core/files/output_paths.ts";
import { writeStdout } from "../tools/core/files/output.ts";
import { typedTime } from "../tools/core/values/quantities.ts";
import { statusUpdater } from "./replay/console.ts";
import { closingText } from "./replay/stats_text.ts";
import { pickSeed } from "../tools/core/values/seed.ts";
import type { SenderOptions } from "../tools/core/ports/senders.ts";
import { drawsAtRandom } from "../tools/gen/stream/options.ts";
import { sendStream, type StreamOptions, streamPackets } from "../tools/gen/stream/stream.ts";
import { parseSize, parseTemplateWords } from "../tools/gen/stream/words.ts";
import { type Command, type Flag, integer, UsageError } from "./framework/command.ts";
import { say, showStatus, stopSignal } from "./framework/terminal.ts";
import { SEED, showSeed } from "./gen_flags.ts";
import { RATE_FLAGS, SENDER_FLAGS } from "./send_flags.ts";

// deno-fmt-ignore
const FLAGS: Record<string, readonly Flag[]> = {
  Output: [
    { long: "write", short: "w", value: "FILE", excludes: ["interface", "sender", "xdp", "json"], help: "Write a capture; - is standard output" },
    { long: "interface", short: "i", value: "PORT", help: "Send on this port" },
    ...SENDER_FLAGS,
    { long: "json", help: "Print the statistics as JSON" },
  ],
  Packets: [
    { long: "size", value: "SIZE", help: "The frame size: 64, 60..1514, random:60..1514, 60,590, imix, or a distribution's file" },
    { long: "product", help: "Count through every combination of the ranges and lists, the innermost fastest" },
    { long: "stream", ...integer(0, 255), help: "The stream's number in each signature" },
    SEED,
    { long: "count", short: "c", ...integer(1), help: "Stop after N packets; by default 10,000" },
    { long: "duration", value: "TIME", help: "Stop after this long: 10, 1.5s, 200ms" },
  ],
  "Rate (by default top speed, or 100,000 pps in a file)": [
    ...RATE_FLAGS.filter(({ long }) => long !== "multiplier"),
    { long: "poisson", key: "gaps", sets: "poisson", help: "Draw the gaps at random, at the same mean rate" },
    { long: "burst", ...integer(1), help: "Send N packets back to back, at the same mean rate" },
    { long: "ramp-to", value: "RATE", type: "number", needs: ["duration"], help: "Change the rate evenly to this one" },
  ],
};

export const command: Command = {
  name: "gen stream",
  summary: "Make packets from a template whose fields count, cycle or are drawn at random",
  operands: "[LAYER [FIELD=VALUE]…]…",
  exitCodes: { usage: 2, failure: 1 },
  flags: FLAGS,
  examples: [
    "pktkit gen stream -w flows.pcap -c 1000000 ipv4 src=10.0.0.0/12 udp dstPort=53,123",
    "pktkit gen stream -i eth0 --size imix --mbps 500 --poisson --duration 60 ipv6 src=random:2001:db8::/32",
    "pktkit gen stream -i eth0 --pps 1000 vlan id=10..19 tcp srcPort=random:1024..65535 flags=S",
    "pktkit gen stream -w vxlan.pcap --product ipv4 udp vxlan vni=1..4 ethernet ipv4 dst=192.0.2.0/24 udp",
  ],
  async run(options, words): Promise<number> {
    const { write, interface: port, json, size, product, sender, xdp, xdpBatchSize, ...rest } =
      options;
    if (!write && !port) throw new UsageError("give --write FILE or --interface PORT");
    if (write && isStandardOutput(write as string) && Deno.stdout.isTerminal()) {
      throw new UsageError("a capture cannot go to a terminal");
    }
    const template = {
      ...parseTemplateWords(words),
      product,
      size: size && parseSize(size as string),
    };
    const stream = {
      ...rest,
      template,
      duration: typedTime(rest.duration),
      seed: pickSeed(rest.seed as number),
    } as StreamOptions;
    checkOutputs({ write: write as string }, [
      (template.size as { distribution?: string })?.distribution,
    ]);
    if (drawsAtRandom(stream)) showSeed(stream.seed!, rest.seed);
    if (write) return await writeCapture(streamPackets(stream), write as string), 0;
    const stats = await sendStream(port as string, stream, {
      ...{ sender, xdp, xdpBatchSize } as SenderOptions,
      signal: stopSignal(),
      onWarning: (message) => say(`pktkit gen stream: warning: ${message}`),
      onProgress: statusUpdater(showStatus),
    });
    showStatus("");
    writeStdout(json ? `${JSON.stringify(stats)}\n` : closingText(stats, false));
    return stats.failed > 0 ? 1 : 0;
  },
};
