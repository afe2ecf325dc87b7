// Standard error, and the signals that ask a command to stop.

import { withoutControls } from "../../codecs/base/errors.ts";
import { discardOutputs } from "../../tools/core/files/unfinished.ts";
import { guardUserSignal, stopSignalNumbers } from "../../tools/core/process/signals.ts";
import { withFlagNames } from "./option_names.ts";

const CLEAR_LINE = "\r\x1b[K";
const STOP_SIGNALS: Partial<Record<Deno.Signal, number>> = Deno.build.os === "windows"
  ? { SIGINT: 2 }
  : { SIGHUP: 1, SIGINT: 2, SIGTERM: 15 };

let statusShown = false;

/** Writes to standard error as it is. A closed standard error is no reason to fail. */
export function writeStderr(text: string): void {
  const bytes = new TextEncoder().encode(statusShown ? CLEAR_LINE + text : text);
  statusShown = false;
  try {
    for (let done = 0; done < bytes.length;) done += Deno.stderr.writeSync(bytes.subarray(done));
  } catch { /* There is nowhere left to report it. */ }
}

/** Writes one line to standard error, with any control characters made harmless. */
export function say(line: string): void {
  writeStderr(`${withoutControls(withFlagNames(line))}\n`);
}

/** On a terminal, shows a line that the next one replaces; "" takes it away. */
export function showStatus(line: string): void {
  if (!Deno.stderr.isTerminal()) return;
  writeStderr(withoutControls(line));
  statusShown = line !== "";
}

/** A terminal signals parent and child alike, and the parent passes it on: that is one request. */
const ECHO_MS = 500;

let askedAt = -Infinity;
let politeStop: AbortController | undefined;

/** Makes the first Ctrl-C or TERM abort the returned signal, in place of ending the process. */
export function stopSignal(): AbortSignal {
  return (politeStop ??= new AbortController()).signal;
}

/** Whether `nohup` started the process. Only Linux tells, and only a program with all permissions. */
function ignoresHangUp(): boolean {
  if (Deno.permissions.querySync({ name: "read" }).state !== "granted") return false;
  try {
    // The mask is in hex, and SIGHUP is its lowest bit.
    return /^SigIgn:.*[13579bdf]$/m.test(Deno.readTextFileSync("/proc/self/status"));
  } catch {
    return false;
  }
}

function endBySignal(number: number): never {
  discardOutputs();
  showStatus("");
  Deno.exit(128 + number);
}

/** Ends the process on a signal that no command takes, and leaves no temporary file. */
export function handleStopSignals(): void {
  // Ask first: with any listener, Deno takes SIGHUP over.
  const underNohup = ignoresHangUp();
  for (const [name, number] of Object.entries(STOP_SIGNALS)) {
    if (name !== "SIGHUP" || !underNohup) stopSignalNumbers.add(number);
    Deno.addSignalListener(name as Deno.Signal, () => {
      if (name === "SIGHUP" && underNohup) return;
      if (politeStop && !politeStop.signal.aborted) {
        askedAt = performance.now();
        return politeStop.abort(name);
      }
      if (performance.now() - askedAt < ECHO_MS) return;
      endBySignal(number);
    });
  }
  guardUserSignal(endBySignal);
}
