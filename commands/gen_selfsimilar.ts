import type { SelfSimilarTraceOptions } from "../tools/gen/selfsimilar.ts";
import { STANDARD_STREAM } from "../tools/core/files/file_error.ts";
import { type Command, integer } from "./framework/command.ts";
import { say, writeStderr } from "./framework/terminal.ts";
import { CAPTURE, SEED, showSeed } from "./gen_flags.ts";

export const command: Command = {
  name: "gen selfsimilar",
  summary: "Make bursty traffic from ON/OFF sources, as Kramer's generator does",
  exitCodes: { usage: 2, failure: 1 },
  flags: {
    Link: [
      { long: "link-mbps", value: "RATE", type: "number", help: "The rate in Mbit/s (100)" },
      { long: "load", value: "SHARE", type: "number", help: "The share of it to fill (0.3)" },
      { long: "raw-load", help: "Keep the original's gaps, which miss the load by 10% or more" },
      { long: "preamble", value: "BYTES", type: "integer", help: "The space between packets (8)" },
    ],
    Sources: [
      { long: "sources", ...integer(1), help: "How many equal sources (40)" },
      {
        long: "source-file",
        value: "FILE",
        excludes: ["sources"],
        help: "Read sources one by one from a TOML file",
      },
      {
        long: "periods",
        value: "KIND",
        choices: ["pareto", "exponential", "constant"],
        help: "How bursts and gaps are drawn",
      },
      { long: "on-shape", value: "A", type: "number", help: "Of bursts, between 1 and 2 (1.7)" },
      { long: "off-shape", value: "A", type: "number", help: "Of gaps, between 1 and 2 (1.2)" },
      { long: "hurst", value: "H", type: "number", help: "Set both shapes to 3 - 2H" },
      { long: "sizes", value: "FILE", help: "Draw each packet's size from a distribution" },
      SEED,
    ],
    "Length (whichever comes first)": [
      {
        long: "packets",
        value: "N",
        type: "integer",
        min: 1,
        help: "Stop after N packets (1000000, unless another limit is given)",
      },
      { long: "duration", value: "SECONDS", type: "number", help: "Stop at this time" },
      {
        long: "until-load",
        value: "DELTA",
        type: "number",
        help: "Stop once the raw load is within DELTA of --load, or at --packets (100000000)",
      },
    ],
    "Output (by default, times and sizes on standard output)": [
      { long: "output", short: "o", value: "FILE", help: "Write the times and sizes here" },
      CAPTURE,
    ],
  },
  examples: [
    "pktkit gen selfsimilar --link-mbps 100 --load 0.3 --sources 40 --packets 1000000 > trace.txt",
    "pktkit gen selfsimilar --hurst 0.8 --duration 10 --seed 7 -w bursty.pcap",
  ],
  async run({ sourceFile, ...flags }): Promise<number> {
    const { selfSimilarTrace, summaryText } = await import("../tools/gen/selfsimilar.ts");
    const { readSourceList } = await import("../tools/gen/source_list.ts");
    const options = flags as SelfSimilarTraceOptions;
    const result = await selfSimilarTrace({
      output: options.write ? undefined : STANDARD_STREAM,
      sources: sourceFile === undefined ? undefined : await readSourceList(sourceFile as string),
      ...options,
      onStart: ({ seed }) => showSeed(seed, options.seed),
      onWarning: (message) => say(`Warning: ${message}`),
    });
    writeStderr(summaryText(result));
    return 0;
  },
};
