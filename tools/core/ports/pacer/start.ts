import { commandEntry, PACER_ROLE } from "../../process/entry.ts";
import { THREAD_URL } from "./thread.ts";

/** A pacing thread that waits for its task. */
export interface Pacer {
  /** For the task and the reports. It can be handed to another thread. */
  line: MessagePort;
  /** Is there only on the thread that started it, which must terminate it. */
  worker?: Worker;
}

/** In a bundle or a binary only the command has a way in: a script's would run the script again. */
function entryOfThread(): string | undefined {
  const isOwnFile = /\/pacer\/thread\.[jt]s$/.test(THREAD_URL) && !Deno.build.standalone;
  return isOwnFile ? THREAD_URL : commandEntry();
}

/** Whether the thread is sure to start. In a thread's thread, Deno takes half a second for each import. */
export function canStartPacer(): boolean {
  if (Deno.build.os !== "linux" || "WorkerGlobalScope" in globalThis || !entryOfThread()) {
    return false;
  }
  return (["ffi", "read", "import"] as const)
    .every((name) => Deno.permissions.querySync({ name }).state === "granted");
}

export function startPacer(): Required<Pacer> {
  const worker = new Worker(entryOfThread()!, { type: "module", name: PACER_ROLE });
  const { port1, port2 } = new MessageChannel();
  worker.onmessage = () => worker.postMessage(port2, [port2]);
  return { line: port1, worker };
}
