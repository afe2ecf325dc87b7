import { writeStdout } from "../tools/core/files/output.ts";
import { report, type ReportOptions } from "../tools/report/mod.ts";
import { type Command, UsageError } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";

export const command: Command = {
  name: "report",
  summary: "Summarize and chart captures, traces and saved results; merge those of many hosts",
  operands: "INPUT…",
  exitCodes: { usage: 2, failure: 1 },
  flags: {
    "Output (by default, a summary in the terminal)": [
      { long: "output", short: "o", value: "FILE", help: "Write one self-contained HTML page" },
      { long: "json", help: "Print the figures as one JSON object" },
    ],
    "Many hosts": [
      { long: "separate", help: "Show each rank by itself: merge none, and miss none" },
    ],
  },
  examples: [
    "pktkit report office.pcapng",
    "pktkit report before.json after.json -o compared.html",
    "pktkit report result.*.json --json",
  ],
  async run({ output, json, separate }, operands): Promise<number> {
    if (operands.length === 0) throw new UsageError("name a capture, a trace or a saved result");
    if (json && output === "-") throw new UsageError("--json and -o - both take standard output");
    const figures = await report(operands, { output, separate } as ReportOptions);
    if (json) writeStdout(`${JSON.stringify(figures)}\n`);
    else if (!output) writeStdout((await import("../tools/report/text.ts")).reportText(figures));
    const damage = figures.entries.flatMap(({ figures }) =>
      "damage" in figures && figures.damage || []
    );
    for (const line of damage) say(`pktkit report: ${line}`);
    return damage.length > 0 ? 1 : 0;
  },
};
