// SIGUSR1, which the original tools use. Deno answers it by opening a debugger's port, even when a
// listener is set, and in a process that runs as root that must not happen.

import { mayCallNative } from "./c.ts";
import { libc } from "./libc.ts";

const SIGUSR1 = Deno.build.os === "linux" ? 10 : 30;
const POLL_MS = 10;
/** Deno starts to listen after half a second. A short run ends before this, and loads nothing. */
const TAKE_OVER_MS = 100;

let isTaken = false;

/**
 * Sees to it that SIGUSR1 leaves no debugger open. Only native code can take the signal from Deno,
 * after which it is ignored. Until then, and without that permission, `end` must end the process.
 */
export function guardUserSignal(end: (number: number) => never): void {
  if (Deno.build.os === "windows") return;
  Deno.addSignalListener("SIGUSR1", () => end(SIGUSR1));
  const ignore = (): void => {
    if (isTaken || !mayCallNative()) return;
    try {
      // A handler that does nothing: programs that pktkit starts would inherit SIG_IGN.
      libc().signal(SIGUSR1, libc().getpidAddress);
    } catch { /* With no C library to be had, the signal goes on ending the process. */ }
  };
  Deno.unrefTimer(setTimeout(ignore, TAKE_OVER_MS));
}

/**
 * Takes SIGUSR1 away from Deno for good, and calls `listener` for it until disposed of.
 *
 * A handler must be native and safe to run at any moment. `alarm` is both, and what it leaves can
 * be asked for: `alarm(0)` cancels it and says whether one was set. If nobody asks in time, the
 * alarm itself arrives, and means the same.
 */
export function onUserSignal(listener: () => void): Disposable {
  const c = libc();
  let active = true;
  const notify = (): void => void (active && listener());
  Deno.addSignalListener("SIGALRM", notify);
  // Deno installs its handler once, on first use. That must be before ours replaces it.
  Deno.addSignalListener("SIGUSR1", notify);
  c.signal(SIGUSR1, c.alarmAddress);
  isTaken = true;
  const timer = setInterval(() => c.alarm(0) > 0 && notify(), POLL_MS);
  Deno.unrefTimer(timer);
  return {
    [Symbol.dispose](): void {
      active = false;
      clearInterval(timer);
    },
  };
}
