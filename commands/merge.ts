import { checkedMerge } from "../tools/merge/merge.ts";
import { type Command, UsageError } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";
import { ProgressBar } from "./progress.ts";
import { DISCARD_SECRETS } from "./secrets_flag.ts";

export const command: Command = {
  name: "merge",
  summary: "Merge any number of captures by time",
  operands: "CAPTURE|FOLDER…",
  exitCodes: { usage: 2, failure: 1 },
  // deno-fmt-ignore
  flags: {
    "Output": [
      { long: "output", short: "o", value: "FILE", help: "The capture to write; - is standard output" },
      { short: "w", key: "output", value: "FILE", help: "The same, as in mergecap" },
      { long: "format", short: "F", value: "FORMAT", choices: ["pcap", "pcapng"], help: "By default what the name ends in; or else pcapng, unless the inputs all fit pcap" },
      DISCARD_SECRETS,
    ],
  },
  examples: [
    "pktkit merge inside.pcap outside.pcapng -o both.pcapng",
    "pktkit merge captures/ -o day.pcap.zst",
  ],
  async run(options, files): Promise<number> {
    if (files.length === 0) throw new UsageError("name the captures to merge");
    if (!options.output) throw new UsageError("-o names the capture to write");
    using bar = new ProgressBar(files);
    const onWarning = (message: string): void => say(`pktkit merge: warning: ${message}`);
    const output = options.output as string;
    await checkedMerge({ ...options, files, output, onWarning, onProgress: bar.show });
    return 0;
  },
};
