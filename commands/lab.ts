import { fillCache } from "../tools/core/process/entry.ts";
import { openLab, supervise } from "../tools/lab/lab.ts";
import type { Command, Flag } from "./framework/command.ts";
import { say, stopSignal } from "./framework/terminal.ts";

export const DUT_FLAG: Flag = {
  long: "dut",
  value: "CMD",
  help:
    "Pass the wire through a second namespace, with dut0 and dut1 on the bridge br0, and run this shell command there first",
};

export const command: Command = {
  name: "lab",
  summary: "Run a command, or a shell, in a private network with two ports wired together",
  operands: "[-- COMMAND…]",
  operandsEndFlags: true,
  exitCodes: { usage: 2, failure: 2 },
  flags: { Lab: [DUT_FLAG] },
  examples: [
    "pktkit lab",
    "pktkit lab -- pktkit replay -i lab0 -t office.pcap",
    "pktkit lab --dut 'tc qdisc add dev dut1 root tbf rate 10mbit burst 32k latency 50ms'",
  ],
  async run(options, operands): Promise<number> {
    await fillCache(); // For a pktkit inside. A fault is no reason to refuse other programs.
    await using lab = await openLab({
      ...options,
      onWarning: (line) => say(`pktkit lab: warning: ${line}`),
    });
    if (operands.length === 0 && Deno.stdin.isTerminal()) {
      say("This shell is in the lab: what you send on lab0 arrives on lab1. Leave with exit.");
    }
    const child = lab.spawn(operands.length > 0 ? operands : [Deno.env.get("SHELL") || "sh"]);
    return await supervise(child, stopSignal());
  },
};
