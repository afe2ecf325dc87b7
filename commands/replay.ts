import { writeStdout } from "../tools/core/files/output.ts";
import { isStandardOutput } from "../tools/core/files/output_paths.ts";
import { type ConsoleOptions, replayOnConsole } from "./replay/console.ts";
import { connectFlags } from "./replay/connect_flags.ts";
import { editFlagsWith, PROTO_FLAG, splitEditOptions } from "./edit_flags.ts";
import { type Command, type Flag, integer, UsageError } from "./framework/command.ts";
import { say, showStatus, stopSignal, writeStderr } from "./framework/terminal.ts";
import { listNics, LISTNICS_FLAG, RATE_FLAGS, SENDER_FLAGS } from "./send_flags.ts";
import { suiteCommand } from "./suite_flags.ts";

/** What a rate of 0 means to tcpreplay. Scapy gives it `--multiplier=0` unless told otherwise. */
const ZERO_RATES = { multiplier: { multiplier: 1 }, mbps: { topspeed: true } };

/** They mean `--timer` to tcpreplay, which has no `--timeout`. */
const TIMER_ABBREVIATIONS = ["ti", "tim", "time"];

// deno-fmt-ignore
const FLAGS: Record<string, readonly Flag[]> = {
  Ports: [
    { long: "intf1", short: "i", value: "PORT", help: "Send on this port; with two, the client's packets" },
    { long: "intf2", short: "I", value: "PORT", needs: ["intf1"], help: "Send the server's packets on this one" },
    { long: "cachefile", short: "c", value: "FILE", needs: ["intf2"], excludes: ["dualfile"], help: "Split the packets between the ports by a cache from pktkit prep" },
    { long: "dualfile", short: "2", needs: ["intf2"], help: "Take the files in pairs, one for each port, merged by time" },
    { long: "write", short: "w", value: "FILE", excludes: ["intf1", "intf2", "sender", "xdp", "netmap"], help: "Write a capture in place of sending" },
    PROTO_FLAG,
    LISTNICS_FLAG,
  ],
  "Timing (by default, as recorded)": [
    ...RATE_FLAGS.map((flag) => flag.long! in ZERO_RATES ? { ...flag, min: 0 } : flag),
    { long: "pps-multi", ...integer(1), needs: ["pps"], help: "Send N packets together, N times less often" },
    { long: "oneatatime", short: "o", help: "Ask before each packet" },
    { long: "maxsleep", ...integer(0), value: "MS", help: "Cut longer gaps to this" },
    { long: "sleep-accel", ...integer(0), refused: "is not needed: every time counts from the start, so lateness does not add up", help: "Refused: lateness does not add up" },
    { long: "rdtsc-clicks", ...integer(0), refused: "is not needed: the system's monotonic clock is used", help: "Refused: the monotonic clock is used" },
    { long: "timer", short: "T", aliases: TIMER_ABBREVIATIONS, value: "HOW", choices: ["gtod", "ioport", "nano", "select"], help: "The first two sleep and then spin, the others only sleep" },
  ],
  Extent: [
    { long: "loop", short: "l", ...integer(0), help: "Send everything N times; 0 is for ever" },
    { long: "loopdelay-ms", ...integer(0), needs: ["loop"], excludes: ["loopdelay-ns"], help: "Pause between passes" },
    { long: "loopdelay-ns", ...integer(0), needs: ["loop"], help: "The same in nanoseconds" },
    { long: "limit", short: "L", ...integer(1), help: "Stop after N packets" },
    { long: "duration", value: "SECONDS", type: "number", min: 0.001, help: "Stop after this long" },
    { long: "preload-pcap", short: "K", aliases: ["enable-file-cache"], key: "preload", help: "Read and edit everything first" },
    { long: "pktlen", help: "Pad cut packets with zeros to their length on the wire" },
    { long: "unique-ip", needs: ["loop"], excludes: ["seed", "fuzz-seed"], help: "Change the IP addresses with each pass, to make new flows" },
    { long: "unique-ip-loops", ...integer(1), needs: ["unique-ip"], help: "Change them every N passes" },
    { long: "include", value: "LIST", excludes: ["exclude"], help: "Send only these packets of each file: 1-5,9,72-" },
    { long: "exclude", value: "LIST", help: "Send all but these" },
    { long: "loss", value: "PERCENT", type: "number", min: 0, max: 100, help: "Leave out each packet with this chance" },
    { long: "loss-seed", ...integer(0, Number.MAX_SAFE_INTEGER), needs: ["loss"], help: "Leave out the same ones each time" },
  ],
  Senders: [
    ...SENDER_FLAGS,
    { long: "workers", ...integer(1, 64), help: "Send from N threads; each conversation stays on one" },
    { long: "netmap", help: "Open the ports as libpcap's netmap: devices" },
    { long: "nm-delay", ...integer(0), value: "SECONDS", needs: ["netmap"], help: "Wait for a netmap port's link; by default 10" },
    { long: "io-uring", refused: "is not supported: the default sender already batches its calls, and --xdp is faster still", help: "Refused: use the default sender, or --xdp" },
    { long: "raw", refused: "is not supported: send on a tun device, or set the next hop with --enet-dmac", help: "Refused: use a tun device, or --enet-dmac" },
  ],
  Statistics: [
    { long: "stats", ...integer(0), value: "SECONDS", help: "Print the rates this often; with 0, after each pass" },
    { long: "no-flow-stats", key: "flowStats", sets: false, help: "Do not count flows" },
    { long: "flow-expiry", ...integer(0), value: "SECONDS", excludes: ["no-flow-stats"], help: "Count a flow again after this long a silence" },
    { long: "json", excludes: ["verbose", "oneatatime"], help: "Print the statistics as JSON, an object a line" },
    { long: "quiet", short: "q", help: "Print only warnings and statistics" },
    { long: "pid", short: "P", help: "Print the process's id at the start" },
  ],
};

