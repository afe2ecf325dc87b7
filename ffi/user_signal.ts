// SIGUSR1, which the original tools use. Deno answers it by opening a debugger's port, even when a
// listener is set, and in a process that runs as root that must not happen.

import { libc } from "./libc.ts";

const SIGUSR1 = Deno.build.os === "linux" ? 10 : 30;
const POLL_MS = 10;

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
  const timer = setInterval(() => c.alarm(0) > 0 && notify(), POLL_MS);
  Deno.unrefTimer(timer);
  return {
    [Symbol.dispose](): void {
      active = false;
      clearInterval(timer);
    },
  };
}
