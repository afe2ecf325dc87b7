import { entryUrl, PACER_ROLE } from "../../process/entry.ts";

/** A pacing thread that waits for its task. */
export interface Pacer {
  /** For the task and the reports. It can be handed to another thread. */
  line: MessagePort;
  /** Is there only on the thread that started it, which must terminate it. */
  worker?: Worker;
}

/** Call it on the main thread: in a thread's thread, Deno takes half a second for each import. */
export function startPacer(): Required<Pacer> {
  const worker = new Worker(entryUrl(), { type: "module", name: PACER_ROLE });
  const { port1, port2 } = new MessageChannel();
  worker.onmessage = () => worker.postMessage(port2, [port2]);
  return { line: port1, worker };
}
