import { basename } from "node:path";
import { writeStdout } from "../tools/core/files/output.ts";
import { pickSeed } from "../tools/core/values/seed.ts";
import type { WorkloadOptions } from "../tools/workload/client.ts";
import { closingText, lossText, openingText } from "../tools/workload/summary.ts";
import { type Command, UsageError } from "./framework/command.ts";
import { say, showStatus, stopSignal } from "./framework/terminal.ts";
import { DSCP, SEED, showSeed } from "./gen_flags.ts";
import {
  checkResultFiles,
  OUTPUT_FLAG,
  REPORT_FLAG,
  saveResult,
  START_AT_FLAG,
  startTimeOf,
} from "./result_flags.ts";

const INTERRUPTED_EXIT = 130;

export const command: Command = {
  name: "workload client",
  summary: "Request flows of empirical sizes and time them, as empirical-traffic-gen does",
  exitCodes: { usage: 2, failure: 1 },
  flags: {
    Workload: [
      { long: "config", short: "c", value: "FILE", help: "The servers, sizes, fan-outs and load" },
      { ...SEED, help: `${SEED.help}, as for 0` },
      { long: "duration", value: "SECONDS", type: "number", help: "Run this long, not num_reqs" },
      START_AT_FLAG,
    ],
    Connections: [
      { long: "pool", help: "Give each flow an idle connection, so that none waits for another" },
      {
        long: "timeout",
        value: "SECONDS",
        type: "number",
        help: "Count a server as failed when it is silent this long (10)",
      },
      DSCP,
    ],
    Results: [
      {
        long: "log",
        short: "l",
        key: "logPrefix",
        value: "PREFIX",
        help: "Write the times to PREFIX_reqs.out and PREFIX_flows.out (log)",
      },
      { long: "json", help: "Print the result as JSON, with its histograms" },
      OUTPUT_FLAG,
      REPORT_FLAG,
    ],
  },
  examples: [
    "pktkit workload client -c incast.conf -l run1 -s 123",
    "pktkit workload client -c incast.conf --pool --duration 60 --json > result.json",
  ],
  async run({ config: path, json, output, report, startAt, ...flags }): Promise<number> {
    if (typeof path !== "string") throw new UsageError("-c names the configuration");
    checkResultFiles({ output, report }, [path]);
    const { runWorkload } = await import("../tools/workload/client.ts");
    const { readWorkloadConfig } = await import("../tools/workload/options.ts");
    const config = await readWorkloadConfig(path), given = flags as Partial<WorkloadOptions>;
    const seed = pickSeed(given.seed || undefined);
    const result = await runWorkload({
      name: basename(path),
      logPrefix: "log",
      ...config,
      ...given,
      requests: given.duration === undefined ? config.requests : undefined,
      seed,
      startAt: startTimeOf(startAt),
      signal: stopSignal(),
      onStart(plan): void {
        showSeed(seed, given.seed);
        if (!json) writeStdout(openingText(plan));
      },
      onProgress: (sent) => showStatus(`${sent} requests sent`),
      onWarning: say,
    });
    showStatus("");
    try {
      writeStdout(json ? `${JSON.stringify(result, null, 2)}\n` : closingText(result));
    } finally {
      await saveResult(result, { output, report }); // A closed pipe must not cost the measurement.
    }
    if (result.passed) return 0;
    say(`pktkit workload client: ${lossText(result)}`);
    return result.interrupted ? INTERRUPTED_EXIT : 1;
  },
};
