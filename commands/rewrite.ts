import { checkedRewrite, type RewriteOptions } from "../tools/rewrite/rewrite.ts";
import { editFlagsWith, PROTO_FLAG } from "./edit_flags.ts";
import { allFlags, type Command, type Flag, UsageError } from "./framework/command.ts";
import { ProgressBar } from "./progress.ts";
import { DISCARD_SECRETS } from "./secrets_flag.ts";
import { suiteCommand } from "./suite_flags.ts";

/** In 2006, -S and -D set MAC addresses. The value shows which meaning is wanted. */
const TWO_MEANINGS = new Map<Flag, [withMacs: string, otherwise: string]>([
  [
    { short: "S", key: "srcipmap", value: "VALUE", help: "--srcipmap, or with MACs --enet-smac" },
    ["enet-smac", "srcipmap"],
  ],
  [
    { short: "D", key: "dstipmap", value: "VALUE", help: "--dstipmap, or with MACs --enet-dmac" },
    ["enet-dmac", "dstipmap"],
  ],
]);

export const command: Command = suiteCommand({
  name: "rewrite",
  original: "tcprewrite",
  summary: "Edit the packets of a capture file, as tcprewrite does",
  outputKey: "outfile",
  // deno-fmt-ignore
  flags: {
    "Files": [
      { long: "infile", short: "i", value: "FILE", help: "The capture to read; - is standard input" },
      { long: "outfile", short: "o", value: "FILE", help: "The capture to write, which may be the input; - is standard output" },
      { long: "cachefile", short: "c", value: "FILE", help: "Tell the two directions apart by this cache from pktkit prep" },
      { long: "filter", value: "EXPR", help: "Keep only the packets that match this filter" },
      DISCARD_SECRETS,
    ],
    ...editFlagsWith({
      "endpoints": { needs: ["cachefile"] },
      "fragdir": { needs: ["cachefile"] },
      "srcipmap": { short: undefined },
      "dstipmap": { short: undefined },
      "user-dlink": { short: "l" },
      "enet-vlan": { short: "T" },
      "enet-vlan-tag": { short: "t" },
      "enet-vlan-cfi": { short: "f" },
      "enet-vlan-pri": { short: "p" },
    }),
    "Old and new spellings": [
      ...TWO_MEANINGS.keys(),
      { ...PROTO_FLAG, short: "P" },
    ],
  },
  examples: [
    "pktkit rewrite -i in.pcap -o out.pcap --pnat 10.0.0.0/8:192.0.2.0/24 --portmap 80:8080",
    "pktkit rewrite -i in.pcapng -o out.pcapng --only 'udp port 53' --ttl=-1",
    "pktkit rewrite -i in.pcap -o out.pcap -c in.cache --endpoints 192.0.2.1:192.0.2.2",
  ],
  preset: (settings, command) =>
    Promise.resolve(settings.map(({ flag, text }) => {
      const long = TWO_MEANINGS.get(flag)?.[/^[\da-f:,]+$/i.test(text ?? "") ? 0 : 1];
      return { flag: long ? allFlags(command).find((f) => f.long === long)! : flag, text };
    })),
  async run(options, _, { warn, debug, print, tell }): Promise<number> {
    if (!options.infile) throw new UsageError("-i names the capture to read");
    if (!options.outfile) throw new UsageError("-o names the capture to write");
    using bar = new ProgressBar(options.infile as string);
    const all = {
      ...options,
      onWarning: warn,
      onText: tell,
      onProgress: print ? undefined : bar.show,
    };
    const { read, written } = await checkedRewrite(all as RewriteOptions, print);
    debug(`read ${read} packets, wrote ${written}`);
    return 0;
  },
});
