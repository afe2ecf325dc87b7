import { linux } from "./linux.ts";

const SCHED_OTHER = 0, SCHED_FIFO = 1, SCHED_RESET_ON_FORK = 0x40000000, THIS_THREAD = 0;

/**
 * Has Linux wake this thread ahead of other programs until the result is disposed of, so it must
 * mostly sleep. Without the right to that, or under a policy of the user's own, nothing changes.
 */
export function raisePriority(): Disposable | undefined {
  if (Deno.build.os !== "linux") return undefined;
  const { sched_getscheduler: policyOf, sched_setscheduler: setPolicy } = linux();
  if (policyOf(THIS_THREAD) !== SCHED_OTHER) return undefined;
  if (setPolicy(THIS_THREAD, SCHED_FIFO | SCHED_RESET_ON_FORK, Int32Array.of(1)) < 0) return;
  return { [Symbol.dispose]: () => void setPolicy(THIS_THREAD, SCHED_OTHER, Int32Array.of(0)) };
}
