// What `run` and `workload client` share: starting together, and saving a result.

import { OptionError } from "../codecs/base/errors.ts";
import { parseStartTime, pathForRank, placeInJob } from "../tools/core/process/cluster.ts";
import { writeWhole } from "../tools/core/files/output.ts";
import { checkOutputs, checkWritable } from "../tools/core/files/output_paths.ts";
import { MAX_RESULT_SIZE } from "../tools/report/limits.ts";
import { report } from "../tools/report/mod.ts";
import type { SavedResult } from "../tools/report/types.ts";
import type { SuiteResult } from "../tools/run/suite.ts";
import type { Flag, Options } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";

const TOO_BIG = `pktkit: warning: the saved result is over the ${MAX_RESULT_SIZE >> 20} MiB ` +
  "that pktkit report reads: split the suite, or use --report";

export const START_AT_FLAG: Flag = {
  long: "start-at",
  value: "TIME",
  help: "Begin to send then: 14:30:00, ISO 8601, or seconds since 1970",
};

export const OUTPUT_FLAG: Flag = {
  long: "output",
  short: "o",
  value: "FILE",
  help: "Save the result as JSON, for pktkit report",
};

export const REPORT_FLAG: Flag = {
  long: "report",
  value: "FILE",
  help: "Save the verdict and its charts as one HTML page",
};

export function startTimeOf(text: unknown): Date | undefined {
  return typeof text === "string" ? new Date(parseStartTime(text)) : undefined;
}

/** Refuses, before anything is sent, the files that could not be written afterwards. */
export function checkResultFiles(flags: Options, inputs: readonly string[]): void {
  const paths: Record<string, string> = {};
  for (const [option, path] of Object.entries(flags)) {
    if (path === "-") {
      throw new OptionError(option, "needs a file: the result takes standard output");
    }
    if (typeof path === "string") paths[option] = pathForRank(path, placeInJob().rank);
  }
  checkOutputs(paths, inputs);
  Object.values(paths).forEach(checkWritable);
}

/** Writes the files that the flags ask for, under names of this rank's own. */
export async function saveResult(result: SavedResult | SuiteResult, flags: Options): Promise<void> {
  const own = (path: unknown): string => pathForRank(path as string, result.rank);
  if (flags.output) {
    const json = `${JSON.stringify(result)}\n`;
    writeWhole(own(flags.output), json);
    if (json.length > MAX_RESULT_SIZE) say(TOO_BIG);
  }
  if (flags.report) await report([result], { output: own(flags.report), separate: true });
}
