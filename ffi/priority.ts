import { linux } from "./linux.ts";

const PRIO_PROCESS = 0, THIS_THREAD = 0, HIGHEST_PRIORITY = -20;

/**
 * Has Linux run this thread ahead of other programs until the result is disposed of. Without the
 * right to that, nothing changes.
 */
export function raisePriority(): Disposable {
  if (Deno.build.os !== "linux") return { [Symbol.dispose]: () => {} };
  const { getpriority, setpriority } = linux();
  const before = getpriority(PRIO_PROCESS, THIS_THREAD);
  setpriority(PRIO_PROCESS, THIS_THREAD, HIGHEST_PRIORITY);
  return { [Symbol.dispose]: () => void setpriority(PRIO_PROCESS, THIS_THREAD, before) };
}
