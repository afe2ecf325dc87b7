import { writeStdout } from "../tools/core/files/output.ts";
import { isStandardOutput } from "../tools/core/files/output_paths.ts";
import { diff, type DiffOptions } from "../tools/diff/mod.ts";
import { type Command, UsageError } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";

const SAME = 0, DIFFERENT = 1, TROUBLE = 2;

export const command: Command = {
  name: "diff",
  summary: "Say what was lost, added or changed between two captures, through NAT and tunnels",
  operands: "BEFORE AFTER",
  exitCodes: { usage: TROUBLE, failure: TROUBLE },
  flags: {
    "What to compare": [
      {
        long: "ignore",
        value: "FIELD",
        repeat: "list",
        help: "Allow changes to a field or layer, such as ipv4.ttl or ethernet; may be a list",
      },
      { long: "filter", value: "EXPR", help: "Compare only the packets that match, in both" },
    ],
    "Output (by default, a summary in the terminal)": [
      { long: "json", help: "Print the result as one JSON object" },
      { long: "report", value: "FILE", help: "Also save it as one HTML page" },
    ],
  },
  examples: [
    "pktkit diff inside.pcap outside.pcap",
    "pktkit diff inside.pcap outside.pcap --filter ip --ignore ethernet,ipv4.ttl",
    "pktkit diff office.pcapng edited.pcapng --report changes.html",
  ],
  async run({ json, ...options }, operands): Promise<number> {
    if (operands.length !== 2) {
      const hint = operands.length > 2 ? ", and give any filter with --filter" : "";
      throw new UsageError(`name two captures, BEFORE and AFTER${hint}`);
    }
    const { report } = options as DiffOptions;
    if (report === "-" || (report && isStandardOutput(report))) {
      throw new UsageError("--report needs a file: the result takes standard output");
    }
    const result = await diff(operands[0], operands[1], options as DiffOptions);
    if (json) writeStdout(`${JSON.stringify(result)}\n`);
    else writeStdout((await import("../tools/diff/text.ts")).diffText(result));
    if (result.problem === undefined) return result.same ? SAME : DIFFERENT;
    say(`pktkit diff: ${result.problem}`);
    return TROUBLE;
  },
};
