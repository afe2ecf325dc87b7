import { OptionError } from "../codecs/base/errors.ts";
import { loadCache } from "../tools/core/edit/cache.ts";
import { writeStdout } from "../tools/core/files/output.ts";
import { commentText, infoText, statsText } from "../tools/prep/describe.ts";
import { checkedPrep, type PrepOptions } from "../tools/prep/prep.ts";
import { type Command, integer, type Options } from "./framework/command.ts";
import { ProgressBar } from "./progress.ts";
import { suiteCommand } from "./suite_flags.ts";

const MODES = ["auto", "cidr", "regex", "port", "mac"];
const DEFAULT_MIN_MASK = 30, DEFAULT_MAX_MASK = 8;
const PRINTERS = { printComment: commentText, printInfo: infoText, printStats: statsText };

const mode = (long: string) => ({ long, excludes: MODES.filter((other) => other !== long) });

/** The command line without `-C TEXT`, and then that text. */
function commentOf({ comment, noArgComment }: Options, words: string[]): string {
  const kept = noArgComment ? [] : words.filter((w, n) => w !== "-C" && words[n - 1] !== "-C");
  return kept.join(" ") + (comment === undefined ? "" : `\n${comment}`);
}

export const command: Command = suiteCommand({
  name: "prep",
  original: "tcpprep",
  summary: "Sort a capture's packets into client and server sides, as tcpprep does",
  outputKey: "cachefile",
  // deno-fmt-ignore
  flags: {
    "Files": [
      { long: "pcap", short: "i", value: "FILE", help: "The capture to read; - is standard input" },
      { long: "cachefile", short: "o", value: "FILE", help: "The cache to write; - is standard output" },
      { long: "comment", short: "C", value: "TEXT", help: "Store this text in the cache" },
      { long: "no-arg-comment", help: "Do not store the command line in the cache" },
    ],
    "What is primary (give one)": [
      { ...mode("auto"), short: "a", value: "MODE", choices: ["bridge", "router", "client", "server", "first"], help: "Packets from hosts that behave as clients" },
      { ...mode("cidr"), short: "c", value: "NET,…", help: "Packets from these networks, with IPv6 in brackets" },
      { ...mode("regex"), short: "r", value: "PATTERN", help: "Packets whose source address matches" },
      { ...mode("port"), short: "p", help: "Packets to a service's port" },
      { ...mode("mac"), short: "e", value: "MAC,…", help: "Frames from these MAC addresses" },
    ],
    "Adjustments": [
      { long: "reverse", help: "Swap the result of --cidr, --regex or --mac" },
      { long: "nonip", short: "N", help: "Make packets other than IP primary" },
      { long: "services", short: "s", value: "FILE", needs: ["port"], help: "Take the services from a file like /etc/services, not ports 0 to 1023" },
      { long: "ratio", short: "R", value: "X", type: "number", min: 0, needs: ["auto"], help: "A server acts as one at least X times as often as it acts as a client; by default 2" },
      { long: "minmask", short: "m", ...integer(0, 32), needs: ["auto"], help: "Checked, but as in tcpprep it never changes the result" },
      { long: "maxmask", short: "M", ...integer(0, 32), needs: ["auto"], help: "The same" },
      { long: "include", short: "x", value: "RULE", excludes: ["exclude"], help: "Skip all but these: S:, D:, B: or E: and networks, P: and packet numbers, or F: and a filter" },
      { long: "exclude", short: "X", value: "RULE", help: "Skip these" },
    ],
    "Reading a cache": [
      { long: "print-comment", short: "P", value: "FILE", help: "Print its comment" },
      { long: "print-info", short: "I", value: "FILE", help: "Print the side of each packet" },
      { long: "print-stats", short: "S", value: "FILE", help: "Print the count of each side" },
    ],
  },
  examples: [
    "pktkit prep --auto bridge -i office.pcap -o office.cache",
    "pktkit prep --cidr '10.0.0.0/8,[2001:db8::/32]' --exclude P:1-10 -i office.pcap -o office.cache",
    "pktkit prep --print-stats office.cache",
  ],
  async run(all, _, { warn, debug, print, words }): Promise<number> {
    const printers = Object.entries(PRINTERS).filter(([key]) => key in all);
    for (const [key, textOf] of printers) {
      for (const text of textOf(await loadCache(all[key] as string))) writeStdout(text);
    }
    if (printers.length > 0) return 0;
    const { minmask, maxmask, noArgComment: _unused, ...options } = all;
    if (!options.pcap) throw new OptionError("", "-i names the capture to read");
    if (!options.cachefile) throw new OptionError("", "-o names the cache to write");
    if (Number(minmask ?? DEFAULT_MIN_MASK) <= Number(maxmask ?? DEFAULT_MAX_MASK)) {
      throw new OptionError("minmask", "must be greater than --maxmask");
    }
    if ((minmask ?? maxmask) !== undefined) warn("--minmask and --maxmask never change the result");
    const twice = options.auto && options.auto !== "first";
    using bar = new ProgressBar(options.pcap as string, twice ? 2 : 1);
    const hooks = { onWarning: warn, onProgress: print ? undefined : bar.show };
    const given = { ...options, ...hooks, comment: commentOf(all, words) } as PrepOptions;
    const { primary, secondary, skipped } = await checkedPrep(given, print);
    debug(`${primary} primary, ${secondary} secondary and ${skipped} skipped packets`);
    return 0;
  },
});