const EDIT_FLAGS = editFlagsWith({ endpoints: { needs: ["cachefile"] } });

export const command: Command = suiteCommand({
  name: "replay",
  original: "tcpreplay",
  summary: "Send captures, on time and edited on the way, as tcpreplay-edit does",
  operands: "FILE… | FOLDER… | -",
  outputKey: "write",
  flags: {
    ...FLAGS,
    "To a server, over the system's sockets": connectFlags({ ...FLAGS, ...EDIT_FLAGS }),
    ...EDIT_FLAGS,
  },
  examples: [
    "pktkit replay -i eth0 office.pcap",
    "pktkit replay -i eth0 -t -K -l 1000 --unique-ip office.pcap",
    "pktkit replay -i eth0 -I eth1 -c office.cache --mbps 500 --pnat 10.0.0.0/8:192.0.2.0/24 office.pcap",
    "pktkit replay --connect localhost:8080 --filter 'tcp port 80' office.pcap",
  ],
  async run(options, files, suite): Promise<number> {
    const { edit, rest: { listnics, pid, quiet, loopdelayNs, ...rest } } = splitEditOptions(
      options,
    );
    if (listnics) return await listNics();
    if (!rest.intf1 && !rest.write && rest.connect === undefined) {
      throw new UsageError("--intf1 must name the port to send on");
    }
    if (files.length === 0) throw new UsageError("name at least one capture to send");
    const signal = stopSignal();
    signal.addEventListener("abort", () => say(" User interrupt..."));
    if (pid) say(`PID: ${Deno.pid}`);
    if (rest.preload && !quiet) say("File Cache is enabled");
    if (rest.timer === "ioport") suite.warn("--timer ioport spins on the clock, as gtod does");
    for (const [key, meaning] of Object.entries(ZERO_RATES)) {
      if (rest[key] === 0) Object.assign(rest, { [key]: undefined }, meaning);
    }
    if (loopdelayNs) rest.loopdelayMs = loopdelayNs as number / 1e6;
    if (rest.connect !== undefined) {
      const { connectOnConsole } = await import("./replay/connect.ts");
      return await connectOnConsole({ ...rest, files, quiet, signal, onWarning: suite.warn });
    }
    await replayOnConsole(
      { ...rest, files, edit, signal, show: suite.print, onWarning: suite.warn } as ConsoleOptions,
      {
        print: rest.write && isStandardOutput(rest.write as string) ? writeStderr : writeStdout,
        status: quiet || !Deno.stderr.isTerminal() ? undefined : showStatus,
      },
    );
    return 0;
  },
});
