// The lines and signals around a live capture.

import type { Link } from "../../codecs/packets/batch.ts";
import { DeviceError } from "../../codecs/base/errors.ts";
import { linkTypeName } from "../../codecs/links/link_type_names.ts";
import type { DumpCounts } from "../../tools/dump/options.ts";
import { runDump } from "../../tools/dump/run.ts";
import { ClosedPipeError } from "../../tools/core/files/file_error.ts";
import { onUserSignal } from "../../tools/core/process/signals.ts";
import { say, writeStderr } from "../framework/terminal.ts";
import { describeLink, type DumpFlags, packetCount, reportStop, tell } from "./report.ts";

const PROGRESS_MS = 1000;

function countLines({ packets, received, dropped, droppedByInterface }: DumpCounts): string[] {
  return [
    `${packetCount(packets)} captured`,
    `${packetCount(received)} received by filter`,
    `${packetCount(dropped)} dropped by kernel`,
    ...droppedByInterface > 0 ? [`${packetCount(droppedByInterface)} dropped by interface`] : [],
  ];
}

function announce(links: readonly Link[], options: DumpFlags): void {
  const { linkType, verbosity, write, fields } = options;
  for (const { name, type } of links) {
    if (linkType || name === "any") tell(`data link type ${linkTypeName(type)}`);
  }
  const plain = !verbosity && !write && !fields;
  if (plain) tell("verbose output suppressed, use -v[v]... for full protocol decode");
  for (const link of links) {
    (plain ? say : tell)(`listening on ${link.name}, ${describeLink(link)} bytes`);
  }
}

export async function dumpLive(options: DumpFlags): Promise<number> {
  let counts: (() => DumpCounts) | undefined, progress: ReturnType<typeof setInterval> | undefined;
  let exitCode = 0;
  using _status = onUserSignal(() => counts && tell(countLines(counts()).join(", ")));
  function onListening(links: readonly Link[], current: () => DumpCounts): void {
    counts = current;
    announce(links, options);
    if (!options.verbosity || options.onText || !options.write) return;
    progress = setInterval(() => writeStderr(`Got ${current().packets}\r`), PROGRESS_MS);
  }
  const prompt = options.prompt || (options.onText && Deno.stdout.isTerminal());
  try {
    reportStop(options, await runDump({ ...options, prompt, onListening }));
  } catch (error) {
    if (!counts || !(error instanceof DeviceError || error instanceof ClosedPipeError)) throw error;
    if (error instanceof DeviceError) tell(error.message), exitCode = 1;
  } finally {
    clearInterval(progress);
  }
  countLines(counts!()).forEach((line) => say(line));
  return exitCode;
}
