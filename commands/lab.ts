import { fillCache } from "../tools/core/process/entry.ts";
import { type LabOptions, openLab, supervise } from "../tools/lab/lab.ts";
import type { Command, Flag } from "./framework/command.ts";
import { say, stopSignal } from "./framework/terminal.ts";

export const DUT_FLAG: Flag = {
  long: "dut",
  value: "CMD",
  help:
    "Pass the wire through a second namespace, with dut0 and dut1 on the bridge br0, and run this shell command there first",
};

const SCENARIO_NAME = /\.(toml|ya?ml|json)$/i;

async function wiringOf(path: string): Promise<LabOptions> {
  const { readScenario } = await import("../tools/run/scenario_file.ts");
  const { scenario: { dut, ports }, folder } = await readScenario(path, false);
  return { dut, folder, ports: ports && Object.keys(ports) };
}

export const command: Command = {
  name: "lab",
  summary: "Run a command, or a shell, in a private network with two ports, or with a scenario's",
  operands: "[SCENARIO] [-- COMMAND…]",
  operandsEndFlags: true,
  exitCodes: { usage: 2, failure: 2 },
  flags: { Lab: [DUT_FLAG] },
  examples: [
    "pktkit lab",
    "pktkit lab -- pktkit replay -i lab0 -t office.pcap",
    "pktkit lab firewall.toml -- deno run -A probe.ts",
    "pktkit lab --dut 'tc qdisc add dev dut1 root tbf rate 10mbit burst 32k latency 50ms'",
  ],
  async run(options, words): Promise<number> {
    const hasScenario = SCENARIO_NAME.test(words[0] ?? "");
    const wiring = hasScenario ? await wiringOf(words[0]) : {};
    const operands = hasScenario ? words.slice(words[1] === "--" ? 2 : 1) : words;
    await fillCache(); // For a pktkit inside. A fault is no reason to refuse other programs.
    await using lab = await openLab({
      ...wiring,
      ...options.dut === undefined ? {} : { dut: options.dut as string, folder: undefined },
      onWarning: (line) => say(`pktkit lab: warning: ${line}`),
    });
    if (operands.length === 0 && Deno.stdin.isTerminal()) {
      const ports = wiring.ports
        ? `its ports are ${wiring.ports.join(", ")}`
        : "what you send on lab0 arrives on lab1";
      say(`This shell is in the lab: ${ports}. Leave with exit.`);
    }
    const child = lab.spawn(operands.length > 0 ? operands : [Deno.env.get("SHELL") || "sh"]);
    return await supervise(child, stopSignal());
  },
};
