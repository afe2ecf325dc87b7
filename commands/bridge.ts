import { Bridge, type BridgeOptions } from "../tools/bridge/bridge.ts";
import { writeStdout } from "../tools/core/files/output.ts";
import { statusUpdater, steerBySignals } from "./replay/console.ts";
import { rateLines } from "./replay/stats_text.ts";
import { EDIT_FLAGS, splitEditOptions } from "./edit_flags.ts";
import { type Command, type Flag, integer, UsageError } from "./framework/command.ts";
import { say, showStatus, stopSignal } from "./framework/terminal.ts";
import { listNics, LISTNICS_FLAG, SENDER_FLAGS } from "./send_flags.ts";
import { suiteCommand } from "./suite_flags.ts";

// deno-fmt-ignore
const FLAGS: Record<string, readonly Flag[]> = {
  Ports: [
    { long: "intf1", short: "i", value: "PORT", help: "The primary port" },
    { long: "intf2", short: "I", value: "PORT", help: "The secondary port" },
    { long: "unidir", short: "u", help: "Forward only from the primary port to the secondary one" },
    { long: "mac", short: "M", value: "MAC", repeat: "list", help: "The primary port's own address, whose frames stay; again for the other" },
    { long: "proto", value: "N", refused: "is for raw IP, and a bridge's ports are Ethernet", help: "Refused: the ports are Ethernet" },
    LISTNICS_FLAG,
    ...SENDER_FLAGS,
  ],
  "What to forward": [
    { long: "include", short: "x", value: "RULE", excludes: ["exclude"], help: "Only this: S:, D:, B: or E: and networks, P: and numbers, or F: and a filter" },
    { long: "exclude", short: "X", value: "RULE", help: "All but this" },
    { long: "limit", short: "L", ...integer(1), help: "Stop after forwarding N frames" },
  ],
  Statistics: [
    { long: "json", excludes: ["verbose"], help: "Print the statistics as JSON" },
    { long: "pid", short: "P", help: "Print the process's id once both ports are open" },
  ],
};

export const command: Command = suiteCommand({
  name: "bridge",
  original: "tcpbridge",
  summary: "Forward frames between two ports, edited on the way, as tcpbridge does",
  flags: { ...FLAGS, ...EDIT_FLAGS },
  examples: [
    "pktkit bridge -i eth0 -I eth1",
    "pktkit bridge -i eth0 -I eth1 --unidir --include 'F:udp port 53' --ttl=-1",
  ],
  async run(options, _operands, suite): Promise<number> {
    const { edit, rest: { listnics, pid, json, ...rest } } = splitEditOptions(options);
    if (listnics) return await listNics();
    if (!rest.intf1 || !rest.intf2) {
      throw new UsageError("--intf1 and --intf2 must name the two ports");
    }
    if (edit?.fixlen) suite.warn("--fixlen does nothing here: a bridge takes every frame whole");
    const signal = stopSignal();
    signal.addEventListener("abort", () => say(" User interrupt..."));
    const bridge = new Bridge({
      ...rest as unknown as BridgeOptions,
      edit,
      signal,
      onReady: () => void (pid && say(`PID: ${Deno.pid}`)),
      onWarning: suite.warn,
      onProgress: suite.print ? undefined : statusUpdater(showStatus),
    }, suite.print);
    using _signals = steerBySignals(bridge);
    await bridge.run((stats) => {
      showStatus("");
      if (stats.captureDrops > 0) {
        suite.warn(`${stats.captureDrops} frames came in too fast, and were lost`);
      }
      writeStdout(json ? `${JSON.stringify(stats)}\n` : rateLines(stats));
    });
    return 0;
  },
});
