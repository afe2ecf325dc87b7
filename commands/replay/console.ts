// A replay as the command line shows it: tcpreplay's lines, prompts and signals.

import { FileError } from "../../codecs/base/errors.ts";
import { rounded, whole } from "../../tools/core/values/figures.ts";
import { onSignal, onUserSignal } from "../../tools/core/process/signals.ts";
import type { Job, JobOptions } from "../../tools/replay/job.ts";
import { jobFor } from "../../tools/replay/job_for.ts";
import type { ReplayOptions } from "../../tools/replay/options.ts";
import type { SendStats } from "../../tools/core/ports/stats.ts";
import { closingText, rateLines, timeText } from "./stats_text.ts";

export interface ConsoleOptions extends ReplayOptions, Pick<JobOptions, "show"> {
  /** Prints the rates every so many seconds; with 0, after each pass. */
  stats?: number;
  oneatatime?: boolean;
  /** Prints JSON Lines in place of text. */
  json?: boolean;
}

interface Console {
  print(text: string): void;
  /** Shows a line that the next one replaces, where there is a terminal for it. */
  status?: (line: string) => void;
}

const STATUS_EVERY_SECONDS = 0.2;

/** Reads standard input a line at a time. */
function lineReader(): () => Promise<string | undefined> {
  const buffer = new Uint8Array(1);
  return async () => {
    let line = "", size;
    while ((size = await Deno.stdin.read(buffer)) && buffer[0] !== 0x0a) {
      line += String.fromCharCode(buffer[0]);
    }
    return size || line ? line : undefined;
  };
}

function prompter(print: Console["print"]): JobOptions["step"] {
  const readLine = lineReader();
  return async (number, port) => {
    print(`**** Next packet #${number} out ${port}.  How many packets do you wish to send? `);
    const answer = await readLine();
    if (answer === undefined) {
      throw new FileError("standard input ended, so there is no answer to --oneatatime");
    }
    print(`Sending packet ${number} out: ${port}\n`);
    return Math.max(1, parseInt(answer) || 1);
  };
}

/** Shows the rate of the last moment. */
export function statusUpdater(status: (line: string) => void): (stats: SendStats) => void {
  let last = { seconds: 0, sent: 0, bytes: 0 };
  return (stats) => {
    const seconds = stats.seconds - last.seconds;
    if (seconds < STATUS_EVERY_SECONDS) return;
    const pps = (stats.sent - last.sent) / seconds;
    const mbps = (stats.bytes - last.bytes) * 8 / 1e6 / seconds;
    status(`${whole(stats.sent)} packets sent, ${rounded(pps)} pps, ${rounded(mbps)} Mbps`);
    last = stats;
  };
}

/** SIGUSR1 suspends and SIGCONT resumes, until disposed of. */
export function steerBySignals({ loop }: Pick<Job, "loop">): Disposable {
  const listeners = new DisposableStack();
  if (Deno.build.os === "windows") return listeners;
  listeners.use(onUserSignal(() => loop.suspend()));
  listeners.use(onSignal("SIGCONT", () => loop.resume()));
  return listeners;
}

export async function replayOnConsole(
  options: ConsoleOptions,
  { print, status }: Console,
): Promise<void> {
  const { stats: period, json, loop = 1, dualfile } = options;
  const showStatus = status && !options.show && !options.oneatatime && period !== 0
    ? statusUpdater(status)
    : undefined;
  const text = (line: string): void => void (json || print(line));
  const interim = (stats: SendStats): void =>
    print(json ? `${JSON.stringify(stats)}\n` : rateLines(stats));
  let nextLines = period ?? 0;
  const onProgress = (stats: SendStats): void => {
    if (period && stats.seconds >= nextLines) {
      nextLines = (Math.floor(stats.seconds / period) + 1) * period;
      status?.("");
      interim(stats);
    }
    showStatus?.(stats);
  };
  const job: Job = await jobFor({
    ...options,
    step: options.oneatatime ? prompter(print) : undefined,
    onPass: period !== 0 ? undefined : (pass) => {
      if (pass > 1) interim(job.stats);
      text(loop === 0 ? `Loop ${pass}...\n` : `Loop ${pass} of ${loop}...\n`);
    },
    onReady(): void {
      if (period !== undefined) {
        text(`${dualfile ? "Dual test" : "Test"} start: ${timeText()} ...\n`);
      }
    },
    onProgress: period || showStatus ? onProgress : undefined,
  });
  using _signals = steerBySignals(job);
  let failed = true;
  try {
    await job.run();
    failed = false;
  } finally {
    const { stats } = job;
    status?.("");
    if (period !== undefined && !failed) text(`Test complete: ${timeText()}\n`);
    if (!json) print(closingText(stats, Boolean(options.flowExpiry)));
    else if (!failed || stats.sent > 0) interim(stats);
  }
}
